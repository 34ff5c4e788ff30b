//! A review's part in a search by example: it lists the finds, or the imported rows, by their scores.

use std::collections::HashSet;
use std::sync::Arc;

use earmark_core::find_by_example::THRESHOLD;
use earmark_core::project::{Segment, SegmentId};

use super::Review;
use super::ranking::{Ranking, key_of};

impl Review {
    /// All that the search of the layer on show has found, whatever the threshold, in order of start.
    pub fn finds(&self) -> &[Segment] {
        &self.finds
    }

    /// The lowest score of a find that is listed.
    pub fn find_threshold(&self) -> f64 {
        self.row_settings().threshold.map_or(THRESHOLD.default, |threshold| THRESHOLD.clamp(threshold.into()))
    }

    /// Whether the layer on show takes scores that are learnt from its verdicts.
    pub fn learns_from_verdicts(&self) -> bool {
        self.layer().holds_finds() || (self.layer().is_imported() && self.list.query().sort.follows_verdicts())
    }

    /// How likely segment `index` is to be kept, from 0 to 1, as the verdicts so far suggest.
    pub fn learnt_score(&self, index: usize) -> Option<f32> {
        self.ranking.score(key_of(&self.segments()[index], self.layer()))
    }

    /// The highest learnt score of an unreviewed row, or of a find under the threshold. `None` if none has one.
    pub fn best_score_left(&self) -> Option<f32> {
        self.best_score_left
    }

    /// Takes the finds, which are in order of start. Those up to the current one stay as the user saw them.
    pub fn set_finds(&mut self, mut finds: Vec<Segment>) {
        let current = self.current_key();
        let is_ranked = self.list.query().sort.follows_verdicts();
        let seen: HashSet<SegmentId> = if is_ranked {
            self.ranking.keys_up_to(current).iter().copied().collect()
        } else {
            current.into_iter().collect()
        };
        for old in self.finds.iter().filter(|old| seen.contains(&old.id)) {
            if let Ok(index) = finds.binary_search_by(|new| new.order(old)) {
                finds[index] = old.clone();
            }
        }
        self.take_scores(finds.iter().map(|found| (found.id, found.strength.unwrap_or_default())));
        self.finds = finds;
        self.refresh();
    }

    /// Takes a score for each of some imported rows.
    pub fn set_row_scores(&mut self, scores: Vec<(SegmentId, f32)>) {
        self.take_scores(scores.into_iter());
        self.update_ranks();
        self.update();
    }

    /// Forgets all scores, for a search that starts afresh.
    pub fn forget_search(&mut self) {
        self.finds.clear();
        self.ranking = Ranking::default();
        self.refresh();
    }

    fn take_scores(&mut self, scores: impl Iterator<Item = (SegmentId, f32)>) {
        let judged = self.judged_keys();
        self.ranking.take_scores(scores, &judged);
        self.ranking.sort(&self.list.query().sort, self.current_key(), &judged);
    }

    /// Sorts all the unreviewed rows, for a new order.
    pub(super) fn rank_afresh(&mut self) {
        self.ranking.sort(&self.list.query().sort, None, &self.judged_keys());
        self.update_ranks();
    }

    /// Hands the list the rank of each segment on show.
    pub(super) fn update_ranks(&mut self) {
        if !self.learns_from_verdicts() {
            return;
        }
        let segments = Arc::clone(self.segments());
        let unreviewed = (0..segments.len()).filter(|&index| segments[index].verdict.is_none());
        let threshold = self.find_threshold();
        let mut hidden = Vec::new();
        let under_threshold =
            self.finds.iter().filter(|found| found.strength.is_some_and(|score| f64::from(score) < threshold));
        // A find that is doubtful still counts, but one that a verdict has dealt with does not.
        self.layer().lay_over_finds(under_threshold.cloned(), &mut hidden);
        let hidden = hidden.iter().filter(|found| !found.id.is_mark()).filter_map(|found| found.strength);
        self.best_score_left = unreviewed.filter_map(|index| self.learnt_score(index)).chain(hidden).reduce(f32::max);
        self.list.set_ranks(self.ranking.ranks(&segments, self.layer()));
    }

    fn current_key(&self) -> Option<SegmentId> {
        self.selected().map(|row| key_of(row, self.layer()))
    }

    fn judged_keys(&self) -> HashSet<SegmentId> {
        let layer = self.layer();
        layer.marks.iter().filter(|mark| mark.verdict.is_some()).map(|mark| key_of(mark, layer)).collect()
    }
}
