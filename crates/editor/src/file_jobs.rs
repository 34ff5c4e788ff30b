//! Imports, exports and searches by name, as the window runs them: one of each at a time, whichever view asked.

use std::path::{Path, PathBuf};

use earmark_core::base::{Error, Progress, Result};
use earmark_core::recording::Recording;

use super::action::{Action, Actions};
use super::notices::{Notices, Tone};
use super::tasks::{Job, Work, Worker};

pub struct FileJobs {
    ctx: egui::Context,
    importing: Option<Job<Action>>,
    exporting: Option<Job<Notices>>,
    listening: Option<Job<Action, Action>>,
    /// Exports are offered a subfolder of this.
    export_root: PathBuf,
    last_export_folder: Option<PathBuf>,
}

impl FileJobs {
    pub fn new(ctx: &egui::Context, export_root: PathBuf) -> Self {
        Self {
            ctx: ctx.clone(),
            importing: None,
            exporting: None,
            listening: None,
            export_root,
            last_export_folder: None,
        }
    }

    /// Runs `read` on a worker, in place of any import that is running, and then applies the action that it gives.
    pub fn import(&mut self, read: impl FnOnce(&Worker) -> Result<Action> + Send + 'static) {
        self.importing = Some(Job::spawn("import", &self.ctx, read));
    }

    /// Runs a search by name, in place of any that is running. The actions that it sends and gives are applied.
    pub fn listen(&mut self, search: impl FnOnce(&Worker<Action>) -> Result<Action> + Send + 'static) {
        self.listening = Some(Job::spawn("listen", &self.ctx, search));
    }

    pub fn stop_listening(&mut self) {
        self.listening = None;
    }

    /// Runs `write` on a worker with `folder` made absolute, and then shows the notices that it gives.
    pub fn export(
        &mut self,
        folder: PathBuf,
        write: impl FnOnce(&Path, &Progress) -> Result<Notices> + Send + 'static,
    ) {
        self.last_export_folder = Some(folder.clone());
        self.export_aside(folder, write);
    }

    /// The folder that keeps the clips which were copied to the clipboard.
    pub fn folder_for_copies(&self) -> PathBuf {
        self.export_root.join("Copied clips")
    }

    /// The folder that an export of results from the catalogue starts with.
    pub fn folder_for_found(&self) -> PathBuf {
        self.last_export_folder.clone().unwrap_or_else(|| self.export_root.join("Found"))
    }

    /// An export to a folder that the next export dialog does not start with.
    pub fn export_aside(
        &mut self,
        folder: PathBuf,
        write: impl FnOnce(&Path, &Progress) -> Result<Notices> + Send + 'static,
    ) {
        let work = move |worker: &Worker| write(&std::path::absolute(&folder).unwrap_or(folder), worker.progress());
        self.exporting = Some(Job::spawn("export", &self.ctx, work));
    }

    /// An export whose `write` gives the one file that the notice should name and point to.
    pub fn export_file(
        &mut self,
        folder: PathBuf,
        write: impl FnOnce(&Path, &Progress) -> Result<PathBuf> + Send + 'static,
    ) {
        self.export(folder, |folder, progress| Ok(Notices::of_export(write(folder, progress)?, Default::default())));
    }

    /// The folder that an export dialog starts with.
    pub fn suggested_folder(&self, recording: &Recording) -> PathBuf {
        self.last_export_folder.clone().unwrap_or_else(|| self.export_root.join(recording.stem()))
    }

    pub fn is_exporting(&self) -> bool {
        self.exporting.is_some()
    }

    pub fn work(&self) -> Option<Work> {
        Work::first_running([
            ("Exporting", self.exporting.as_ref().map(Job::share_done)),
            ("Reading", self.importing.as_ref().map(Job::share_done)),
            ("Listening", self.listening.as_ref().map(Job::share_done)),
        ])
    }

    /// Cancels the job that [`FileJobs::work`] gives. An export still says how far it got.
    pub fn cancel(&mut self) {
        match &self.exporting {
            Some(export) => export.cancel(),
            None if self.importing.is_some() => self.importing = None,
            None => self.listening = None,
        }
    }

    /// Shows how a finished export went, and gives the actions of an import and a search.
    pub fn receive(&mut self, notices: &mut Notices) -> Actions {
        if let Some(outcome) = self.exporting.as_ref().and_then(Job::poll) {
            self.exporting = None;
            match outcome {
                Ok(told) => notices.append(told),
                Err(error) => report_failed_export(notices, &error),
            }
        }
        let mut actions = Actions::from_iter(std::iter::from_fn(|| self.listening.as_ref()?.next_message()));
        actions.extend(Job::take_finished(&mut self.listening));
        actions.extend(Job::take_finished(&mut self.importing));
        actions
    }

    /// Drops what belongs to a recording that is being closed. An export goes on.
    pub fn forget_recording(&mut self) {
        self.importing = None;
        self.listening = None;
        self.last_export_folder = None;
    }
}

impl Drop for FileJobs {
    /// Waits for a cancelled export to remove its unfinished file.
    fn drop(&mut self) {
        if let Some(export) = self.exporting.take() {
            export.cancel_and_wait();
        }
    }
}

pub fn report_failed_export(notices: &mut Notices, error: &Error) {
    if *error != Error::Cancelled {
        notices.say(Tone::Failure, format!("The export failed. {error}"));
    }
}
