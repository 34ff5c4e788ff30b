//! The trait that a view implements, and what it is handed.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::mixing::Arrangement;
use earmark_core::project::{Layer, LayerKind, MarkedSegments, Project, ProjectSettings};
use earmark_core::recording::Recording;
use egui::Ui;

use crate::action::{Action, Actions};
use crate::commands::{Command, Scope};
use crate::dialogs::Dialog;
use crate::file_jobs::FileJobs;
use crate::notices::{Notices, Tone};
use crate::preferences::Preferences;
use crate::review::{Review, SegmentKind};
use crate::session::{Playback, Screen, Session};
use crate::tasks::Work;
use crate::timeline::Timeline;

/// What is known of a view before a recording is open.
pub struct ViewClass {
    /// Project files hold this name, so it never changes.
    pub name: &'static str,
    /// The [`Command::ShowView`] that leads to it, whose label is the view's title.
    pub show: Command,
    /// The narrowest scope of shared commands that it offers.
    pub scope: Scope,
    /// Whether the switch of views keeps it under More until it is in use.
    pub is_under_more: bool,
    /// The words that offer it once a long recording has been analysed.
    pub next_step: Option<&'static str>,
    /// The commands that it declares.
    pub commands: &'static [Command],
    /// What the mouse does here and nowhere else, and how, for the sheet of shortcuts.
    pub mouse_help: &'static [(&'static str, &'static str)],
    pub open: fn(&ViewSetup) -> Box<dyn View>,
}

impl ViewClass {
    pub fn title(&self) -> &'static str {
        self.show.label()
    }

    pub fn offers(&self, command: Command) -> bool {
        command.entry().scope <= self.scope || self.commands.contains(&command)
    }

    pub fn offered_commands(&self, commands: &[Command]) -> impl Iterator<Item = Command> {
        commands.iter().copied().filter(|&command| self.offers(command))
    }
}

/// Whether a command can be run just now. Menus grey out those that cannot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Availability {
    Available,
    /// The reason speaks for itself, as the end of a list does.
    Unavailable,
    /// The user is told this sentence on pressing the command's key.
    Refused(&'static str),
}

impl Availability {
    pub fn when(is_available: bool) -> Self {
        if is_available { Self::Available } else { Self::Unavailable }
    }

    pub fn when_or_say(is_available: bool, reason: &'static str) -> Self {
        if is_available { Self::Available } else { Self::Refused(reason) }
    }

    pub fn when_exportable(has_anything: bool) -> Self {
        Self::when_or_say(has_anything, "There is nothing to export yet.")
    }

    pub fn when_selected(screen: &Screen) -> Self {
        Self::when_or_say(screen.review.selection().count() > 0, "Select a segment first: press Down, or click one.")
    }

    /// For a command that also works on a time selection.
    pub fn when_any_selected(screen: &Screen) -> Self {
        if screen.time_selection().is_some() { Self::Available } else { Self::when_selected(screen) }
    }
}

/// One job that the window can do with a recording. There is one of each view for as long as the recording is open.
///
/// Drawing only reads, and answers with actions. Only the view on show is drawn and updated.
pub trait View: Any {
    fn side_panel(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions);

