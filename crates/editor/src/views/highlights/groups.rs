//! The clusters of like sounds, as groups of segments to hear, name and judge.

use std::sync::Arc;

use earmark_core::project::{Segment, SoundsSettings, Verdict};
use earmark_core::sounds::{ClusteringMethod, Grouping};

use super::atlas::AtlasJob;
use crate::review::Review;
use crate::tasks::{Derived, Worker};

const SAMPLE_SIZE: usize = 8;

/// The input is the method and the number of groups, where `None` is one for each kind of sound.
pub type GroupingJob = Derived<(ClusteringMethod, Option<usize>), Arc<Grouping>>;

/// Gives true when the grouping has changed.
pub fn update_grouping(job: &mut GroupingJob, ctx: &egui::Context, atlas: &AtlasJob, settings: SoundsSettings) -> bool {
    let Some(atlas) = atlas.get().cloned() else { return false };
    let cluster = move |worker: &Worker| {
        Grouping::of(&atlas.collection, settings.grouping, settings.groups, worker.progress()).map(Arc::new)
    };
    job.update(ctx, (settings.grouping, settings.groups), || cluster)
}

pub struct GroupRow {
    pub number: u32,
    /// The index of its most typical segment, whose label is the group's name.
    pub typical: usize,
    pub size: usize,
    /// The indices of a few of its segments, the typical first. Its proposed label is for these.
    pub sample: Vec<usize>,
    /// The verdict of all its segments, if they agree.
    pub verdict: Option<Verdict>,
}

/// A grouping, applied to the segments on show.
#[derive(Default)]
pub struct Groups {
    rows: Vec<GroupRow>,
    numbers: Arc<[Option<u32>]>,
}

impl Groups {
    pub fn of(grouping: &Grouping, atlas: &AtlasJob, segments: &[Segment]) -> Self {
        let numbers: Arc<[_]> = (0..segments.len()).map(|index| Some(grouping.numbers[atlas.row_of(index)?])).collect();
        let mut position_by_number = vec![0; grouping.numbers.len()];
        for (position, group) in grouping.groups.iter().enumerate() {
            position_by_number[group.number as usize] = position;
        }
        let mut rows: Vec<Option<GroupRow>> = grouping.groups.iter().map(|_| None).collect();
        for (index, segment) in segments.iter().enumerate() {
            let Some(number) = numbers[index] else { continue };
            let position = position_by_number[number as usize];
            let row = rows[position].get_or_insert(GroupRow {
                number,
                typical: index,
                size: 0,
                sample: Vec::new(),
                verdict: segment.verdict,
            });
            let stride = (grouping.groups[position].size as usize).div_ceil(SAMPLE_SIZE);
            row.sample.extend(row.size.is_multiple_of(stride).then_some(index));
            row.size += 1;
            row.verdict = row.verdict.filter(|_| row.verdict == segment.verdict);
            if atlas.row_of(index) == Some(grouping.groups[position].typical) {
                row.typical = index;
            }
        }
        let mut rows = Vec::from_iter(rows.into_iter().flatten());
        for row in &mut rows {
            row.sample.retain(|&index| index != row.typical);
            row.sample.insert(0, row.typical);
        }
        Self { rows, numbers }
    }

    /// The groups in the order of the list.
    pub fn rows(&self) -> &[GroupRow] {
        &self.rows
    }

    /// The number of each segment's group.
    pub fn numbers(&self) -> &Arc<[Option<u32>]> {
        &self.numbers
    }

    /// The position in the list of the current segment's group.
    pub fn current(&self, review: &Review) -> Option<usize> {
        let number = (*self.numbers.get(review.selection().current()?)?)?;
        self.rows.iter().position(|row| row.number == number)
    }

    /// The position of the current segment's group, if that was selected as a whole.
    pub fn selected(&self, review: &Review) -> Option<usize> {
        let selection = review.selection();
        self.current(review).filter(|&position| selection.is_group() && self.rows[position].size == selection.count())
    }

    /// Widens the selection to the current segment's group.
    pub fn select_current(&self, review: &mut Review) {
        if let Some(number) = self.current(review).map(|position| self.rows[position].number) {
            review.select_as_group(&Vec::from_iter(
                (0..self.numbers.len()).filter(|&index| self.numbers[index] == Some(number)),
            ));
        }
    }

    /// For each segment, whether it is its group's clearest among the kept, or else among those that are not rejected.
    pub fn best_members(&self, atlas: &AtlasJob, segments: &[Segment]) -> Option<Arc<[bool]>> {
        let sounds = &atlas.get()?.collection.sounds;
        let mut best_by_number = vec![None; sounds.len()];
        for (index, Segment { verdict, .. }) in segments.iter().enumerate() {
            let Some((row, number)) = atlas.row_of(index).zip(self.numbers[index]) else { continue };
            let rank = (*verdict == Some(Verdict::Kept), *verdict != Some(Verdict::Rejected), sounds[row].clarity_db);
            let best = &mut best_by_number[number as usize];
            if best.is_none_or(|(highest, _)| rank > highest) {
                *best = Some((rank, index));
            }
        }
        let mut is_best = vec![false; segments.len()];
        best_by_number.into_iter().flatten().for_each(|(_, index)| is_best[index] = true);
        Some(is_best.into())
    }
}
