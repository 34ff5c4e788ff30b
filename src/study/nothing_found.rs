//! Why a cut gave no segments, and which threshold would give a few.

use crate::base::text;
use crate::detect::{Curve, Cut, Rule, Tuning};

/// The length of the most typical excerpt, where that is offered in place of segments.
pub const TYPICAL_EXCERPT_SECS: f64 = 10.0;

/// "The strongest moments" are about this many.
const WANTED_SEGMENTS: usize = 5;
/// Each threshold that is tried is this share of the last.
const THRESHOLD_STEP: f64 = 0.92;

/// A sentence without its full stop, in lower case. `curve` is the one that `tuning` cut into nothing.
pub fn why_nothing_found(curve: &Curve, tuning: &Tuning) -> String {
    let peak = highest_point(curve, tuning);
    if peak <= 0.0 {
        return "nothing changes in this recording".to_owned();
    }
    if tuning.shortest_secs > 0.0 && !(Cut { shortest_secs: 0.0, ..tuning.cut() }).apply(curve).is_empty() {
        return format!(
            "all that stands out is shorter than the shortest segment, {}",
            text::length(tuning.shortest_secs)
        );
    }
    let threshold = curve.height_from_threshold(tuning.rule, tuning.threshold);
    let [peak, threshold] = [peak, threshold].map(|height| text::number(text::rounded(height, 2)));
    let unit = tuning.detector.unit(tuning.rule);
    format!("nothing stands out far enough: the curve peaks at {peak} {unit}, and the threshold is {threshold} {unit}")
}

/// The highest threshold that gives a handful of segments, or as many as any gives. `None` if none gives a segment.
pub fn threshold_for_strongest(curve: &Curve, tuning: &Tuning) -> Option<f64> {
    let range = tuning.threshold_parameter().range;
    // Lowering a count of the largest would find less, and a count always marks something.
    let first = (tuning.rule != Rule::Largest).then(|| highest_point(curve, tuning).min(tuning.threshold));
    let (mut best, mut most) = (None, 0);
    for step in std::iter::successors(first, |&last| (last > *range.start()).then_some(last * THRESHOLD_STEP)) {
        let threshold = text::rounded(step, 2).max(*range.start());
        let count = Cut { threshold, ..tuning.cut() }.apply(curve).len();
        if count > most {
            (best, most) = (Some(threshold), count);
        }
        if most >= tuning.top.map_or(WANTED_SEGMENTS, |top| WANTED_SEGMENTS.min(top.get())) {
            break;
        }
    }
    best
}

fn highest_point(curve: &Curve, tuning: &Tuning) -> f64 {
    curve.peak(0..curve.columns(), tuning.rule).into()
}
