//! Which segments an export takes.

use earmark_core::project::Verdict;
use strum::EnumIter;

use super::Review;

#[derive(Clone, Copy, Debug, PartialEq, EnumIter)]
pub enum ExportScope {
    Kept,
    Unrejected,
    All,
    /// Those that pass the filter, in the list's order.
    Listed,
    Selected,
}

impl ExportScope {
    pub fn label(self, review: &Review) -> &'static str {
        match self {
            Self::Kept => "Kept",
            Self::Unrejected if Self::All.is_offered(review) => "All but the rejected",
            Self::Unrejected | Self::All => "All",
            Self::Listed => "As listed",
            Self::Selected => "Selected",
        }
    }

    pub fn count(self, review: &Review) -> usize {
        let only_listed = exports_only_listed(review);
        let with = |verdict| {
            review.list().count(Some(verdict)).filter(|_| only_listed).unwrap_or(review.stats().count(Some(verdict)))
        };
        let all = if only_listed { review.list().len() } else { review.segments().len() };
        match self {
            Self::Kept => with(Verdict::Kept),
            Self::Unrejected => all - with(Verdict::Rejected),
            Self::All => all,
            Self::Listed => review.list().len(),
            Self::Selected => review.selection().count(),
        }
    }

    /// Whether it holds any segments, and not just the same ones as another scope.
    pub fn is_offered(self, review: &Review) -> bool {
        match self {
            Self::All => Self::Unrejected.count(review) < self.count(review),
            Self::Listed if exports_only_listed(review) && review.list().query().is_plain() => false,
            Self::Listed => !review.list().is_plain() && self.count(review) > 0,
            Self::Selected => self.count(review) > 0 && !(exports_only_listed(review) && review.selection().is_group()),
            Self::Kept | Self::Unrejected => self.count(review) > 0,
        }
    }

    pub fn indices(self, review: &Review) -> Box<dyn Iterator<Item = usize> + '_> {
        let with_verdict = |wanted: fn(Option<Verdict>) -> bool| {
            let segments = review.segments();
            let only_listed = exports_only_listed(review);
            let counts = move |index: usize| !only_listed || review.list().position_of(index).is_some();
            Box::new((0..segments.len()).filter(move |&index| counts(index) && wanted(segments[index].verdict)))
        };
        match self {
            Self::Kept => with_verdict(|verdict| verdict == Some(Verdict::Kept)),
            Self::Unrejected => with_verdict(|verdict| verdict != Some(Verdict::Rejected)),
            Self::All => with_verdict(|_| true),
            Self::Listed => Box::new(review.list().indices()),
            Self::Selected => Box::new(review.selection().indices().into_iter()),
        }
    }
}

fn exports_only_listed(review: &Review) -> bool {
    review.list().overlay().is_some_and(|overlay| overlay.limits_exports)
}