    /// Draws the middle of the window, unless the sheet, the table or the activity is there.
    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions);

    /// Whether [`View::main_area`] draws the sheet too, just now.
    fn draws_sheet(&self, _screen: &Screen) -> bool {
        false
    }

    /// Carries out `action` and gives true, or gives false to leave it to the shared code.
    ///
    /// The view on show sees every action. The others see only actions and commands that are a view's own.
    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool;

    /// Keeps its results in step with the session. It is called once a frame, and after every action.
    fn update(&mut self, cx: &mut ViewContext);

    fn on_show(&mut self, _cx: &mut ViewContext) {}

    fn on_hide(&mut self, _cx: &mut ViewContext) {}

    /// Writes its settings into `project`. The marks of its review are saved for it.
    fn save(&self, project: &mut Project);

    /// Takes back all that [`View::save`] wrote, for Undo and Redo.
    fn restore(&mut self, settings: &ProjectSettings);

    /// Follows a change of files, from the recording that its settings were made on.
    fn follow_files(&mut self, _earlier: &Recording) {}

    /// Its own segments, with their undo history. `None` shares the detector's.
    fn review(&self) -> Option<&Review> {
        None
    }

    fn review_mut(&mut self) -> Option<&mut Review> {
        None
    }

    /// Its own timeline, if its time is not the recording's. `None` shares the session's.
    fn timeline(&self) -> Option<&Timeline> {
        None
    }

    fn timeline_mut(&mut self) -> Option<&mut Timeline> {
        None
    }

    /// Whether one of its own commands, or a shared one that it takes over, can be run. `None` leaves it to the shared rule.
    fn availability(&self, _command: Command, _screen: &Screen) -> Option<Availability> {
        None
    }

    /// Whether one of its commands has a tick in the menu.
    fn is_checked(&self, _command: Command) -> bool {
        false
    }

    /// Its name for [`Command::Export`], when that writes something other than clips.
    fn export_label(&self) -> Option<&'static str> {
        None
    }

    /// The totals in the bar at the foot. `None` counts the segments.
    fn tally(&self, _screen: &Screen) -> Option<String> {
        None
    }

    /// Sound that it has laid out in a time of its own. [`Action::PlayArrangementFrom`] plays it.
    fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        None
    }

    /// Sound that is heard in place of the recording. It has one part, stretched to lie in the recording's time.
    fn stand_in(&self) -> Option<&Arc<Arrangement>> {
        None
    }

    /// What it is working on, if that is worth a progress bar.
    fn work(&self) -> Option<Work> {
        None
    }

    /// Cancels its work, which then waits for [`View::resume`].
    fn stop(&mut self) {}

    fn is_stopped(&self) -> bool {
        false
    }

    fn resume(&mut self) {}

    /// Its results other than segments, a line each, for the test that none goes stale.
    #[cfg(test)]
    fn results_text(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether anything is still to arrive from a worker, with or without a progress bar.
    #[cfg(any(test, feature = "bench"))]
    fn is_busy(&self) -> bool {
        self.work().is_some()
    }
}

/// What a view is made from.
pub struct ViewSetup<'a> {
    pub ctx: &'a egui::Context,
    pub recording: &'a Arc<Recording>,
    pub project: &'a Project,
    /// Earmark's own folder for data.
    pub data_folder: &'a Path,
}

impl ViewSetup<'_> {
    /// A review of the project's layer of this kind, or of an empty one.
    pub fn review(&self, layer_kind: LayerKind, segment_kind: &'static dyn SegmentKind) -> Review {
        let layer = self.project.layers.iter().find(|layer| layer.kind == layer_kind).cloned();
        let layers = vec![layer.unwrap_or_else(|| Layer::untouched(layer_kind))];
        Review::new(self.ctx, segment_kind, MarkedSegments::new(self.recording, layers))
    }
}

/// What a view may use while it applies an action or updates.
pub struct ViewContext<'a> {
    pub ctx: &'a egui::Context,
    pub session: &'a mut Session,
    pub playback: Playback,
    pub is_on_show: bool,
    pub preferences: &'a mut Preferences,
    pub notices: &'a mut Notices,
    pub dialog: &'a mut Option<Box<dyn Dialog>>,
    pub files: &'a mut FileJobs,
    /// These are applied next, in order.
    pub actions: &'a mut Actions,
}

impl ViewContext<'_> {
    /// The session's timeline and the detector's segments.
    pub fn screen(&self) -> Screen<'_> {
        self.session.screen(self.preferences.style, self.playback)
    }

    /// The folder that an export dialog starts with.
    pub fn export_folder(&self) -> PathBuf {
        self.files.suggested_folder(self.session.recording())
    }

    pub fn open_dialog(&mut self, dialog: impl Dialog) {
        *self.dialog = Some(Box::new(dialog));
    }

    pub fn play_or_stop_arrangement(&mut self) {
        let is_playing = self.playback.arrangement_secs.is_some();
        self.actions.push(if is_playing { Action::Stop } else { Action::PlayArrangementFrom(0.0) });
    }

    pub fn say_export_is_not_ready(&mut self) {
        self.notices.say(Tone::Hint, "It is still being worked out. Try again in a moment.");
    }

    /// Brings a hidden view on show with its command `show`, and sends `action` again. Gives true, for `apply` to return.
    pub fn show_and_repeat(&mut self, show: Command, action: &Action) -> bool {
        self.actions.extend([show.into(), action.clone()]);
        true
    }
}
