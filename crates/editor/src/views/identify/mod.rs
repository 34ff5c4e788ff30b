//! Identify: the library, the plays of its tracks that are found in a broadcast, and the selected play's original.

mod commands;
mod export;
mod lanes;
mod original;
mod panel;
#[cfg(test)]
mod tests;
mod track_list;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use commands::*;
use earmark_core::base::paths::is_foreign;
use earmark_core::detect::Detection;
use earmark_core::identify::{FingerprintMethod, Pair, Play, Search, Track};
use earmark_core::mixing::Arrangement;
use earmark_core::project::{Automatic, IdentifySettings, LayerKind, Project, ProjectSettings, Segment, TrackMatch};
use earmark_core::recording::ChannelChoice;
use egui::Ui;
use export::PlayLogDialog;
use original::Original;
use panel::Page;
use track_list::TrackList;

use super::view::{Availability, View, ViewClass, ViewContext, ViewSetup};
use crate::action::{Action, Actions};
use crate::commands::{Command, Scope};
use crate::review::{Review, SegmentKind};
use crate::session::Screen;
use crate::tasks::{Derived, Work, Worker};

pub const CLASS: ViewClass = ViewClass {
    name: "identify",
    show: SHOW,
    scope: Scope::Segments,
    is_under_more: true,
    next_step: None,
    commands: commands::ALL,
    mouse_help: &[],
    open: |setup| Box::new(Identify::new(setup)),
};

struct TrackPlay;

impl SegmentKind for TrackPlay {
    fn noun(&self) -> &'static str {
        "play"
    }

    /// A play's matched points can only be told apart from close by.
    fn needs_close_view(&self) -> bool {
        true
    }

    fn strength_text(&self, confidence: f32) -> Option<String> {
        Some(format!("confidence {:.0}%", 100.0 * confidence))
    }

    fn merge_refusal(&self, parts: &[Segment], merged: &Segment, columns: &[String]) -> Option<&'static str> {
        let track_of = |play: &Segment| TrackMatch::of(play, columns).map(|found| found.reference);
        let differ = parts.iter().filter_map(track_of).any(|track| Some(track) != track_of(merged));
        differ.then_some("They are plays of different tracks.")
    }
}

#[derive(Clone, PartialEq)]
struct SearchInput {
    method: FingerprintMethod,
    channels: ChannelChoice,
    tracks_revision: u64,
}

struct Identify {
    settings: IdentifySettings,
    /// Where tracks go until the user chooses a library.
    first_library: PathBuf,
    page: Page,
    track_filter: String,
    tracks: TrackList,
    plays: Derived<SearchInput, Vec<Play>>,
    original: Original,
    review: Review,
}

impl Identify {
    fn new(setup: &ViewSetup) -> Self {
        Self {
            settings: setup.project.settings.identify.clone(),
            first_library: setup.data_folder.join("Library.db"),
            page: Page::default(),
            track_filter: String::new(),
            tracks: TrackList::default(),
            plays: Derived::new("identify"),
            original: Original::default(),
            review: setup.review(LayerKind::Plays, &TrackPlay),
        }
    }

    fn library(&self) -> PathBuf {
        PathBuf::from(&self.settings.library)
    }

    /// The tracks that have no fingerprint for the chosen method, which therefore cannot find them.
    fn unread_tracks(&self) -> impl Iterator<Item = &Track> {
        self.tracks.all().iter().filter(|track| !track.methods.contains(&self.settings.method))
    }

    /// The points that matched, in all plays of the track that `found` names.
    fn matched_points<'a>(&'a self, found: &'a TrackMatch) -> impl Iterator<Item = Pair> + 'a {
        let plays = self.plays.result().into_iter().flatten();
        plays
            .filter(|play| play.track.path.to_string_lossy() == found.reference)
            .flat_map(|play| play.pairs.iter().copied())
    }

    /// Lists the plays that the two sliders admit.
    fn list_plays(&mut self) {
        let admitted = self.plays.result().into_iter().flatten().filter(|play| self.settings.strictness.admits(play));
        let annotated = Vec::from_iter(admitted.map(Segment::from));
        let detections =
            annotated.iter().map(|play| Detection::new(play.span, play.strength.unwrap_or_default())).collect();
        self.review
            .change_automatic(|automatic| *automatic = Automatic { detections, annotated, ..Automatic::default() });
    }

    fn use_library(&mut self, path: &Path, cx: &mut ViewContext) {
        self.settings.library = std::path::absolute(path).unwrap_or(path.to_owned()).to_string_lossy().into_owned();
        cx.preferences.library = Some(self.settings.library.clone());
    }

    fn carry_out(&mut self, action: IdentifyAction, cx: &mut ViewContext) {
        match action {
            IdentifyAction::Set(settings) => {
                self.settings = *settings;
                self.list_plays();
            }
            IdentifyAction::SetStartClock(typed) => self.settings.starts_at = typed,
            IdentifyAction::ShowPage(page) => self.page = page,
            IdentifyAction::FilterTracks(text) => self.track_filter = text,
            IdentifyAction::UseLibrary(path) => self.use_library(&path, cx),
            IdentifyAction::NewLibrary(path) => {
                self.use_library(&path, cx);
                self.page = Page::Library;
                self.tracks.add(cx.ctx, self.library(), Vec::new(), self.settings.method);
            }
            IdentifyAction::AddTracks(paths) => self.tracks.add(cx.ctx, self.library(), paths, self.settings.method),
            IdentifyAction::RemoveTrack(id) => self.tracks.remove(cx.ctx, self.library(), id),
            IdentifyAction::Reload => self.tracks.reload(),
            IdentifyAction::ExportLog(folder) => export::write_log(folder, &self.settings.starts_at, &self.review, cx),
        }
    }

