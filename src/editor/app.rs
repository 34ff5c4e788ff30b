//! The window's state, and one frame: take in news, draw, apply what the user asked for.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::ViewportCommand;

use super::action::{Action, Actions, CloseIntent};
use super::apply::Listening;
use super::command::Command;
use super::document::Document;
use super::importing::Imported;
use super::keeper::Autosave;
use super::notice::{Notices, Tone};
use super::opening::Loaded;
use super::panels::{self, Dialog, Tab};
use super::picking::{Pick, Picked};
use super::preferences::{Preferences, Saver};
use super::workers::{Job, JobPanics};
use super::{identify, theme};
use crate::analysis::Cache;
use crate::base::{Result, text};
use crate::detect::Preset;
use crate::exchange::preset_store::{Listing, PresetStore};
use crate::playback::{Device, Event, Outputs, Player};
use crate::project::Mode;
use crate::project::saving::ProjectStore;

const TITLE_BAR_POINTS: f32 = 60.0;

/// All that the window takes from the machine it runs on. Tests supply their own.
pub struct Services {
    pub cache: Cache,
    pub outputs: Arc<dyn Outputs>,
    pub picker: fn(Pick) -> Picked,
    /// Shows a file, or its folder, in another program.
    pub opener: fn(&Path, bool) -> Result<()>,
    pub preferences_path: Option<PathBuf>,
    pub presets: PresetStore,
    pub store: ProjectStore,
    pub sample_folder: PathBuf,
    /// Where tracks go until the user chooses another library.
    pub first_library: PathBuf,
    /// Exports are offered a subfolder of this.
    pub export_folder: PathBuf,
}

#[derive(Default)]
pub struct Jobs {
    pub picking: Option<Job<(Pick, Picked)>>,
    pub opening: Option<Job<Loaded>>,
    pub importing: Option<Job<Imported>>,
    /// Oldest first, so that the last listing is the one that stays.
    pub presets: Vec<Job<(Result<Option<String>>, Listing)>>,
    pub exporting: Option<Job<Notices>>,
    pub listing_devices: Option<Job<Vec<Device>>>,
    pub showing: Option<Job<()>>,
}

pub struct App {
    pub ctx: egui::Context,
    pub services: Services,
    pub preferences: Preferences,
    pub document: Option<Document>,
    /// There is one whenever there is a document.
    pub keeper: Option<Autosave>,
    /// It waits for the project to be saved.
    pub departure: Option<CloseIntent>,
    /// Keys that came while the list was being sorted. They must act on the order that they were meant for.
    pub waiting: VecDeque<Action>,
    /// Those that the user saved.
    pub presets: Vec<Preset>,
    pub tab: Tab,
    pub jobs: Jobs,
    pub dialog: Option<Dialog>,
    pub notices: Notices,
    pub player: Player,
    pub listening: Listening,
    /// Why nothing can be heard, if that is so.
    pub silence: Option<String>,
    pub devices: Vec<Device>,
    /// Whether the view turns the page when the playhead leaves it. Moving the view ends that.
    pub follows_playhead: bool,
    pub last_export_folder: Option<PathBuf>,
    pub menus_want_focus: bool,
    pub may_quit: bool,
    title: String,
    has_met_screen: bool,
    saver: Saver,
}

