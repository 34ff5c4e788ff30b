//! The labels that a review's segments have, each with its progress and the number that gives its colour.

use earmark_core::project::Segment;
use rustc_hash::FxHashMap;

use super::stats::PerVerdict;

pub struct LabelCount {
    pub label: String,
    pub counts: PerVerdict<usize>,
}

/// A label keeps its number when its last segment goes, so that no slider changes the colours.
#[derive(Default)]
pub struct LabelCounts {
    numbers: FxHashMap<String, usize>,
    by_number: Vec<LabelCount>,
    /// The numbers, in the natural order of their labels.
    order: Vec<usize>,
}

impl LabelCounts {
    pub(super) fn clear_counts(&mut self) {
        self.by_number.iter_mut().for_each(|entry| entry.counts = PerVerdict::default());
    }

    /// The count that `segment` belongs to. `None` if it has no label.
    pub(super) fn count_mut(&mut self, segment: &Segment) -> Option<&mut usize> {
        let label = Some(&segment.annotation.as_ref()?.label).filter(|label| !label.is_empty())?;
        let number = self.numbers.get(label).copied().unwrap_or_else(|| {
            self.numbers.insert(label.clone(), self.by_number.len());
            self.by_number.push(LabelCount { label: label.clone(), counts: PerVerdict::default() });
            self.by_number.len() - 1
        });
        Some(self.by_number[number].counts.get_mut(segment.verdict))
    }

    /// Puts new labels in their places. Call it after counting.
    pub(super) fn sort(&mut self) {
        if self.order.len() < self.by_number.len() {
            self.order.extend(self.order.len()..self.by_number.len());
            self.order
                .sort_by(|&a, &b| natord::compare_ignore_case(&self.by_number[a].label, &self.by_number[b].label));
        }
    }

    pub fn number_of(&self, label: &str) -> Option<u32> {
        self.numbers.get(label).map(|&number| number as u32)
    }

    /// The labels that any segment has, in natural order.
    pub fn in_use(&self) -> impl Iterator<Item = &LabelCount> {
        self.order.iter().map(|&number| &self.by_number[number]).filter(|entry| entry.counts.total() > 0)
    }
}
