//! Autosave: writes the project on a worker whenever it has changed, one write at a time.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use earmark_core::base::frame_priority::give_way;
use earmark_core::base::{Error, Result, text};
use earmark_core::project::Project;
use earmark_core::project::saving::{Saved, SharedSaver};

use crate::commands::Command;
use crate::notices::{Notice, Notices, Tone};
use crate::tasks::Job;

/// With the write itself, this is well inside the second that a crash may cost.
const EDITS_EVERY: Duration = Duration::from_millis(250);
/// Panning is not work that can be lost, and must not wear out a memory card.
const VIEW_EVERY: Duration = Duration::from_secs(10);
const RETRY_EVERY: Duration = Duration::from_secs(1);
/// Work that is safe in one place is tried again less often in the other.
const RETRY_PARTLY_SAVED_EVERY: Duration = Duration::from_secs(3);
/// An edit waits no longer than about this for the saver's deferred work.
const DEFERRED_WORK_AT_ONCE: Duration = Duration::from_millis(50);
const DEFERRED_WORK_AT_EXIT: Duration = Duration::from_secs(1);
const TOPIC: &str = "saving";

/// A project at one moment.
pub struct Snapshot {
    pub project: Project,
    /// Rises with every edit to the layers, so that those never have to be compared.
    pub revision: u64,
}

impl Snapshot {
    fn without_layers(&self) -> Self {
        let Project { settings, view, .. } = &self.project;
        Self { project: Project { settings: settings.clone(), view: view.clone(), layers: Vec::new() }, ..*self }
    }
}

struct Write {
    job: Job<Saved>,
    /// What is being written, without its layers.
    snapshot: Snapshot,
    is_to_new_file: bool,
}

#[derive(Default)]
struct SaverState {
    path: Option<PathBuf>,
    has_stored_work: bool,
    keeps_view: bool,
    has_deferred_work: bool,
}

pub struct Autosave {
    /// The window takes the lock only while no write is running.
    saver: SharedSaver,
    running: Option<Write>,
    deferred_work: Option<Job<()>>,
    /// What was last written, without its layers. `None` if the file must be written even without an edit.
    written: Option<Snapshot>,
    last_write: Option<Instant>,
    is_hurried: bool,
    new_path: Option<PathBuf>,
    /// What the saver last said, since its lock is not to be had during a write.
    state: SaverState,
    outcome: Result<Saved>,
}

impl Autosave {
    pub fn new(saver: SharedSaver) -> Self {
        let mut autosave = Self {
            saver,
            deferred_work: None,
            running: None,
            written: None,
            last_write: None,
            is_hurried: false,
            new_path: None,
            state: SaverState::default(),
            outcome: Ok(Saved::Everywhere),
        };
        autosave.read_saver_state();
        autosave
    }

    /// The project file, if there is one.
    pub fn user_path(&self) -> Option<&Path> {
        self.state.path.as_deref()
    }

    /// Has the project saved even if nothing was edited, and gives what it can then be opened again from.
    pub fn require_save(&mut self) -> SharedSaver {
        self.written = None;
        self.saver.clone()
    }

    pub fn has_stored_work(&self) -> bool {
        self.state.has_stored_work
    }

    /// How the last write went.
    pub fn outcome(&self) -> &Result<Saved> {
        &self.outcome
    }

    /// Says that the file holds `snapshot` already, as it does for a project that has just been opened.
    pub fn count_as_written(&mut self, snapshot: &Snapshot) {
        self.written = Some(snapshot.without_layers());
    }

    /// Whether `snapshot` has edits or settings that are not on disk. A moved viewport does not count.
    pub fn has_unsaved_work(&self, snapshot: &Snapshot) -> bool {
        self.written.as_ref().is_none_or(|written| {
            written.revision != snapshot.revision || written.project.settings != snapshot.project.settings
        })
    }

    /// Makes the next write at once, without the usual pause after the last.
    pub fn hurry(&mut self) {
        self.is_hurried = true;
    }

    /// Writes the project to `path` from now on.
    pub fn move_to(&mut self, path: PathBuf) {
        self.new_path = Some(path);
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some() || self.deferred_work.is_some() || self.is_hurried || self.new_path.is_some()
    }

    /// Takes in a finished write, and starts the next if one is due. Call it once a frame.
    pub fn update(&mut self, ctx: &egui::Context, snapshot: Snapshot, notices: &mut Notices) {
        self.receive(notices);
        if self.running.is_some() || self.deferred_work.is_some() {
            return;
        }
        let is_hurried = std::mem::take(&mut self.is_hurried);
        let wait = match (self.pause_before_write(&snapshot), self.last_write) {
            _ if self.new_path.is_some() => Duration::ZERO,
            _ if self.state.has_deferred_work && !is_hurried && !self.has_unsaved_work(&snapshot) => {
                return self.start_deferred_work(ctx);
            }
            (None, _) => return,
            (Some(pause), Some(last)) if !is_hurried => pause.saturating_sub(last.elapsed()),
            (Some(_), _) => Duration::ZERO,
        };
        if wait.is_zero() { self.write(ctx, snapshot) } else { ctx.request_repaint_after(wait) }
    }

    fn start_deferred_work(&mut self, ctx: &egui::Context) {
        let saver = self.saver.clone();
        self.deferred_work = Some(Job::spawn("catalogue", ctx, move |_| {
            saver.lock().do_deferred_work(DEFERRED_WORK_AT_ONCE);
            Ok(())
        }));
    }

