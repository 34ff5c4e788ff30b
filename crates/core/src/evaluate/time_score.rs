//! How well segments and reference labels agree second by second, which is how the songs of a concert are scored.

use crate::base::Span;

/// The warping error takes time in proportion to the product of the two counts, and is left out over this.
const MAX_WARPED_PAIRS: usize = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeScore {
    /// The F-measure of the time that is marked.
    pub f_measure: f64,
    /// The share of the unlabelled time that is not marked.
    pub specificity: f64,
    /// Nevyhoštěný's normalised warping error: 0 for the labels themselves, and 1 for one segment over the whole
    /// recording. `None` if there are no labels, if they are that one segment, or if there are too many.
    pub warping_error: Option<f64>,
}

impl TimeScore {
    /// `whole` is the recording's span. `found` must be in order of start.
    pub fn of(wanted: &[Span], found: &[Span], whole: Span, left_out: &[Span]) -> Self {
        let secs_outside = |lists: &[&[Span]]| {
            let covered = Span::united([lists.concat(), left_out.to_vec()].concat());
            whole.length_secs() - covered.iter().map(|span| span.within(whole).length_secs()).sum::<f64>()
        };
        let counted_secs = secs_outside(&[]);
        let unlabelled_secs = secs_outside(&[wanted]);
        let neither_secs = secs_outside(&[wanted, found]);
        let summed_secs = 2.0 * counted_secs - unlabelled_secs - secs_outside(&[found]);
        let both_secs = summed_secs - (counted_secs - neither_secs);
        let share = |part: f64, all: f64| if all > 1e-6 { (part / all).clamp(0.0, 1.0) } else { 1.0 };
        let unsplit_cost = warping_cost(&[whole], wanted);
        let is_defined =
            unsplit_cost > 0.0 && unsplit_cost.is_finite() && wanted.len() * found.len() <= MAX_WARPED_PAIRS;
        Self {
            f_measure: share(2.0 * both_secs, summed_secs),
            specificity: share(neither_secs, unlabelled_secs),
            warping_error: is_defined
                .then(|| if found.is_empty() { 1.0 } else { warping_cost(found, wanted) / unsplit_cost }),
        }
    }

    pub fn rows(self) -> [(&'static str, String); 3] {
        [
            ("F1 by time", format!("{:.2}", self.f_measure)),
            ("Specificity", format!("{:.2}", self.specificity)),
            ("Warping error", self.warping_error.map_or("–".to_owned(), |error| format!("{error:.3}"))),
        ]
    }
}

/// The cost of dynamic time warping between two lists, where a pair costs the distances of its starts and of its ends.
fn warping_cost(found: &[Span], wanted: &[Span]) -> f64 {
    let mut wanted = wanted.to_vec();
    wanted.sort_by(|a, b| a.start_secs.total_cmp(&b.start_secs));
    let mut costs = vec![f64::INFINITY; wanted.len() + 1];
    costs[0] = 0.0;
    for span in found {
        let mut diagonal = std::mem::replace(&mut costs[0], f64::INFINITY);
        for (at, label) in wanted.iter().enumerate() {
            let distance_secs = (span.start_secs - label.start_secs).abs() + (span.end_secs - label.end_secs).abs();
            let cost = distance_secs + diagonal.min(costs[at]).min(costs[at + 1]);
            diagonal = std::mem::replace(&mut costs[at + 1], cost);
        }
    }
    costs[wanted.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missed_gap_costs_specificity_and_warping_error() {
        let wanted = [Span::new(10.0, 40.0), Span::new(60.0, 90.0)];
        let whole = Span::new(0.0, 100.0);
        let score = |found: &[Span], left_out: &[Span]| TimeScore::of(&wanted, found, whole, left_out);
        assert_eq!(score(&wanted, &[]), TimeScore { f_measure: 1.0, specificity: 1.0, warping_error: Some(0.0) });
        let merged = [Span::new(10.0, 90.0)];
        assert_eq!(
            score(&merged, &[]),
            TimeScore { f_measure: 120.0 / 140.0, specificity: 0.5, warping_error: Some(100.0 / 140.0) }
        );
        assert_eq!(score(&merged, &[Span::new(40.0, 60.0)]).specificity, 1.0);
        assert_eq!(score(&[], &[]), TimeScore { f_measure: 0.0, specificity: 1.0, warping_error: Some(1.0) });
        assert_eq!(TimeScore::of(&[], &merged, whole, &[]).warping_error, None);
    }
}
