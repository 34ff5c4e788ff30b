//! Highlights: the best sounds of a recording on a contact sheet, and behind that all its sounds grouped by likeness.
//!
//! Only the page on show is worked on. It follows the segments on a worker, and its last result stays meanwhile.

mod atlas;
#[cfg(feature = "bench")]
mod bench;
mod best_page;
mod candidates;
mod commands;
mod export;
mod group_keys;
mod group_list;
mod groups;
mod list_overlay;
mod map;
mod panel;
mod picks;
mod places;
mod sheet;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use atlas::AtlasJob;
use commands::*;
use earmark_core::base::{Error, Region, Span, text};
use earmark_core::mixing::Arrangement;
use earmark_core::project::{Project, ProjectSettings, Query, SoundsSettings, SummaryBy, Verdict};
use earmark_core::sounds::{self, Budget, LENGTH};
use egui::{Key, Ui};
use groups::{GroupingJob, Groups};
use panel::Page;
use picks::Picks;

use super::view::{Availability, View, ViewClass, ViewContext, ViewSetup};
use crate::action::{Action, Actions, MainPage, SelectMode};
use crate::commands::{Command, PLAIN, Scope};
use crate::lanes::{self, ExtraLanes, Lanes};
use crate::review::{ExportScope, ListOverlay};
use crate::session::Screen;
use crate::tasks::{Derived, Work, Worker};
use crate::widgets;

pub const CLASS: ViewClass = ViewClass {
    name: "sounds",
    show: SHOW,
    scope: Scope::Detector,
    is_under_more: false,
    next_step: Some("Hear the highlights"),
    commands: commands::ALL,
    mouse_help: &[("Name the highlights", "Double-click one")],
    open: |setup| Box::new(Highlights::new(setup)),
};

struct Highlights {
    settings: SoundsSettings,
    page: Page,
    picks: Picks,
    /// The most typical stretch. The input is the curve's number and the stretch's length in seconds.
    excerpt: Derived<(u64, f64), Option<Span>>,
    atlas: AtlasJob,
    grouping: GroupingJob,
    groups: Groups,
    /// The review's generation that `groups` and their overlay are of. `None` when they must be made again anyway.
    listed_generation: Option<u64>,
    /// How many layers there were at the last update.
    layer_count: usize,
}

impl Highlights {
    fn new(setup: &ViewSetup) -> Self {
        Self {
            settings: setup.project.settings.sounds,
            page: Page::default(),
            picks: Picks::default(),
            excerpt: Derived::new("excerpt"),
            atlas: AtlasJob::default(),
            grouping: Derived::new("grouping"),
            groups: Groups::default(),
            listed_generation: None,
            layer_count: 0,
        }
    }

    /// How many highlights there may be. `None` unless they are what is listed.
    fn budget(&self) -> Option<Budget> {
        match self.settings.summary_by {
            _ if self.page != Page::Best => None,
            SummaryBy::Count => Some(Budget::Count(self.settings.summary_count)),
            SummaryBy::Length => Some(Budget::Secs(LENGTH.clamp(self.settings.summary_secs))),
            SummaryBy::Excerpt => None,
        }
    }

    /// The most typical stretch, if that is what is on show.
    fn shown_excerpt(&self) -> Option<Region> {
        let span =
            self.excerpt.result().copied().flatten().filter(|_| self.page == Page::Best && self.budget().is_none());
        span.map(|span| Region { span, band_hz: [None; 2] })
    }

