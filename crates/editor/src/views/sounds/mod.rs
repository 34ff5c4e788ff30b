//! Sounds: the detector's segments grouped by likeness, summarised and composed into a piece.
//!
//! Each part follows the segments on a worker, and its last result stays on show meanwhile.

mod atlas;
#[cfg(feature = "bench")]
mod bench;
mod block_bar;
mod block_keys;
mod commands;
mod compose_page;
mod composer;
mod export;
mod group_list;
mod groups;
mod lanes;
mod list_overlay;
mod map;
mod panel;
mod score;
mod summary;
mod summary_page;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use atlas::AtlasJob;
use commands::*;
use composer::Composer;
use earmark_core::base::Error;
use earmark_core::mixing::Arrangement;
use earmark_core::project::{Project, ProjectSettings, Query, SoundsSettings};
use earmark_core::sounds::{CompositionParams, SHORTEST_BED_SECS};
use egui::Ui;
use groups::{GroupingJob, Groups};
use panel::Page;
use summary::SummaryJob;

use super::view::{Availability, View, ViewClass, ViewContext, ViewSetup};
use crate::action::{Action, Actions, SelectMode};
use crate::commands::{Command, Scope};
use crate::dialogs::LabelDialog;
use crate::review::ListOverlay;
use crate::session::Screen;
use crate::tasks::{Derived, Work};

pub const CLASS: ViewClass = ViewClass {
    name: "sounds",
    show: SHOW,
    scope: Scope::Detector,
    commands: commands::ALL,
    mouse_help: score::MOUSE_HELP,
    open: |setup| Box::new(Sounds::new(setup)),
};

struct Sounds {
    settings: SoundsSettings,
    page: Page,
    atlas: AtlasJob,
    grouping: GroupingJob,
    groups: Groups,
    summary: SummaryJob,
    composer: Composer,
    /// The review's generation that `groups` and the list's overlay are of. `None` when they must be made again anyway.
    listed_generation: Option<u64>,
}

impl Sounds {
    fn new(setup: &ViewSetup) -> Self {
        Self {
            settings: setup.project.settings.sounds,
            page: Page::default(),
            atlas: AtlasJob::default(),
            grouping: Derived::new("grouping"),
            groups: Groups::default(),
            summary: Derived::new("summary"),
            composer: Composer::new(setup.project.settings.bed.clone()),
            listed_generation: None,
        }
    }

    /// Whether Down and Up go from group to group, rather than from segment to segment.
    fn walks_groups(&self, screen: &Screen) -> bool {
        self.page == Page::Groups && !screen.timeline.hides_lanes() && !self.groups.rows().is_empty()
    }

    fn shows_piece(&self, screen: &Screen) -> bool {
        self.page == Page::Compose && !screen.timeline.hides_lanes()
    }

    /// Summary and Compose show only some segments, so no key must go to one that was selected somewhere else.
    fn drop_earlier_selection(&mut self, cx: &mut ViewContext) {
        if matches!(self.page, Page::Summary | Page::Compose) {
            self.composer.select(None, cx.session);
        }
    }

    /// The position of the group that is selected as a whole, while the keys go by groups.
    fn selected_group(&self, screen: &Screen) -> Option<usize> {
        self.groups.selected(screen.review).filter(|_| self.walks_groups(screen))
    }

    /// Selects a group with its most typical member as the current segment, and plays that.
    fn select_group(&self, position: usize, cx: &mut ViewContext) {
        let Some(row) = self.groups.rows().get(position) else { return };
        cx.session.editor(None).select(row.typical, SelectMode::Only);
        self.groups.select_current(cx.session.review_mut());
        cx.actions.push(Action::Play);
    }

    fn set_settings(&mut self, settings: SoundsSettings) {
        self.listed_generation.take_if(|_| settings.no_repeats != self.settings.no_repeats);
        self.settings = settings;
    }

