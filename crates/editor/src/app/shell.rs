//! The parts of the window that outlast any one recording.

use std::path::{Path, PathBuf};

use earmark_core::base::Result;

use super::listening::Listening;
use super::preset_jobs::PresetJobs;
use super::services::{Picked, Services};
use crate::action::{Actions, FilePick, PickKind, WaitingJob};
use crate::catalogue::CatalogueState;
use crate::commands::ContextMenu;
use crate::dialogs::{Dialog, ModelsDialog, PathDialog};
use crate::file_jobs::FileJobs;
use crate::manual;
use crate::notices::Notices;
use crate::preferences::Preferences;
use crate::tasks::{Job, take_reports};

/// The parts are independent of one another, and are public so that they can be borrowed apart.
pub struct Shell {
    pub ctx: egui::Context,
    pub services: Services,
    pub preferences: Preferences,
    pub notices: Notices,
    pub dialog: Option<Box<dyn Dialog>>,
    /// The right-click menu that is open, and where.
    pub context_menu: Option<(ContextMenu, egui::Pos2)>,
    pub listening: Listening,
    pub files: FileJobs,
    pub presets: PresetJobs,
    pub catalogue: CatalogueState,
    /// Whether the first menu is to open when the menus are next drawn.
    pub menus_want_focus: bool,
    /// The job that the models were last offered for.
    pub waiting_for_models: Option<WaitingJob>,
    picking: Option<Job<(&'static FilePick, Picked)>>,
    handing_over: Option<Job<()>>,
}

impl Shell {
    pub fn new(ctx: &egui::Context, services: Services, preferences: Preferences) -> Self {
        Self {
            ctx: ctx.clone(),
            notices: Notices::default(),
            dialog: None,
            context_menu: None,
            listening: Listening::new(ctx, &services.outputs, &preferences),
            files: FileJobs::new(ctx, services.export_folder.clone()),
            presets: PresetJobs::new(ctx, services.presets.clone()),
            catalogue: CatalogueState::new(ctx, &services.catalogue, &services.cache, &services.models),
            waiting_for_models: None,
            picking: None,
            handing_over: None,
            menus_want_focus: false,
            services,
            preferences,
        }
    }

    pub fn open_dialog(&mut self, dialog: impl Dialog) {
        self.dialog = Some(Box::new(dialog));
    }

    /// Shows the models, or those that `job` waits for.
    pub fn show_models(&mut self, job: Option<WaitingJob>) {
        self.waiting_for_models.clone_from(&job);
        self.open_dialog(ModelsDialog::new(&self.services.models, job));
    }

    pub fn add_model_files(&mut self, files: Vec<PathBuf>) {
        self.open_dialog(
            ModelsDialog::new(&self.services.models, self.waiting_for_models.clone()).adding(&self.ctx, files),
        );
    }

    /// The open dialog, if it has type `T`.
    #[cfg(test)]
    pub fn dialog_as<T: Dialog>(&self) -> Option<&T> {
        (self.dialog.as_deref()? as &dyn std::any::Any).downcast_ref()
    }

    /// Shows the system's file dialog, unless one is open already.
    pub fn pick(&mut self, pick: &'static FilePick) {
        let show_dialog = self.services.pick;
        self.picking
            .get_or_insert_with(|| Job::spawn_launcher("dialog", &self.ctx, move |_| Ok((pick, show_dialog(pick)))));
    }

    #[cfg(test)]
    pub fn is_picking(&self) -> bool {
        self.picking.is_some()
    }

    /// Hands `file` to another program with one of the services' functions.
    pub fn hand_over(&mut self, file: PathBuf, show: fn(&Path) -> Result<()>) {
        self.handing_over = Some(Job::spawn_launcher("opener", &self.ctx, move |_| show(&file)));
    }

    /// Writes out the manual, and opens one of its pages in the browser.
    pub fn show_manual(&mut self, page: &'static str) {
        let folder = self.services.data_folder.join("manual");
        let open_file = self.services.open_file;
        self.handing_over =
            Some(Job::spawn_launcher("manual", &self.ctx, move |_| open_file(&manual::write(&folder, page)?)));
    }

    /// Goes back from the catalogue, if that is on show, to the open recording or the first screen.
    pub fn close_catalogue(&mut self) {
        if self.catalogue.close_page() {
            self.listening.stop();
        }
    }

    /// Drops what belongs to a recording that is being closed.
    pub fn forget_recording(&mut self) {
        self.dialog = None;
        self.context_menu = None;
        self.waiting_for_models = None;
        self.notices = Notices::default();
        self.listening.reset();
        self.files.forget_recording();
        self.preferences.clips.place.clear();
    }

    /// Takes in what its workers have sent, and shows what has gone wrong on any worker.
    pub fn receive(&mut self, actions: &mut Actions) {
        match Job::take_finished(&mut self.picking) {
            Some((pick, Picked::Paths(paths))) => actions.push((pick.action)(paths)),
            Some((pick, Picked::NoDialog)) => self.ask_for_typed_path(pick),
            Some((_, Picked::Cancelled)) | None => {}
        }
        Job::take_finished(&mut self.handing_over);
        actions.extend(self.files.receive(&mut self.notices));
        self.listening.receive(&mut self.notices);
        take_reports(&self.ctx).into_iter().for_each(|report| self.notices.report_from_worker(report));
    }

    fn ask_for_typed_path(&mut self, pick: &'static FilePick) {
        if pick.kind != PickKind::FolderForDialog {
            self.open_dialog(PathDialog::new(pick, true));
        } else if let Some(folder) = self.dialog.as_mut().and_then(|dialog| dialog.folder_mut()) {
            folder.note_no_system_dialog();
        }
    }
}