    /// Whether Down and Up go from group to group, rather than from segment to segment.
    fn walks_groups(&self, screen: &Screen) -> bool {
        self.page == Page::Groups && !screen.timeline.hides_lanes() && !self.groups.rows().is_empty()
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
            self.listed_generation = None;
            cx.actions.extend(cx.playback.arrangement_secs.map(|_| Action::Stop));
        }
    }

    /// Gives false for a shared command that the shared code is to carry out.
    fn run(&mut self, command: Command, cx: &mut ViewContext) -> bool {
        match command {
            TOGGLE_REPEATS => {
                let is_on_show = cx.is_on_show && self.page != Page::Best;
                self.set_settings(SoundsSettings {
                    no_repeats: !(is_on_show && self.settings.no_repeats),
                    ..self.settings
                });
                let page = if self.page == Page::Best { Page::Groups } else { self.page };
                cx.actions.extend([SHOW.into(), HighlightsAction::ShowPage(page).into()]);
            }
            PLAY_ALL if let Some(excerpt) = self.shown_excerpt() => {
                let is_playing = cx.playback.playhead_secs.is_some();
                cx.actions.extend([Action::SelectTime(excerpt), if is_playing { Action::Stop } else { Action::Play }]);
            }
            Command::Export if let Some(excerpt) = self.shown_excerpt() => {
                cx.actions.extend([Action::SelectTime(excerpt), Command::ExportSelected.into()])
            }
            PLAY_ALL => cx.play_or_stop_arrangement(),
            Command::PlayOrStop
                if self.draws_sheet(&cx.screen())
                    && cx.playback.playhead_secs.is_none()
                    && cx.session.review().selected().is_none() =>
            {
                cx.actions.push(PLAY_ALL.into())
            }
            NEXT_BEST => {
                let Some((sound, kind)) = self.picks.selected_kind(cx.session.review()) else { return true };
                self.picks.swap(*kind.iter().skip_while(|&&other| other != sound).nth(1).unwrap_or(&kind[0]), cx);
            }
            EXPORT_DESCRIPTORS => cx.open_dialog(export::descriptors_dialog(&cx.export_folder())),
            Command::Filter => {
                self.show_page(Page::List, cx);
                return false;
            }
            _ => return false,
        }
        true
    }

    fn carry_out(&mut self, action: HighlightsAction, cx: &mut ViewContext) {
        match action {
            HighlightsAction::Set(settings) => self.set_settings(settings),
            HighlightsAction::ShowPage(page) => self.show_page(page, cx),
            HighlightsAction::Swap(other) => self.picks.swap(other, cx),
            HighlightsAction::AwaitSuccessor => self.picks.plays_successor = true,
            HighlightsAction::SelectGroup(position) => group_keys::select(&self.groups, position, cx),
            HighlightsAction::ExportDescriptors(folder) => export::write_descriptors(folder, self, cx),
        }
    }

    /// Lays the highlights among the segments and shows their sheet, or takes both away, if that is not so already.
    fn show_picks(&mut self, are_shown: bool, cx: &mut ViewContext) {
        if are_shown == self.picks.is_listed() {
            return;
        }
        if are_shown {
            // Only some segments are listed, so no key must go to one that was selected somewhere else.
            cx.session.review_mut().select(None, SelectMode::Only);
            cx.session.timeline_mut().show_page(MainPage::Sheet);
        } else {
            self.picks.hide(cx.session.review_mut());
            cx.session.review_mut().set_overlay(Some(ListOverlay::default()));
            cx.session.timeline_mut().show_page(MainPage::Timeline);
        }
    }

    fn update_excerpt(&mut self, cx: &mut ViewContext) {
        let detector = cx.session.detector();
        let length_secs = LENGTH.clamp(self.settings.summary_secs);
        let is_new = self.excerpt.update(cx.ctx, (detector.curve_count(), length_secs), || {
            let (analysis, left_out) = (Arc::clone(detector.analysis()), detector.shown().left_out.clone());
            move |worker: &Worker| {
                Ok(sounds::most_representative(&analysis, length_secs, &left_out, worker.progress())?.0)
            }
        });
        if let Some(excerpt) = self.shown_excerpt().filter(|_| is_new) {
            cx.session.editor(None).select_time(excerpt);
            cx.session.timeline_mut().reveal(excerpt.span);
        }
    }

    fn update_groups(&mut self, cx: &mut ViewContext) {
        let mut has_changed = self.atlas.update(cx.ctx, &cx.screen());
        if has_changed {
            self.grouping.reset();
        }
        has_changed |= groups::update_grouping(&mut self.grouping, cx.ctx, &self.atlas, self.settings);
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
}

impl View for Highlights {
    fn side_panel(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        panel::show(ui, self, screen, actions);
    }