    fn show_page(&mut self, page: Page, cx: &mut ViewContext) {
        if page != self.page {
            self.page = page;
            // The other pages have no place to show a filter.
            cx.session.review_mut().set_query(Query::default());
            self.drop_earlier_selection(cx);
            self.summary.reset();
            // Only its own page takes in the bed, so its progress would stay on show.
            self.composer.quiet.abandon();
            self.composer.quiet.resume();
            self.listed_generation = None;
        }
    }

    /// Gives false for a shared command that the shared code is to carry out.
    fn run(&mut self, command: Command, cx: &mut ViewContext) -> bool {
        match command {
            TOGGLE_REPEATS => {
                self.set_settings(SoundsSettings {
                    no_repeats: !(cx.is_on_show && self.settings.no_repeats),
                    ..self.settings
                });
                cx.actions.push(SHOW.into());
            }
            PLAY_PIECE if cx.playback.arrangement_secs.is_some() => cx.actions.push(Action::Stop),
            PLAY_PIECE => cx.actions.push(Action::PlayArrangementFrom(0.0)),
            // A stretch that has been dragged over is still played as itself, to try it as a bed.
            Command::PlayOrStop
                if let Some(piece) = self.arrangement().filter(|_| self.page == Page::Compose)
                    && cx.playback.playhead_secs.is_none()
                    && cx.screen().time_selection().is_none() =>
            {
                let from_secs = Some(self.composer.cursor_secs).filter(|&secs| secs < piece.length_secs);
                cx.actions.push(Action::PlayArrangementFrom(from_secs.unwrap_or(0.0)));
            }
            USE_AS_BED => {
                let bed = Vec::from_iter(cx.screen().selected_span());
                let piece = CompositionParams { has_bed: true, ..self.settings.piece };
                self.set_settings(SoundsSettings { piece, ..self.settings });
                self.composer.choose_bed(bed);
                cx.actions.extend([Action::Escape, SoundsAction::ShowPage(Page::Compose).into()]);
            }
            EXPORT_DESCRIPTORS => cx.open_dialog(export::descriptors_dialog(&cx.export_folder())),
            Command::Export if self.page == Page::Summary => {
                cx.open_dialog(export::summary_dialog(&cx.export_folder()))
            }
            Command::Export if self.page == Page::Compose => cx.open_dialog(export::piece_dialog(&cx.export_folder())),
            Command::EditDetails if self.selected_group(&cx.screen()).is_some() => {
                let name = cx.session.review().selected().map(|segment| segment.annotation().label.clone());
                cx.open_dialog(LabelDialog { label: name.unwrap_or_default() });
            }
            Command::Filter => {
                self.show_page(Page::List, cx);
                return false;
            }
            _ if self.shows_piece(&cx.screen()) => return block_keys::run(command, &self.composer, cx),
            _ => return self.walks_groups(&cx.screen()) && self.walk_groups(command, cx),
        }
        true
    }

    /// Takes over the commands that go through the list. Gives false for any other.
    fn walk_groups(&self, command: Command, cx: &mut ViewContext) -> bool {
        let rows = self.groups.rows();
        let current = self.groups.current(cx.session.review());
        let next = current.map_or(0, |position| position + 1);
        let position = match command {
            Command::Next => Some(next),
            Command::Previous => current.unwrap_or(rows.len()).checked_sub(1),
            Command::First => Some(0),
            Command::Last => Some(rows.len() - 1),
            Command::NextUnreviewed => {
                (next..rows.len()).chain(0..next).find(|&position| rows[position].verdict.is_none())
            }
            _ => return false,
        };
        if let Some(position) = position {
            self.select_group(position, cx);
        }
        true
    }