    fn receive(&mut self, notices: &mut Notices) {
        if let Some(outcome) = self.deferred_work.as_ref().and_then(Job::poll) {
            self.deferred_work = None;
            self.read_saver_state();
            // After a panic it would only be tried again and again.
            self.state.has_deferred_work &= outcome.is_ok();
        }
        let Some(outcome) = self.running.as_ref().and_then(|write| write.job.poll()) else { return };
        let Write { snapshot, is_to_new_file, .. } = self.running.take().expect("it was polled");
        self.read_saver_state();
        if outcome.is_ok() {
            self.written = Some(snapshot);
        }
        match outcome {
            Err(error) if is_to_new_file => {
                notices.say(Tone::Failure, format!("The project could not be saved there. {error}"));
            }
            outcome => {
                if is_to_new_file && let Some(path) = self.user_path() {
                    notices.say(Tone::Done, format!("Saved as {}. Every change now goes there.", path.display()));
                }
                self.set_outcome(outcome, notices);
            }
        }
    }

    /// Says what has gone wrong, once, and takes that back when it is over.
    fn set_outcome(&mut self, outcome: Result<Saved>, notices: &mut Notices) {
        if outcome == self.outcome {
            return;
        }
        notices.withdraw(TOPIC);
        let named = |error: &Error| match error {
            Error::File { path, cause } => format!("{}: {cause}", text::file_name(path)),
            _ => error.to_string(),
        };
        let trouble = match &outcome {
            Ok(Saved::Everywhere) => None,
            Ok(Saved::OnlyInFile(error)) => Some(Notice::new(
                Tone::Warning,
                format!("{}. Your changes are only in the project file.", named(error)),
            )),
            Ok(Saved::OnlyInCatalogue(error)) => {
                let rescue = "Your changes are in the catalogue on this computer, but not in the project file.";
                Some(Notice::new(Tone::Warning, format!("{}. {rescue}", named(error))))
            }
            Err(error) => {
                Some(Notice::new(Tone::Failure, format!("Changes here are not being saved. {}.", named(error))))
            }
        };
        if let Some(notice) = trouble {
            notices.add(Notice { topic: Some(TOPIC), ..notice.offering("Save as…", Command::SaveAs.into()) });
        }
        self.outcome = outcome;
    }

    /// Writes what is unsaved on this thread. It is for when the program ends, and no window is left to keep waiting.
    pub fn finish(&mut self, snapshot: &Snapshot) -> Result<()> {
        if let Some(write) = self.running.take() {
            self.outcome = write.job.wait();
            self.written = self.outcome.is_ok().then_some(write.snapshot);
            self.read_saver_state();
        }
        if self.has_unsaved_work(snapshot) {
            self.saver.lock().note_edit();
        }
        if self.pause_before_write(snapshot).is_some() {
            self.saver.lock().save(&snapshot.project)?;
        }
        self.saver.lock().do_deferred_work(DEFERRED_WORK_AT_EXIT);
        Ok(())
    }

    /// How long after the last write the next is due. `None` if none is: only looking around stores nothing.
    fn pause_before_write(&self, snapshot: &Snapshot) -> Option<Duration> {
        if self.has_unsaved_work(snapshot) {
            return Some(if self.outcome.is_ok() { EDITS_EVERY } else { RETRY_EVERY });
        }
        if let Ok(Saved::OnlyInCatalogue(_) | Saved::OnlyInFile(_)) = self.outcome {
            return Some(RETRY_PARTLY_SAVED_EVERY);
        }
        let has_moved = self.written.as_ref().is_some_and(|written| written.project.view != snapshot.project.view);
        (has_moved && self.state.keeps_view && self.outcome.is_ok()).then_some(VIEW_EVERY)
    }

    fn write(&mut self, ctx: &egui::Context, snapshot: Snapshot) {
        if self.has_unsaved_work(&snapshot) {
            self.saver.lock().note_edit();
        }
        let without_layers = snapshot.without_layers();
        let mut project = snapshot.project;
        let new_path = self.new_path.take();
        let is_to_new_file = new_path.is_some();
        let saver = self.saver.clone();
        let job = Job::spawn("autosave", ctx, move |_| {
            // Let go of the window's marks at once, or its next edit would have to copy them.
            for layer in &mut project.layers {
                layer.marks = Arc::new(layer.marks.iter().inspect(|_| give_way()).cloned().collect());
            }
            let mut saver = saver.lock();
            let saved = match new_path {
                Some(path) => saver.save_as(&path, &project),
                None => saver.save(&project),
            };
            // The landmarks of a verdict must not wait, since the recording may be closed next.
            saved.inspect(|_| saver.do_deferred_work(DEFERRED_WORK_AT_ONCE))
        });
        self.running = Some(Write { job, snapshot: without_layers, is_to_new_file });
        self.last_write = Some(Instant::now());
    }

    fn read_saver_state(&mut self) {
        let saver = self.saver.lock();
        self.state = SaverState {
            path: saver.path().map(Path::to_owned),
            has_stored_work: saver.has_stored_work(),
            keeps_view: saver.keeps_view(),
            has_deferred_work: saver.has_deferred_work(),
        };
    }
}