    fn draws_sheet(&self, screen: &Screen) -> bool {
        self.picks.is_listed() && screen.timeline.page() == MainPage::Sheet
    }

    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        if self.draws_sheet(screen) {
            return sheet::show(ui, self, screen, actions);
        }
        if self.page != Page::Best {
            lanes::show_well_under(ui, "Map", |ui, rect| match panel::why_no_map(&self.atlas, screen) {
                Some(why) => widgets::placeholder(ui, rect, &why),
                None => map::show(ui, rect, &self.atlas, screen, actions),
            });
        }
        Lanes::show(ui, screen, &ExtraLanes::default(), actions).finish(ui, screen);
    }

    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool {
        match action {
            _ if cx.is_on_show && self.walks_groups(&cx.screen()) && group_keys::apply(action, &self.groups, cx) => {}
            Action::Command(command) => return self.run(*command, cx),
            Action::Shortcut((PLAIN, Key::Enter)) if self.draws_sheet(&cx.screen()) => {
                cx.actions.push(Command::NameEach.into())
            }
            Action::ShowHighlights => cx.actions.extend([SHOW.into(), HighlightsAction::ShowPage(Page::Best).into()]),
            Action::ShowTypicalExcerpt => {
                self.settings.summary_by = SummaryBy::Excerpt;
                cx.actions.push(Action::ShowHighlights)
            }
            // The selection stays, and the one that takes this one's place is played next.
            Action::JudgeAndGoOn(Verdict::Rejected, label)
                if self.picks.is_listed() && cx.session.review().selected().is_some() =>
            {
                cx.actions.extend([
                    Action::JudgeSelected(Verdict::Rejected, label.clone()),
                    HighlightsAction::AwaitSuccessor.into(),
                    Action::Stop,
                ]);
            }
            _ if let Some(action) = action.as_view_action() => self.carry_out(action, cx),
            _ => return false,
        }
        true
    }

    fn update(&mut self, cx: &mut ViewContext) {
        // Whoever has just imported or searched wants to see all the rows.
        let layer_count = cx.session.review().marked().layers().len();
        if std::mem::replace(&mut self.layer_count, layer_count) < layer_count && self.page == Page::Best {
            self.page = Page::List;
            self.listed_generation = None;
        }
        self.show_picks(self.budget().is_some(), cx);
        if self.page == Page::Best {
            self.atlas.abandon();
            self.grouping.abandon();
            self.groups = Groups::default();
        }
        if self.page != Page::Best || self.budget().is_some() {
            self.excerpt.reset();
        }
        match self.budget() {
            Some(budget) => self.picks.update(budget, cx),
            None if self.page == Page::Best => self.update_excerpt(cx),
            None => self.update_groups(cx),
        }
    }

    fn on_show(&mut self, cx: &mut ViewContext) {
        cx.session.review_mut().set_overlay(Some(ListOverlay::default()));
        self.listed_generation = None;
        self.layer_count = cx.session.review().marked().layers().len();
    }

    fn on_hide(&mut self, cx: &mut ViewContext) {
        self.show_picks(false, cx);
        self.excerpt.reset();
        cx.session.review_mut().set_overlay(None);
    }

    fn save(&self, project: &mut Project) {
        project.settings.sounds = SoundsSettings { piece: project.settings.sounds.piece, ..self.settings };
    }

    fn restore(&mut self, settings: &ProjectSettings) {
        self.set_settings(settings.sounds);
    }

    fn availability(&self, command: Command, screen: &Screen) -> Option<Availability> {
        let has_picks = self.picks.is_listed();
        Some(match command {
            PLAY_ALL | Command::Export if self.shown_excerpt().is_some() => Availability::Available,
            PLAY_ALL | NEXT_BEST if !has_picks => Availability::Refused("That is for the highlights, under Best."),
            PLAY_ALL => Availability::when(self.picks.digest().is_some()),
            NEXT_BEST => match self.picks.selected_kind(screen.review) {
                Some((_, kind)) => Availability::when_or_say(kind.len() > 1, "There is no other of its kind."),
                None => Availability::when_selected(screen),
            },
            EXPORT_DESCRIPTORS => Availability::when_or_say(!self.groups.rows().is_empty(), "Open Groups first."),
            _ => return None,
        })
    }

    fn is_checked(&self, command: Command) -> bool {
        command == TOGGLE_REPEATS && self.settings.no_repeats
    }

    fn tally(&self, screen: &Screen) -> Option<String> {
        let count = text::count(ExportScope::Unrejected.count(screen.review), "highlight");
        let [digest, whole] =
            [self.picks.digest().map_or(0.0, |digest| digest.length_secs), screen.recording().duration_secs()]
                .map(text::length);
        self.picks.is_listed().then(|| format!("{count}, {digest} of {whole}"))
    }

    fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        self.picks.digest()
    }

    fn work(&self) -> Option<Work> {
        Work::first_running([
            ("Listening", self.picks.candidates.share_done()),
            ("Choosing", self.picks.choice.share_done_if_slow().or(self.excerpt.share_done_if_slow())),
            (if self.atlas.is_described() { "Grouping" } else { "Describing" }, self.atlas.share_done()),
            ("Grouping", self.grouping.share_done_if_slow()),
        ])
    }

    fn stop(&mut self) {
        self.picks.candidates.stop();
        self.picks.choice.stop();
        self.excerpt.stop();
        self.atlas.stop();
        self.grouping.stop();
    }

    fn is_stopped(&self) -> bool {
        let halts = match self.page {
            Page::Best => [self.picks.halt(), self.excerpt.halt()],
            Page::Groups | Page::List => [self.atlas.halt(), self.grouping.halt()],
        };
        halts.contains(&Some(&Error::Cancelled))
    }

    fn resume(&mut self) {
        self.picks.candidates.resume();
        self.picks.choice.resume();
        self.excerpt.resume();
        self.atlas.resume();
        self.grouping.resume();
    }

    #[cfg(test)]
    fn results_text(&self) -> Vec<String> {
        self.groups.rows().iter().map(|row| format!("a group of {}", row.size)).collect()
    }

    #[cfg(any(test, feature = "bench"))]
    fn is_busy(&self) -> bool {
        self.work().is_some()
            || self.picks.is_working()
            || self.grouping.share_done().or(self.excerpt.share_done()).is_some()
    }
}
