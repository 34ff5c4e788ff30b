//! The app, and one frame of it: take in what the workers have sent, draw, and apply what the user asked for.

mod actions;
mod chrome;
mod command_state;
mod document;
mod file_history;
mod key_releases;
mod listening;
mod opening_notices;
mod preset_jobs;
mod quick_clicks;
mod right_to_left;
mod services;
mod shell;
mod workspace;

use std::collections::VecDeque;
use std::path::PathBuf;

#[cfg(any(test, feature = "bench"))]
pub use document::Document;
use earmark_core::base::{frame_priority, text};
use egui::ViewportCommand;
#[cfg(any(test, feature = "bench"))]
pub use services::Picked;
pub use services::Services;
use shell::Shell;
use workspace::Workspace;

use super::action::{Action, Actions, CloseIntent};
use super::commands::{Command, take_shortcuts};
use super::preferences::{PreferenceSaver, Preferences};
use super::theme;
use super::views::all_commands;

const TITLE_BAR_POINTS: f32 = 60.0;

pub struct App {
    /// It comes before `shell` so that the project is saved before anything else is waited for at exit.
    workspace: Workspace,
    shell: Shell,
    /// Input that waits for the list to be cut and sorted. A key must act on the order that it was meant for.
    waiting: VecDeque<Action>,
    preference_saver: PreferenceSaver,
    title: String,
    has_fitted_screen: bool,
}

impl App {
    pub fn new(ctx: &egui::Context, services: Services, preferences: Preferences, paths: Vec<PathBuf>) -> Self {
        theme::install(ctx);
        ctx.add_plugin(quick_clicks::QuickClicks::default());
        ctx.add_plugin(key_releases::KeyReleases::default());
        ctx.add_plugin(right_to_left::RightToLeft);
        // egui would close the window on Ctrl+Q by itself, also while a question about unsaved work is on show.
        ctx.options_mut(|options| options.quit_shortcuts.clear());
        let mut app = Self {
            preference_saver: PreferenceSaver::new(services.preferences_path.clone(), preferences.clone()),
            workspace: Workspace::default(),
            shell: Shell::new(ctx, services, preferences),
            waiting: VecDeque::new(),
            title: String::new(),
            has_fitted_screen: false,
        };
        if !paths.is_empty() {
            app.apply(Action::Open(paths));
        }
        app
    }

    /// Runs one frame.
    pub fn show(&mut self, ui: &mut egui::Ui) {
        let _frame = frame_priority::Frame::begin();
        theme::follow(ui, self.shell.preferences.theme, self.shell.preferences.scale);
        self.receive();
        // Keys act before drawing, so that their sound does not wait for a frame to be laid out.
        self.apply_input();
        if let Some(document) = self.workspace.document_mut().filter(|_| self.shell.catalogue.page().is_none()) {
            document.follow_playback(&mut self.shell);
        }

        let mut actions = Actions::new();
        chrome::show(ui, &self.workspace, &mut self.shell, &mut actions);
        if !actions.is_empty() {
            ui.ctx().request_repaint();
        }
        actions.into_iter().for_each(|action| self.apply(action));

        if let Some(document) = self.workspace.document_mut() {
            document.session_mut().spectrograms_mut().exchange_thumbnails(ui.ctx());
            document.session_mut().answer_drawing(ui.ctx());
            let is_held = ui.input(|input| input.pointer.any_down() || !input.keys_down.is_empty());
            if !(is_held || ui.ctx().text_edit_focused()) {
                document.review_mut().history_mut().end_gesture();
            }
        }
        self.shell.catalogue.exchange_pictures();
        self.workspace.save_and_close(&mut self.shell);
        self.preference_saver.update(&self.shell.preferences);
        self.update_title();
    }

    /// Carries out `action`, and then any actions that it leads to.
    pub fn apply(&mut self, action: Action) {
        let mut follow_ups = Actions::new();
        actions::carry_out(action, &mut self.workspace, &mut self.shell, &mut follow_ups);
        // The next action must find the view's results as this one left them.
        if let Some(document) = self.workspace.document_mut() {
            document.update_view(&mut self.shell, &mut follow_ups);
        }
        follow_ups.into_iter().for_each(|action| self.apply(action));
    }

