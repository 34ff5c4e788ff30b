//! Totals from one pass over the segments, so that no frame needs another pass.

use crate::project::{Segment, Verdict};

/// Overlapping segments are stacked, at most this high.
pub const MAX_TIERS: usize = 4;

/// A value for each verdict, and one for segments that have none.
#[derive(Clone, Copy, Default)]
pub struct PerVerdict<T> {
    unreviewed: T,
    kept: T,
    unsure: T,
    rejected: T,
}

impl<T: Copy> PerVerdict<T> {
    pub fn get(mut self, verdict: Option<Verdict>) -> T {
        *self.get_mut(verdict)
    }

    pub fn get_mut(&mut self, verdict: Option<Verdict>) -> &mut T {
        match verdict {
            None => &mut self.unreviewed,
            Some(Verdict::Kept) => &mut self.kept,
            Some(Verdict::Unsure) => &mut self.unsure,
            Some(Verdict::Rejected) => &mut self.rejected,
        }
    }
}

#[derive(Default)]
pub struct SegmentStats {
    total_secs: f64,
    longest_secs: f64,
    counts: PerVerdict<usize>,
    /// The row of the segment lane that each segment lies in.
    tiers: Vec<u8>,
    highest_tier: u8,
}

impl SegmentStats {
    /// `segments` are in order of start.
    pub(super) fn recount(&mut self, segments: &[Segment]) {
        // The memory is reused, since a slider does this for 100,000 segments in a frame.
        let mut tiers = std::mem::take(&mut self.tiers);
        tiers.clear();
        let mut stats = Self::default();
        let mut tier_ends_secs = [f64::MIN; MAX_TIERS];
        let mut reached_secs = 0f64;
        tiers.extend(segments.iter().map(|Segment { span, verdict, .. }| {
            stats.total_secs += (span.end_secs - span.start_secs.max(reached_secs)).max(0.0);
            reached_secs = span.end_secs.max(reached_secs);
            stats.longest_secs = stats.longest_secs.max(span.length_secs());
            *stats.counts.get_mut(*verdict) += 1;
            // Neighbours from a label file may overlap by their rounding.
            let is_free = |&end_secs: &f64| end_secs <= span.start_secs + 1e-4;
            let tier = tier_ends_secs.iter().position(is_free).unwrap_or(MAX_TIERS - 1);
            tier_ends_secs[tier] = tier_ends_secs[tier].max(span.end_secs);
            stats.highest_tier = stats.highest_tier.max(tier as u8);
            tier as u8
        }));
        *self = Self { tiers, ..stats };
    }

    /// Counts one segment's change of verdict, which must not cost a pass over 100,000 rows.
    pub(super) fn change_verdict(&mut self, from: Option<Verdict>, to: Option<Verdict>) {
        *self.counts.get_mut(from) -= 1;
        *self.counts.get_mut(to) += 1;
    }

    pub fn count(&self, verdict: Option<Verdict>) -> usize {
        self.counts.get(verdict)
    }

    /// The time that the segments cover. Time that several cover counts once.
    pub fn total_secs(&self) -> f64 {
        self.total_secs
    }

    pub fn longest_secs(&self) -> f64 {
        self.longest_secs
    }

    /// The row of the segment lane that a segment lies in, counted from the bottom.
    pub fn tier(&self, index: usize) -> u8 {
        self.tiers[index]
    }

    pub fn highest_tier(&self) -> u8 {
        self.highest_tier
    }
}
