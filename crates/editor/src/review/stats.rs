//! Totals from one pass over the segments, so that no frame needs another pass.

use earmark_core::base::Span;
use earmark_core::project::{MarkedSegments, Segment, Verdict};

use super::label_counts::LabelCounts;

/// Overlapping segments are stacked, at most this high.
pub const MAX_TIERS: usize = 4;
/// The tier of a segment that finds no room in the others.
pub const OVERFLOW_TIER: u8 = MAX_TIERS as u8;

/// Stacks segments that are given in order of start.
pub(super) struct Tiers {
    ends_secs: [f64; MAX_TIERS],
}

impl Default for Tiers {
    fn default() -> Self {
        Self { ends_secs: [f64::MIN; MAX_TIERS] }
    }
}

impl Tiers {
    /// Puts `span` in the lowest tier that has room, and gives that.
    pub(super) fn place(&mut self, span: Span) -> u8 {
        // Neighbours from a label file may overlap by their rounding.
        let Some(tier) = self.ends_secs.iter().position(|&end_secs| end_secs <= span.start_secs + 1e-4) else {
            return OVERFLOW_TIER;
        };
        self.ends_secs[tier] = span.end_secs;
        tier as u8
    }
}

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

impl PerVerdict<usize> {
    pub fn total(self) -> usize {
        self.unreviewed + self.kept + self.unsure + self.rejected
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
    labels: LabelCounts,
    score_range: Option<[f32; 2]>,
}

impl SegmentStats {
    /// The lowest and highest score among all the rows of an imported layer. `None` if they have none.
    pub fn score_range(&self) -> Option<[f32; 2]> {
        self.score_range
    }

    /// `segments` are in order of start.
    pub(super) fn recount(&mut self, marked: &MarkedSegments) {
        let segments = marked.segments();
        let layer = marked.layer();
        let scores = layer.marks.iter().filter(|_| layer.is_imported()).filter_map(|row| row.strength);
        let score_range =
            scores.map(|score| [score; 2]).reduce(|[low, high], [score, _]| [low.min(score), high.max(score)]);
        // The memory is reused, since a slider does this for 100,000 segments in a frame.
        let mut tiers = std::mem::take(&mut self.tiers);
        tiers.clear();
        let mut stats = Self { labels: std::mem::take(&mut self.labels), score_range, ..Self::default() };
        stats.labels.clear_counts();
        let mut stack = Tiers::default();
        let mut reached_secs = 0f64;
        // Unlike `f64::max` it takes no care of NaN, and so is one instruction.
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        tiers.extend(segments.iter().map(|segment @ Segment { span, verdict, .. }| {
            stats.total_secs += larger(span.end_secs - larger(span.start_secs, reached_secs), 0.0);
            reached_secs = larger(span.end_secs, reached_secs);
            stats.longest_secs = larger(span.length_secs(), stats.longest_secs);
            *stats.counts.get_mut(*verdict) += 1;
            if segment.annotation.is_some()
                && let Some(count) = stats.labels.count_mut(segment)
            {
                *count += 1;
            }
            let tier = stack.place(*span);
            stats.highest_tier = stats.highest_tier.max(tier);
            tier
        }));
        stats.labels.sort();
        *self = Self { tiers, ..stats };
    }

    /// Counts one segment's change of verdict or label, which must not cost a pass over 100,000 rows.
    pub(super) fn change(&mut self, old: &Segment, new: &Segment) {
        *self.counts.get_mut(old.verdict) -= 1;
        *self.counts.get_mut(new.verdict) += 1;
        if let Some(count) = self.labels.count_mut(old) {
            *count -= 1;
        }
        if let Some(count) = self.labels.count_mut(new) {
            *count += 1;
        }
        self.labels.sort();
    }

    pub fn labels(&self) -> &LabelCounts {
        &self.labels
    }

    /// The counts of the segments that have no label.
    pub fn unlabelled(&self) -> PerVerdict<usize> {
        let mut counts = self.counts;
        for verdict in Verdict::ALL_AND_NONE {
            *counts.get_mut(verdict) -= self.labels.in_use().map(|entry| entry.counts.get(verdict)).sum::<usize>();
        }
        counts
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
    pub(super) fn tier(&self, index: usize) -> u8 {
        self.tiers[index]
    }

    pub fn highest_tier(&self) -> u8 {
        self.highest_tier
    }
}