    fn receive(&mut self) {
        let mut actions = Actions::new();
        self.workspace.receive(&mut self.shell, !self.waiting.is_empty(), &mut actions);
        self.shell.receive(&mut actions);
        actions::update_catalogue(&self.workspace, &mut self.shell);
        actions.extend(self.shell.services.files_to_open.try_iter().map(Action::Open));
        actions.into_iter().for_each(|action| self.apply(action));
    }

    fn apply_input(&mut self) {
        let input = self.take_input();
        self.waiting.extend(input);
        while self
            .workspace
            .document()
            .is_none_or(|document| document.review().list().is_settled() && !document.session().is_cutting())
            && let Some(action) = self.waiting.pop_front()
        {
            self.apply(action);
            self.shell.ctx.request_repaint();
        }
    }

    /// This frame's shortcuts and dropped files, as actions.
    fn take_input(&self) -> Actions {
        let ctx = &self.shell.ctx;
        let mut actions = Actions::new();
        let is_typing = self.shell.dialog.is_some()
            || ctx.text_edit_focused()
            || egui::Popup::is_any_open(ctx)
            || self.shell.context_menu.is_some();
        if !is_typing {
            actions.extend(take_shortcuts(ctx, all_commands()).into_iter().map(Action::Shortcut));
            actions.extend(ctx.input(|input| input.key_pressed(egui::Key::Escape)).then_some(Action::Escape));
        } else if self.shell.dialog.is_none() {
            actions.extend(take_shortcuts(ctx, &[Command::SearchCatalogue]).into_iter().map(Action::Shortcut));
        }
        let dropped =
            ctx.input(|input| Vec::from_iter(input.raw.dropped_files.iter().map(|file| file.path().to_owned())));
        actions.extend((!dropped.is_empty()).then_some(Action::Drop(dropped)));
        actions
    }

    /// The part of a frame that runs even while the window is hidden: its last edit must still be saved, and it can
    /// still be closed.
    pub fn run_unseen(&mut self) {
        self.guard_closing();
        self.workspace.save_and_close(&mut self.shell);
    }

    /// Holds back a request to close the window until the work is saved, or the user has agreed to lose it.
    fn guard_closing(&mut self) {
        let ctx = self.shell.ctx.clone();
        if ctx.input(|input| input.viewport().close_requested()) && !self.workspace.may_quit(&self.shell) {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.apply(Action::Close(CloseIntent::Quit));
        }
    }

    fn update_title(&mut self) {
        let name = self.workspace.document().map(|document| {
            document.autosave().user_path().map_or_else(|| document.session().recording().name(), text::file_name)
        });
        let title = name.map_or("Earmark".to_owned(), |name| format!("{name} - Earmark"));
        if title != self.title {
            self.shell.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

/// The tests and the benchmarks look inside.
#[cfg(any(test, feature = "bench"))]
impl App {
    pub fn shell(&self) -> &Shell {
        &self.shell
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    pub fn document_mut(&mut self) -> Option<&mut Document> {
        self.workspace.document_mut()
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.workspace.document().is_some_and(|document| document.has_unsaved_work(&self.shell))
    }
}

#[cfg(test)]
impl App {
    pub fn parts_mut(&mut self) -> (&mut Workspace, &mut Shell) {
        (&mut self.workspace, &mut self.shell)
    }

    pub fn waiting_mut(&mut self) -> &mut VecDeque<Action> {
        &mut self.waiting
    }

    pub fn has_waiting_input(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub fn can(&self, command: Command) -> bool {
        command_state::can_run(command, self.workspace.shown(&self.shell), &self.shell)
    }
}

impl eframe::App for App {
    fn logic(&mut self, _: &egui::Context, _: &mut eframe::Frame) {
        self.run_unseen();
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        // The first size may be more than a small screen has, once the title bar is added.
        // Wayland names the screen only once the window is on it.
        if let Some(screen) = ui.input(|input| input.viewport().monitor_size)
            && !std::mem::replace(&mut self.has_fitted_screen, true)
            && ui.max_rect().height() + TITLE_BAR_POINTS > screen.y
        {
            ui.ctx().send_viewport_cmd(ViewportCommand::Maximized(true));
        }
        self.show(ui);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.shell.listening.stop();
        // The window has closed by now, so a failure can only be printed.
        if let Some(Err(error)) = self.workspace.document_mut().map(|document| document.save_now(&self.shell)) {
            eprintln!("earmark: the last changes were not saved: {error}");
        }
    }
}