impl App {
    pub fn new(ctx: &egui::Context, services: Services, preferences: Preferences, paths: Vec<PathBuf>) -> Self {
        theme::install(ctx);
        let waker = ctx.clone();
        let player =
            Player::new(Arc::clone(&services.outputs), preferences.device.clone(), move || waker.request_repaint());
        player.set_volume(preferences.gain());
        let mut app = Self {
            ctx: ctx.clone(),
            saver: Saver::new(services.preferences_path.clone(), preferences.clone()),
            services,
            preferences,
            document: None,
            keeper: None,
            departure: None,
            waiting: VecDeque::new(),
            presets: Vec::new(),
            tab: Tab::default(),
            jobs: Jobs::default(),
            dialog: None,
            notices: Notices::default(),
            player,
            listening: Listening::default(),
            silence: None,
            devices: Vec::new(),
            follows_playhead: false,
            last_export_folder: None,
            menus_want_focus: false,
            may_quit: false,
            title: String::new(),
            has_met_screen: false,
        };
        if !paths.is_empty() {
            app.apply(Action::Open(paths));
        }
        app
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        theme::follow(ui, self.preferences.theme, self.preferences.scale);
        self.receive();
        // Keys act before drawing, so that their sound does not wait for a frame to be laid out.
        let input = self.input();
        self.waiting.extend(input);
        while self.document.as_ref().is_none_or(|document| document.review.lineup.is_settled())
            && let Some(action) = self.waiting.pop_front()
        {
            self.apply(action);
            self.ctx.request_repaint();
        }
        self.follow_arrangement();
        self.follow_playhead();
        let mut actions = Actions::new();
        panels::show(ui, self, &mut actions);
        self.menus_want_focus = false;
        if !actions.is_empty() {
            self.ctx.request_repaint();
        }
        actions.into_iter().for_each(|action| self.apply(action));
        if let Some(document) = &mut self.document {
            document.thumbnails.exchange(&self.ctx);
        }
        self.keep_saved();
        self.saver.keep_up_with(&self.preferences);
        let project = self.keeper.as_ref().and_then(|keeper| keeper.own_file.as_deref()).map(text::file_name);
        let name = project.or_else(|| Some(self.document.as_ref()?.recording().name()));
        let title = name.map_or("Earmark".to_owned(), |name| format!("{name} - Earmark"));
        if title != self.title {
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    /// With nothing open, that of a new recording.
    pub fn mode(&self) -> Mode {
        self.document.as_ref().map_or(Mode::default(), |document| document.mode)
    }

    fn input(&mut self) -> Actions {
        let ctx = &self.ctx;
        let is_typing = self.dialog.is_some() || ctx.text_edit_focused() || egui::Popup::is_any_open(ctx);
        let mut actions: Actions =
            if is_typing { Vec::new() } else { Command::take_pressed(ctx).into_iter().map(Action::from).collect() };
        let dropped: Vec<PathBuf> =
            ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        let is_for_library = self
            .document
            .as_ref()
            .is_some_and(|own| own.mode == Mode::Identify && own.identify.page == identify::Page::Library);
        actions.extend(
            (!dropped.is_empty()).then(|| if is_for_library { Pick::Tracks } else { Pick::Files }.action(dropped)),
        );
        actions
            .extend((!is_typing && ctx.input(|input| input.key_pressed(egui::Key::Escape))).then_some(Action::Escape));
        // A second try at closing, with the question on show, is the answer.
        let is_asking = matches!(self.dialog, Some(Dialog::Leave(CloseIntent::Quit)));
        if ctx.input(|input| input.viewport().close_requested())
            && !self.may_quit
            && !is_asking
            && self.would_lose_work(&CloseIntent::Quit)
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            actions.push(Action::Leave(CloseIntent::Quit));
        }
        actions
    }

    fn receive(&mut self) {
        if let Some((pick, picked)) = self.notices.outcome_of(&mut self.jobs.picking) {
            self.take_pick(pick, picked);
        }
        if let Some(loaded) = self.notices.outcome_of(&mut self.jobs.opening) {
            self.take_loaded(loaded);
        }
        if let Some(devices) = self.notices.outcome_of(&mut self.jobs.listing_devices) {
            self.devices = devices;
        }
        self.notices.outcome_of(&mut self.jobs.showing);
        self.receive_export();
        self.receive_import();
        self.receive_presets();
        JobPanics::take(&self.ctx).into_iter().for_each(|told| self.notices.say(Tone::Failure, told));
        for event in self.player.events() {
            match event {
                Event::Output(outcome) => self.silence = outcome.err(),
                Event::Unreadable(error) => self.notices.report(Tone::Failure, &[error]),
            }
        }
        if let Some(document) = &mut self.document {
            document.receive(&self.ctx, &mut self.notices, !self.waiting.is_empty());
        }
    }

    fn follow_playhead(&mut self) {
        let (Some(secs), Some(document)) = (self.player.playhead_secs(), &mut self.document) else { return };
        self.ctx.request_repaint();
        let view = document.viewport.span();
        // A view that the playhead crosses in a blink is being studied, not followed.
        if self.follows_playhead && !view.contains(secs) && view.length_secs() / self.listening.speed > 1.0 {
            document.viewport.show(view.shifted(secs - 0.02 * view.length_secs() - view.start_secs));
        }
    }
}

impl eframe::App for App {
    /// A hidden window is not drawn, but its last edit must still be saved.
    fn logic(&mut self, _: &egui::Context, _: &mut eframe::Frame) {
        self.keep_saved();
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        // The first size may be more than a small screen has, once the title bar is added.
        // Wayland names the screen only once the window is on it.
        if let Some(screen) = ui.input(|input| input.viewport().monitor_size)
            && !std::mem::replace(&mut self.has_met_screen, true)
            && ui.max_rect().height() + TITLE_BAR_POINTS > screen.y
        {
            self.ctx.send_viewport_cmd(ViewportCommand::Maximized(true));
        }
        self.show(ui);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.player.stop();
        self.save_at_exit();
        if let Some(export) = self.jobs.exporting.take() {
            export.cancel_and_wait();
        }

        self.jobs.presets.drain(..).for_each(Job::cancel_and_wait);
    }
}
