//! The verdicts that a search learns from.

use crate::base::Region;

/// Two examples that overlap this much, as intersection over union, are of the same sound.
const SAME_PLACE: f64 = 0.8;

/// A place that the user has kept or rejected.
#[derive(Clone, Debug, PartialEq)]
pub struct Example {
    pub region: Region,
    /// Empty if it has none.
    pub label: String,
    pub is_kept: bool,
}

impl Example {
    /// Whether this rejected example speaks against sounds with `label`. "Not a wren" says nothing of a robin.
    pub(super) fn counts_against(&self, label: &str) -> bool {
        !self.is_kept && (self.label.is_empty() || label.is_empty() || self.label == label)
    }
}

/// The first kept example whose place is also rejected.
pub fn first_contradiction(examples: &[Example]) -> Option<&Example> {
    let mut rejected = Vec::from_iter(examples.iter().filter(|example| !example.is_kept));
    rejected.sort_by(|a, b| a.region.order(&b.region));
    let is_contradicted = |kept: &&Example| {
        let near = kept.region.span.padded(kept.region.span.length_secs());
        let first = rejected.partition_point(|other| other.region.span.start_secs < near.start_secs);
        let mut others = rejected[first..].iter().take_while(|other| other.region.span.start_secs < near.end_secs);
        others.any(|other| {
            other.counts_against(&kept.label) && other.region.intersection_over_union(&kept.region) > SAME_PLACE
        })
    };
    examples.iter().filter(|example| example.is_kept).find(is_contradicted)
}

/// At most `count` of `items`, evenly spread among them.
pub(super) fn thinned<T>(items: Vec<T>, count: usize) -> Vec<T> {
    let total = items.len();
    let is_taken = |index: usize| total <= count || index * count / total != (index + 1) * count / total;
    items.into_iter().enumerate().filter(|(index, _)| is_taken(*index)).map(|(_, item)| item).collect()
}
