//! From curve to segments. This is all that runs while a slider moves, so it must be quick on a day.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::Curve;
use super::curve::BLOCK_COLUMNS;
use crate::base::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    pub threshold: f64,
    pub kernel_secs: f64,
    /// Keep only so many of the strongest.
    pub top: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detection {
    pub span: Span,
    /// The curve's peak, which is the threshold at which the segment would vanish.
    pub strength: f32,
}

impl Cut {
    /// Segments in order, disjoint, inside `0..duration_secs`, and none across one of `breaks_secs`.
    pub fn apply(self, curve: &Curve, breaks_secs: &[f64], duration_secs: f64) -> Vec<Detection> {
        let limit = curve.code_from_threshold(self.threshold);
        let kernel_columns = (self.kernel_secs / curve.hop_secs + 1e-9) as usize;
        let (mut detections, mut start_secs) = (Vec::new(), 0.0);
        for &end_secs in breaks_secs.iter().chain([&duration_secs]) {
            let unbroken = Span::new(start_secs, end_secs);
            let mut marked = marked_stretches(curve, curve.columns_in(unbroken), limit).peekable();
            while let Some(mut columns) = marked.next() {
                // From the last marked column of one to the first of the next.
                while let Some(next) = marked.next_if(|next| next.start + 1 - columns.end <= kernel_columns) {
                    columns.end = next.end;
                }
                let span = Span::new(columns.start as f64 * curve.hop_secs, columns.end as f64 * curve.hop_secs);
                detections.push(Detection { span: span.within(unbroken), strength: curve.peak(columns) });
            }
            start_secs = end_secs;
        }
        if let Some(top) = self.top.map(usize::from).filter(|&top| top < detections.len()) {
            let earlier = |a: &Detection, b: &Detection| a.span.start_secs.total_cmp(&b.span.start_secs);
            detections.select_nth_unstable_by(top, |a, b| b.strength.total_cmp(&a.strength).then(earlier(a, b)));
            detections.truncate(top);
            detections.sort_unstable_by(earlier);
        }
        detections
    }
}

/// Each seed, where the score is over `limit`, grown both ways for as long as the reach is.
fn marked_stretches(curve: &Curve, mut left: Range<usize>, limit: u16) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let seed = first_seed(curve, left.clone(), limit)?;
        let is_out = |&reach: &u16| reach <= limit;
        let start =
            curve.reaches[left.start..seed].iter().rposition(is_out).map_or(left.start, |out| left.start + out + 1);
        left.start = curve.reaches[seed..left.end].iter().position(is_out).map_or(left.end, |out| seed + out);
        Some(start..left.start)
    })
}

fn first_seed(curve: &Curve, columns: Range<usize>, limit: u16) -> Option<usize> {
    let blocks = columns.start / BLOCK_COLUMNS..columns.end.div_ceil(BLOCK_COLUMNS);
    blocks.filter(|&block| curve.block_peaks[block] > limit).find_map(|block| {
        let start = columns.start.max(block * BLOCK_COLUMNS);
        let end = columns.end.min((block + 1) * BLOCK_COLUMNS);
        curve.scores[start..end].iter().position(|&score| score > limit).map(|at| start + at)
    })
}
