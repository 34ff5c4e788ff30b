//! Groups as things to hear, name and judge.

use std::sync::Arc;

use super::{Page, Sounds};
use crate::base::Progress;
use crate::discover::Grouping;
use crate::editor::document::Document;
use crate::editor::review::SelectMode;
use crate::editor::theme;
use crate::project::{Mode, Verdict};

pub struct GroupRow {
    pub number: u32,
    /// A segment's index. Its label is the group's name.
    pub typical: usize,
    pub size: usize,
    /// If all agree.
    pub verdict: Option<Verdict>,
}

impl Document {
    pub(super) fn keep_up_grouping(&mut self, ctx: &egui::Context) {
        let sounds = &mut self.sounds;
        let Some(atlas) = sounds.atlas.clone() else { return };
        let question @ (number, method, count) =
            (sounds.atlas_number, sounds.settings.grouping, sounds.settings.groups);
        let prepare =
            || move |progress: &Progress| Grouping::of(&atlas.catalogue, method, count, progress).map(Arc::new);
        if let Some((_, grouping)) =
            sounds.groupings.ask(ctx, question, prepare).filter(|((own, ..), _)| *own == number)
            && !sounds.grouping.as_ref().is_some_and(|old| Arc::ptr_eq(old, grouping))
        {
            (sounds.grouping, sounds.answers) = (Some(Arc::clone(grouping)), sounds.answers + 1);
        }
    }

    pub(super) fn group_rows(&self) -> Vec<GroupRow> {
        let Some(grouping) = &self.sounds.grouping else { return Vec::new() };
        let mut places = vec![0; grouping.numbers.len()];
        grouping.groups.iter().enumerate().for_each(|(place, group)| places[group.number as usize] = place);
        let mut rows: Vec<Option<GroupRow>> = grouping.groups.iter().map(|_| None).collect();
        for (index, segment) in self.segments().iter().enumerate() {
            let Some((row, number)) = self.sounds.row_of(index).zip(self.sounds.group_of(index)) else { continue };
            let place = places[number as usize];
            let own = rows[place].get_or_insert(GroupRow { number, typical: index, size: 0, verdict: segment.verdict });
            (own.size, own.verdict) = (own.size + 1, own.verdict.filter(|_| own.verdict == segment.verdict));
            if row == grouping.groups[place].typical {
                own.typical = index;
            }
        }
        rows.into_iter().flatten().collect()
    }

    /// A segment's, in the Sounds view.
    pub fn group_colour(&self, index: usize) -> Option<egui::Color32> {
        (self.mode == Mode::Sounds)
            .then(|| self.sounds.group_of(index).map_or(theme::colours().text_weak, theme::group_colour))
    }

    /// Whether Down and Up go from group to group.
    pub fn walks_groups(&self) -> bool {
        self.mode == Mode::Sounds
            && self.sounds.page == Page::Groups
            && !self.shows_sheet
            && !self.sounds.group_rows.is_empty()
    }

    /// The place in the list of the current segment's group.
    pub fn current_group(&self) -> Option<usize> {
        let number = self.sounds.group_of(self.review.selection.current?)?;
        self.sounds.group_rows.iter().position(|row| row.number == number)
    }

    /// The same, if all of it is selected and the keys go by groups.
    pub fn selected_group(&self) -> Option<usize> {
        self.current_group().filter(|&place| {
            self.walks_groups()
                && self.sounds.selects_group
                && self.sounds.group_rows[place].size == self.review.selection.count()
        })
    }

    pub(super) fn select_whole_group(&mut self) {
        let number = self.review.selection.current.and_then(|index| self.sounds.group_of(index));
        if number.is_some() && self.sounds.selects_group && self.walks_groups() {
            self.review
                .choose((0..self.segments().len()).filter(|&index| self.sounds.group_of(index) == number).collect());
        }
    }

    /// Whether only one of each group is listed.
    pub fn hides_repeats(&self) -> bool {
        let Sounds { settings, page, search, grouping, .. } = &self.sounds;
        self.mode == Mode::Sounds
            && settings.no_repeats
            && matches!(page, Page::Groups | Page::List)
            && search.is_none()
            && grouping.is_some()
    }

    /// By segment: whether it is its group's clearest among the kept, or else among those not rejected.
    pub(super) fn best_of_groups(&self) -> Option<Arc<[bool]>> {
        let (sounds, segments) = (&self.sounds.atlas.as_ref()?.catalogue.sounds, self.segments());
        let (mut best, mut is_best) = (vec![None; sounds.len()], vec![false; segments.len()]);
        for (index, segment) in segments.iter().enumerate() {
            let Some((row, number)) = self.sounds.row_of(index).zip(self.sounds.group_of(index)) else { continue };
            let quality = (
                segment.verdict == Some(Verdict::Kept),
                segment.verdict != Some(Verdict::Rejected),
                sounds[row].clarity_db,
            );
            if best[number as usize].is_none_or(|(highest, _)| quality > highest) {
                best[number as usize] = Some((quality, index));
            }
        }
        best.into_iter().flatten().for_each(|(_, index)| is_best[index] = true);
        Some(is_best.into())
    }

    /// With its most typical member as the current one. False if there is no such place.
    pub fn select_group(&mut self, place: usize) -> bool {
        let Some(row) = self.sounds.group_rows.get(place) else { return false };
        self.select(row.typical, SelectMode::Only);
        self.sounds.selects_group = true;
        self.select_whole_group();
        true
    }
}