    fn carry_out(&mut self, action: SoundsAction, cx: &mut ViewContext) {
        match action {
            SoundsAction::Set(settings) => self.set_settings(settings),
            SoundsAction::ShowPage(page) => {
                cx.actions.extend(cx.playback.arrangement_secs.map(|_| Action::Stop));
                self.show_page(page, cx);
            }
            SoundsAction::SelectGroup(position) => self.select_group(position, cx),
            SoundsAction::SelectBlock(key) => self.composer.select(key, cx.session),
            SoundsAction::EditBlock(id, edit) => self.composer.edit_block(id, edit, cx.session),
            SoundsAction::ResetBlocks => self.composer.reset_blocks(cx.session),
            SoundsAction::ChooseBed(spans) => self.composer.choose_bed(spans),

            SoundsAction::ExportDescriptors(folder) => export::write_descriptors(folder, self, cx),
            SoundsAction::ExportSummary(folder) => export::write_summary(folder, self, cx),
            SoundsAction::ExportPiece(folder, extras) => export::write_piece(folder, extras, self, cx),
        }
    }

    /// Takes in the workers' results. Gives true if the list must be made again.
    fn update_results(&mut self, cx: &mut ViewContext) -> bool {
        let mut has_changed = false;
        let screen = cx.screen();
        if self.atlas.update(cx.ctx, &screen) {
            self.grouping.reset();
            self.summary.reset();
            self.composer.quiet.reset();
            self.composer.forget_piece();
            has_changed = true;
        }
        has_changed |= groups::update_grouping(&mut self.grouping, cx.ctx, &self.atlas, self.settings);
        match self.page {
            Page::Summary
                if summary::update_summary(&mut self.summary, cx.ctx, &self.atlas, self.settings, &screen) =>
            {
                if let Some(excerpt) = self.summary.result().and_then(|summary| summary.excerpt) {
                    cx.session.timeline_mut().reveal(excerpt);
                }
                has_changed = true;
            }
            Page::Compose => self.composer.update(cx.ctx, &self.atlas, self.settings.piece, &screen),
            _ => {}
        }
        has_changed
    }

    fn halts(&self) -> impl Iterator<Item = &Error> {
        [self.atlas.halt(), self.grouping.halt(), self.summary.halt(), self.composer.quiet.halt()].into_iter().flatten()
    }
}

