//! Which segments an export takes.

use super::document::Document;
use crate::project::{Segment, Verdict};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExportScope {
    Kept,
    Unrejected,
    All,
    /// By the filter, and in the list's order.
    Listed,
    Selected,
}

impl ExportScope {
    pub const ALL: [Self; 5] = [Self::Kept, Self::Unrejected, Self::All, Self::Listed, Self::Selected];

    pub fn label(self, document: &Document) -> &'static str {
        match self {
            Self::Kept => "Kept",
            Self::Unrejected if Self::All.is_offered(document) => "All but the rejected",
            Self::Unrejected | Self::All => "All",
            Self::Listed => "As listed",
            Self::Selected => "Selected",
        }
    }

    pub fn count(self, document: &Document) -> usize {
        let review = &document.review;
        let with = |verdict| {
            review
                .lineup
                .count(Some(verdict))
                .filter(|_| document.hides_repeats())
                .unwrap_or(review.census.count(Some(verdict)))
        };
        let all = if document.hides_repeats() {
            review.lineup.len()
        } else {
            review.segments().len() - review.suggested.len()
        };
        match self {
            Self::Kept => with(Verdict::Kept),
            Self::Unrejected => all - with(Verdict::Rejected),
            Self::All => all,
            Self::Listed => review.lineup.len(),
            Self::Selected => review.selection.count(),
        }
    }

    /// Whether it holds anything, and something else than the others.
    pub fn is_offered(self, document: &Document) -> bool {
        match self {
            Self::All => Self::Unrejected.count(document) < self.count(document),
            Self::Listed => !document.review.lineup.is_plain() && self.count(document) > 0,
            Self::Selected => {
                self.count(document) > 1 && !(document.hides_repeats() && document.selected_group().is_some())
            }
            _ => self.count(document) > 0,
        }
    }

    pub fn indices(self, document: &Document) -> Box<dyn Iterator<Item = usize> + '_> {
        let with_verdict = |wanted: fn(Option<Verdict>) -> bool| {
            let (segments, hides_repeats) = (document.segments(), document.hides_repeats());
            let counts = move |index: usize| {
                !segments[index].is_suggested() && (!hides_repeats || document.review.lineup.place_of(index).is_some())
            };
            Box::new((0..segments.len()).filter(move |&index| counts(index) && wanted(segments[index].verdict)))
        };
        match self {
            Self::Kept => with_verdict(|verdict| verdict == Some(Verdict::Kept)),
            Self::Unrejected => with_verdict(|verdict| verdict != Some(Verdict::Rejected)),
            Self::All => with_verdict(|_| true),
            Self::Listed => Box::new(document.review.listed()),
            Self::Selected => Box::new(document.review.selection.indices().into_iter()),
        }
    }

    /// Gives the segments with their numbers, on a worker: looking up 100,000 ranges would stall the window.
    pub fn gather(self, document: &Document) -> impl FnOnce() -> Vec<(usize, Segment)> + Send + use<> {
        Self::gather_these(self.indices(document).collect(), document)
    }

    pub fn gather_these(
        indices: Vec<usize>,
        document: &Document,
    ) -> impl FnOnce() -> Vec<(usize, Segment)> + Send + use<> {
        let curve = document.finishing_curve().cloned();
        let segments = Arc::clone(document.review.segments());
        move || {
            indices
                .into_iter()
                .map(|index| {
                    (
                        index + 1,
                        curve.iter().fold(segments[index].clone(), |segment, curve| segment.finished_from(curve)),
                    )
                })
                .collect()
        }
    }
}
