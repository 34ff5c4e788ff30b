//! Why a cut gave no segments, and which threshold would give a few.

use crate::base::text;
use crate::detect::{Curve, Cut, DetectorParams, Rule};

/// The length of the most typical excerpt, where that is offered in place of segments.
pub const TYPICAL_EXCERPT_SECS: f64 = 10.0;

/// "The strongest moments" are about this many.
const WANTED_SEGMENTS: usize = 5;
/// Each threshold that is tried is this share of the last.
const THRESHOLD_STEP: f64 = 0.96;

/// Explains why `params` find no segment in `curve`, as a sentence in lower case without a full stop.
pub fn why_nothing_found(curve: &Curve, params: &DetectorParams) -> String {
    let peak = highest_point(curve, params);
    if peak <= 0.0 {
        return "nothing changes in this recording".to_owned();
    }
    if params.shortest_secs > 0.0 && !(Cut { shortest_secs: 0.0, ..params.cut() }).apply(curve).is_empty() {
        return format!(
            "all that stands out is shorter than the shortest segment, {}",
            text::length(params.shortest_secs)
        );
    }
    let threshold = curve.height_from_threshold(params.rule, params.threshold);
    let [peak, threshold] = [peak, threshold].map(|height| text::number(text::rounded(height, 2)));
    let unit = params.detector.unit(params.rule);
    format!("nothing stands out far enough: the curve peaks at {peak} {unit}, and the threshold is {threshold} {unit}")
}

/// The highest threshold that gives a handful of segments, or as many as any gives. `None` if none gives a segment.
pub fn threshold_for_strongest(curve: &Curve, params: &DetectorParams) -> Option<f64> {
    let range = params.threshold_parameter().range;
    // Lowering a count of the largest would find less, and a count always marks something.
    let first = (params.rule != Rule::Largest).then(|| highest_point(curve, params).min(params.threshold));
    let mut best_threshold = None;
    let mut best_count = 0;
    for step in std::iter::successors(first, |&last| (last > *range.start()).then_some(last * THRESHOLD_STEP)) {
        let threshold = text::rounded(step, 2).max(*range.start());
        let count = Cut { threshold, ..params.cut() }.apply(curve).len();
        if count > best_count {
            best_threshold = Some(threshold);
            best_count = count;
        }
        if best_count >= params.top.map_or(WANTED_SEGMENTS, |top| WANTED_SEGMENTS.min(top.get())) {
            break;
        }
    }
    best_threshold
}

fn highest_point(curve: &Curve, params: &DetectorParams) -> f64 {
    curve.peak(0..curve.columns(), params.rule).into()
}