impl View for Sounds {
    fn side_panel(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        panel::show(ui, self, screen, actions);
    }

    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        lanes::show(ui, self, screen, actions);
    }

    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool {
        match action {
            Action::Command(Command::AcceptProposal) if let Some(position) = self.selected_group(&cx.screen()) => {
                let label = cx.screen().proposed_for_group(&self.groups.rows()[position].sample).map(str::to_owned);
                cx.actions.push(Action::AcceptForGroup(label));
            }
            Action::Command(command) => return self.run(*command, cx),
            Action::ShowTypicalExcerpt => {
                cx.actions.extend([SHOW.into(), SoundsAction::ShowPage(Page::Summary).into()])
            }
            Action::PlayArrangementFrom(secs) if self.page == Page::Compose => {
                self.composer.cursor_secs = *secs;
                return false;
            }
            Action::JudgeAndGoOn(verdict, label) if let Some(position) = self.selected_group(&cx.screen()) => {
                let is_last = position + 1 == self.groups.rows().len();
                let go_on =
                    if is_last { Action::ReachEndOfList } else { SoundsAction::SelectGroup(position + 1).into() };
                cx.actions.extend([Action::JudgeSelected(*verdict, label.clone()), go_on]);
            }

            _ if let Some(action) = action.as_view_action() => self.carry_out(action, cx),
            _ => return false,
        }
        true
    }

    fn update(&mut self, cx: &mut ViewContext) {
        if !cx.ctx.input(|input| input.pointer.any_down()) {
            self.composer.finish_edit(cx.session);
        }
        self.composer.follow_selection(cx.session.review());
        let has_changed = self.update_results(cx);
        let generation = Some(cx.session.review().generation());
        if !has_changed && self.listed_generation == generation {
            return;
        }
        self.listed_generation = generation;
        let screen = cx.screen();
        let segments = screen.segments();
        self.groups =
            self.grouping.result().map(|grouping| Groups::of(grouping, &self.atlas, segments)).unwrap_or_default();
        let overlay = list_overlay::of(self, segments);
        // A selection that was made as a group follows the groups when they change.
        if self.walks_groups(&screen) && screen.review.selection().is_group() {
            self.groups.select_current(cx.session.review_mut());
        }
        cx.session.review_mut().set_overlay(Some(overlay));
        cx.ctx.request_repaint();
    }

    fn on_show(&mut self, cx: &mut ViewContext) {
        cx.session.review_mut().set_overlay(Some(ListOverlay::default()));
        self.drop_earlier_selection(cx);
        self.listed_generation = None;
    }

    fn on_hide(&mut self, cx: &mut ViewContext) {
        self.summary.reset();
        self.composer.finish_edit(cx.session);
        self.composer.forget_piece();
        cx.session.review_mut().set_overlay(None);
    }

    fn save(&self, project: &mut Project) {
        project.settings.sounds = self.settings;
        project.settings.bed = self.composer.chosen_bed().to_vec();
    }

    fn restore(&mut self, settings: &ProjectSettings) {
        self.set_settings(settings.sounds);
        self.composer.choose_bed(settings.bed.clone());
    }

    fn availability(&self, command: Command, screen: &Screen) -> Option<Availability> {
        Some(match command {
            PLAY_PIECE => Availability::when_or_say(self.arrangement().is_some(), "Open Summary or Compose first."),
            USE_AS_BED => Availability::when_or_say(
                screen.selected_span().is_some_and(|span| span.length_secs() >= SHORTEST_BED_SECS),
                "Drag over a second or more of the recording first.",
            ),
            EXPORT_DESCRIPTORS => Availability::when(!self.groups.rows().is_empty()),
            Command::Export if self.export_label().is_some() => {
                Availability::when_exportable(self.arrangement().is_some())
            }
            _ if self.shows_piece(screen) => return block_keys::availability(command, &self.composer),
            _ => return None,
        })
    }

    fn is_checked(&self, command: Command) -> bool {
        command == TOGGLE_REPEATS && self.settings.no_repeats
    }

    fn export_label(&self) -> Option<&'static str> {
        match self.page {
            Page::Summary => Some("Export the summary…"),
            Page::Compose => Some("Export the piece…"),
            Page::Groups | Page::List => None,
        }
    }

    fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        let arrangement = match self.page {
            Page::Summary => &self.summary.result()?.digest,
            Page::Compose => &self.composer.piece()?.arrangement,
            Page::Groups | Page::List => return None,
        };
        arrangement.foreground_parts().next().map(|_| arrangement)
    }

    fn work(&self) -> Option<Work> {
        Work::first_running([
            (if self.atlas.is_described() { "Grouping" } else { "Describing" }, self.atlas.share_done()),
            ("Grouping", self.grouping.share_done_if_slow()),
            ("Summarising", self.summary.share_done_if_slow()),
            ("Composing", self.composer.quiet.share_done_if_slow()),
        ])
    }

    fn stop(&mut self) {
        self.atlas.stop();
        self.grouping.stop();
        self.summary.stop();
        self.composer.quiet.stop();
    }

    fn is_stopped(&self) -> bool {
        self.halts().any(|halt| *halt == Error::Cancelled)
    }

    fn resume(&mut self) {
        self.atlas.resume();
        self.grouping.resume();
        self.summary.resume();
        self.composer.quiet.resume();
    }

    #[cfg(test)]
    fn results_text(&self) -> Vec<String> {
        self.groups.rows().iter().map(|row| format!("a group of {}", row.size)).collect()
    }

    #[cfg(any(test, feature = "bench"))]
    fn is_busy(&self) -> bool {
        self.work().is_some()
            || self.grouping.share_done().or(self.summary.share_done()).or(self.composer.quiet.share_done()).is_some()
    }
}