    /// Gives true if the plays have changed.
    fn update_plays(&mut self, cx: &ViewContext) -> bool {
        if !self.tracks.is_settled() {
            // What a search would find is about to be out of date.
            self.plays.abandon();
            self.plays.resume();
            return false;
        }
        if self.unread_tracks().count() == self.tracks.all().len() {
            let had_plays = self.plays.result().is_some();
            self.plays.reset();
            return had_plays;
        }
        let library = self.library();
        let recording = Arc::clone(cx.session.recording());
        let method = self.settings.method;
        let cache = cx.session.detector().analysis().cache().clone();
        let channels = cx.session.detector().settings().channels.clone();
        let input = SearchInput { method, channels: channels.clone(), tracks_revision: self.tracks.revision() };
        let search = move |worker: &Worker| {
            let search = Search { library: &library, method, channels: &channels, cache: &cache };
            Ok(worker.report_and_keep(search.plays_in(&recording, worker.progress())?))
        };
        self.plays.update(cx.ctx, input, || search)
    }
}

impl View for Identify {
    fn side_panel(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        panel::show(ui, self, screen, actions);
    }

    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        lanes::show(ui, self, screen, actions);
    }

    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool {
        match action {
            Action::Command(TOGGLE_ORIGINAL) => {
                self.original.toggle_heard();
                cx.actions.push(if cx.playback.playhead_secs.is_some() { Action::Replay } else { Action::Play });
            }
            Action::Command(ADD_TRACKS) => cx.actions.push(Action::Pick(&PICK_TRACKS)),
            Action::Command(ADD_FOLDER) => cx.actions.push(Action::Pick(&PICK_FOLDER)),
            Action::Command(OPEN_LIBRARY) => cx.actions.push(Action::Pick(&PICK_LIBRARY)),
            Action::Command(NEW_LIBRARY) => cx.actions.push(Action::Pick(&PICK_NEW_LIBRARY)),
            Action::Command(Command::Export) => {
                cx.open_dialog(PlayLogDialog::new(self.settings.starts_at.clone(), &cx.export_folder()));
            }
            Action::Drop(paths) if self.page == Page::Library => {
                self.carry_out(IdentifyAction::AddTracks(paths.clone()), cx)
            }
            _ => match action.as_view_action() {
                Some(action) if cx.is_on_show => self.carry_out(action, cx),
                // A notice's button or a file dialog can answer after the user has gone to another view.
                Some(_) => return cx.show_and_repeat(SHOW, action),
                None => return false,
            },
        }
        true
    }

    fn update(&mut self, cx: &mut ViewContext) {
        self.review.update();
        self.tracks.update(cx.ctx, &self.library(), cx.notices);
        if self.update_plays(cx) {
            self.list_plays();
        }
        let selected = self.review.selected().and_then(|play| TrackMatch::of(play, &self.review.layer().columns));
        self.original.update(cx.ctx, selected, self.tracks.all(), cx.session.detector().analysis());
    }

    fn on_show(&mut self, cx: &mut ViewContext) {
        if self.settings.library.is_empty() || is_foreign(self.settings.library.as_ref()) {
            let first = || self.first_library.to_string_lossy().into_owned();
            self.settings.library = cx.preferences.library.clone().unwrap_or_else(first);
        }
    }

    fn save(&self, project: &mut Project) {
        project.settings.identify = self.settings.clone();
    }

    fn restore(&mut self, settings: &ProjectSettings) {
        if self.settings != settings.identify {
            self.settings = settings.identify.clone();
            self.list_plays();
        }
    }

    fn review(&self) -> Option<&Review> {
        Some(&self.review)
    }

    fn review_mut(&mut self) -> Option<&mut Review> {
        Some(&mut self.review)
    }

    fn availability(&self, command: Command, _: &Screen) -> Option<Availability> {
        let has_original = self.original.track_match().is_some() && self.original.failure().is_none();
        (command == TOGGLE_ORIGINAL)
            .then(|| Availability::when_or_say(has_original, "Select a play whose track can be opened."))
    }

    fn export_label(&self) -> Option<&'static str> {
        Some("Export the log…")
    }

    fn stand_in(&self) -> Option<&Arc<Arrangement>> {
        self.original.arrangement().filter(|_| self.original.is_heard())
    }

    fn work(&self) -> Option<Work> {
        self.tracks.work().or(Work::first_running([("Searching", self.plays.share_done())]))
    }

    fn stop(&mut self) {
        self.tracks.stop();
        self.plays.stop();
    }

    fn is_stopped(&self) -> bool {
        self.plays.halt().is_some()
    }

    fn resume(&mut self) {
        self.plays.resume();
    }

    #[cfg(any(test, feature = "bench"))]
    fn is_busy(&self) -> bool {
        self.work().is_some() || self.original.is_opening()
    }
}
