//! What one pass over the segments gives, so that no frame needs another.

use crate::project::{Segment, Verdict};

/// Overlapping segments are stacked, at most this high.
const MOST_TIERS: usize = 4;

#[derive(Default)]
pub struct SegmentStats {
    /// Time that several cover counts once.
    pub total_secs: f64,
    pub longest_secs: f64,
    /// By verdict, and last the unreviewed.
    counts: [usize; 4],
    /// For each segment.
    pub tiers: Vec<u8>,
    pub highest_tier: u8,
}

impl SegmentStats {
    pub fn retake(&mut self, segments: &[Segment]) {
        let (mut total_secs, mut longest_secs, mut counts, mut highest_tier) = (0.0, 0f64, [0; 4], 0);
        let (mut ends_secs, mut reached_secs) = ([f64::MIN; MOST_TIERS], 0f64);
        self.tiers.clear();
        self.tiers.extend(segments.iter().map(|Segment { span, verdict, .. }| {
            total_secs += (span.end_secs - span.start_secs.max(reached_secs)).max(0.0);
            reached_secs = span.end_secs.max(reached_secs);
            longest_secs = longest_secs.max(span.length_secs());
            counts[slot(*verdict)] += 1;
            // Neighbours from a label file may overlap by their rounding.
            let tier =
                ends_secs.iter().position(|&end_secs| end_secs <= span.start_secs + 1e-4).unwrap_or(MOST_TIERS - 1);
            (ends_secs[tier], highest_tier) = (ends_secs[tier].max(span.end_secs), highest_tier.max(tier as u8));
            tier as u8
        }));
        (self.total_secs, self.longest_secs, self.counts, self.highest_tier) =
            (total_secs, longest_secs, counts, highest_tier);
    }

    /// For a new verdict, which must not cost a pass over 100,000 rows.
    pub fn move_count(&mut self, from: Option<Verdict>, to: Option<Verdict>) {
        self.counts[slot(from)] -= 1;
        self.counts[slot(to)] += 1;
    }

    pub fn count(&self, verdict: Option<Verdict>) -> usize {
        self.counts[slot(verdict)]
    }
}

pub(super) fn slot(verdict: Option<Verdict>) -> usize {
    verdict.map_or(3, |verdict| verdict as usize)
}
