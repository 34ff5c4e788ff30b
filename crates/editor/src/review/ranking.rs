//! The order of a list that learns from its verdicts.
//!
//! Only the unreviewed rows after the current one ever change places, so nothing moves under the user's hand.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use earmark_core::project::{Field, Layer, MarkedSegments, Segment, SegmentId};

#[derive(Default)]
pub struct Ranking {
    /// The keys of the rows that were unreviewed when they were first scored. The others are listed after these.
    order: Vec<SegmentId>,
    /// From 0 to 1, by key.
    scores: HashMap<SegmentId, f32>,
    best_score_left: Option<f32>,
}

/// What a ranking knows a row by. A find gets another id with its verdict, so it goes by its place.
pub fn key_of(row: &Segment, layer: &Layer) -> SegmentId {
    if layer.holds_finds() { SegmentId::automatic(row.span.start_secs, row.band_hz[0]) } else { row.id }
}

impl Ranking {
    pub fn score(&self, key: SegmentId) -> Option<f32> {
        self.scores.get(&key).copied()
    }

    /// The highest score of an unreviewed row, or of a find under the threshold. `None` if none has one.
    pub fn best_score_left(&self) -> Option<f32> {
        self.best_score_left
    }

    /// Takes new scores for the unreviewed rows of `layer`, and sorts those that come after `current`.
    pub fn rescore(
        &mut self,
        scores: impl IntoIterator<Item = (SegmentId, f32)>,
        layer: &Layer,
        by: &Field,
        current: Option<SegmentId>,
    ) {
        let judged = layer.marks.iter().filter(|mark| mark.verdict.is_some()).map(|mark| key_of(mark, layer)).collect();
        self.take_scores(scores.into_iter(), &judged);
        self.sort(by, current, &judged);
    }

    /// The keys of the rows up to and including `current`.
    pub fn keys_up_to(&self, current: Option<SegmentId>) -> &[SegmentId] {
        &self.order[..self.order.iter().position(|&key| Some(key) == current).map_or(0, |position| position + 1)]
    }

    /// Takes new scores for the rows that are not `judged`, and adds those rows that are new at the end.
    fn take_scores(&mut self, scores: impl Iterator<Item = (SegmentId, f32)>, judged: &HashSet<SegmentId>) {
        for (key, score) in scores.filter(|(key, _)| !judged.contains(key)) {
            if self.scores.insert(key, score).is_none() {
                self.order.push(key);
            }
        }
    }

    /// Sorts the rows that come after `current` and are not `judged`, among the places that they have.
    fn sort(&mut self, by: &Field, current: Option<SegmentId>, judged: &HashSet<SegmentId>) {
        let first = self.keys_up_to(current).len();
        let places = Vec::from_iter((first..self.order.len()).filter(|&place| !judged.contains(&self.order[place])));
        let cost = |score: f32| if *by == Field::Doubtful { (score - 0.5).abs() } else { -score };
        let mut rows =
            Vec::from_iter(places.iter().map(|&place| (cost(self.scores[&self.order[place]]), self.order[place])));
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        places.into_iter().zip(rows).for_each(|(place, (_, key))| self.order[place] = key);
    }

    /// Gives the rows that an edit has made of `old` the place and the score of the first of those.
    pub fn follow_edit(&mut self, old: &[Segment], new: &[Segment], layer: &Layer) {
        let Some(old) = old.first().map(|first| key_of(first, layer)) else { return };
        let Some(score) = self.score(old) else { return };
        let place = self.keys_up_to(Some(old)).len();
        for key in new.iter().rev().map(|new| key_of(new, layer)).filter(|&key| key != SegmentId::NEW) {
            if let Entry::Vacant(entry) = self.scores.entry(key) {
                entry.insert(score);
                self.order.insert(place, key);
            }
        }
    }

    /// Notes the best score that is left, and gives the place of each segment on show in the order.
    pub fn update(&mut self, marked: &MarkedSegments) -> Arc<[Option<u32>]> {
        let rows = marked.segments();
        let layer = marked.layer();
        let threshold = marked.find_threshold();
        let is_under = |found: &&Segment| found.strength.is_some_and(|score| f64::from(score) < threshold);
        let mut hidden = Vec::new();
        // A find that is doubtful still counts, but one that a verdict has dealt with does not.
        layer.lay_over_finds(marked.automatic().finds.iter().filter(is_under).cloned(), &mut hidden);
        let hidden = hidden.iter().filter(|found| !found.id.is_mark()).filter_map(|found| found.strength);
        let unreviewed = rows.iter().filter(|row| row.verdict.is_none());
        self.best_score_left =
            unreviewed.filter_map(|row| self.score(key_of(row, layer))).chain(hidden).reduce(f32::max);
        let places: HashMap<SegmentId, u32> = self.order.iter().copied().zip(0..).collect();
        rows.iter().map(|row| places.get(&key_of(row, layer)).copied()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_unreviewed_rows_after_the_current_one_change_places() {
        let keys = |numbers: &[u64]| Vec::from_iter(numbers.iter().copied().map(SegmentId::of_mark));
        let scored = |scores: [f32; 6]| keys(&[0, 1, 2, 3, 4, 5]).into_iter().zip(scores);
        let mut ranking = Ranking::default();
        ranking.take_scores(scored([0.9, 0.8, 0.7, 0.6, 0.5, 0.4]), &HashSet::new());
        let judged = HashSet::from_iter(keys(&[0, 3]));
        ranking.take_scores(scored([0.0, 0.1, 0.2, 0.3, 0.55, 0.9]), &judged);
        ranking.sort(&Field::Likeliest, Some(SegmentId::of_mark(1)), &judged);
        assert_eq!(ranking.order, keys(&[0, 1, 5, 3, 4, 2]));
        ranking.sort(&Field::Doubtful, Some(SegmentId::of_mark(1)), &judged);
        assert_eq!(ranking.order, keys(&[0, 1, 4, 3, 2, 5]));
    }
}
