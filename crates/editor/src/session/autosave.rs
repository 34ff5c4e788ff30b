//! Autosave: writes the project on a worker whenever it has changed, one write at a time.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use earmark_core::base::frame_priority::give_way;
use earmark_core::base::{Error, Result, text};
use earmark_core::project::Project;
use earmark_core::project::saving::{ProjectFile, Saved};

use crate::commands::Command;
use crate::notices::{Notice, Notices, Tone};
use crate::tasks::Job;

/// With the write itself, this is well inside the two seconds that a crash may cost.
const EDITS_EVERY: Duration = Duration::from_millis(400);
/// Panning is not work that can be lost, and must not wear out a memory card.
const VIEW_EVERY: Duration = Duration::from_secs(10);
const RETRY_EVERY: Duration = Duration::from_secs(1);
/// Rescued work is safe on this computer, so its own file is tried again less often.
const RETRY_RESCUED_EVERY: Duration = Duration::from_secs(3);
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

pub struct Autosave {
    /// The window takes the lock only while no write is running.
    file: Arc<Mutex<ProjectFile>>,
    running: Option<Write>,
    /// What was last written, without its layers. `None` if the file must be written even without an edit.
    written: Option<Snapshot>,
    last_write: Option<Instant>,
    is_hurried: bool,
    new_path: Option<PathBuf>,
    path: PathBuf,
    is_in_store: bool,
    file_exists: bool,
    outcome: Result<Saved>,
}

impl Autosave {
    pub fn new(file: ProjectFile) -> Self {
        let mut autosave = Self {
            file: Arc::new(Mutex::new(file)),
            running: None,
            written: None,
            last_write: None,
            is_hurried: false,
            new_path: None,
            path: PathBuf::new(),
            is_in_store: true,
            file_exists: false,
            outcome: Ok(Saved::InPlace),
        };
        autosave.read_file_state();
        autosave
    }

    /// The file that the user chose for the project. `None` while the project is in Earmark's own store.
    pub fn user_path(&self) -> Option<&Path> {
        (!self.is_in_store).then_some(&self.path)
    }

    /// Has the project written even if nothing was edited, and gives the path that it goes to.
    pub fn require_file(&mut self) -> PathBuf {
        self.written = None;
        self.path.clone()
    }

    pub fn file_exists(&self) -> bool {
        self.file_exists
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
        self.running.is_some() || self.is_hurried || self.new_path.is_some()
    }

    /// Takes in a finished write, and starts the next if one is due. Call it once a frame.
    pub fn update(&mut self, ctx: &egui::Context, snapshot: Snapshot, notices: &mut Notices) {
        self.receive(notices);
        if self.running.is_some() {
            return;
        }
        let is_hurried = std::mem::take(&mut self.is_hurried);
        let wait = match (self.pause_before_write(&snapshot), self.last_write) {
            _ if self.new_path.is_some() => Duration::ZERO,
            (None, _) => return,
            (Some(pause), Some(last)) if !is_hurried => pause.saturating_sub(last.elapsed()),
            (Some(_), _) => Duration::ZERO,
        };
        if wait.is_zero() { self.write(ctx, snapshot) } else { ctx.request_repaint_after(wait) }
    }

    fn receive(&mut self, notices: &mut Notices) {
        let Some(outcome) = self.running.as_ref().and_then(|write| write.job.poll()) else { return };
        let Write { snapshot, is_to_new_file, .. } = self.running.take().expect("it was polled");
        self.read_file_state();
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
    pub fn set_outcome(&mut self, outcome: Result<Saved>, notices: &mut Notices) {
        if outcome == self.outcome {
            return;
        }
        notices.withdraw(TOPIC);
        let named = |error: &Error| match (error, self.user_path()) {
            (Error::File { cause, .. }, None) => format!("This recording's project: {cause}"),
            (Error::File { path, cause }, _) => format!("{}: {cause}", text::file_name(path)),
            _ => error.to_string(),
        };
        let trouble = match &outcome {
            Ok(Saved::InPlace) => None,
            Ok(Saved::Rescued(error)) => {
                let rescue =
                    "Your changes are kept on this computer instead, and come back when you open the project here.";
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
            self.read_file_state();
        }
        if self.has_unsaved_work(snapshot) {
            locked(&self.file).note_edit();
        }
        if self.pause_before_write(snapshot).is_some() {
            locked(&self.file).save(&snapshot.project)?;
        }
        Ok(())
    }

    /// How long after the last write the next is due. `None` if none is: only looking around makes no file.
    fn pause_before_write(&self, snapshot: &Snapshot) -> Option<Duration> {
        if self.has_unsaved_work(snapshot) {
            return Some(if self.outcome.is_ok() { EDITS_EVERY } else { RETRY_EVERY });
        }
        if let Ok(Saved::Rescued(_)) = self.outcome {
            return Some(RETRY_RESCUED_EVERY);
        }
        let has_moved = self.written.as_ref().is_some_and(|written| written.project.view != snapshot.project.view);
        (has_moved && self.file_exists && self.outcome == Ok(Saved::InPlace)).then_some(VIEW_EVERY)
    }

    fn write(&mut self, ctx: &egui::Context, snapshot: Snapshot) {
        if self.written.is_some() && self.has_unsaved_work(&snapshot) {
            locked(&self.file).note_edit();
        }
        let without_layers = snapshot.without_layers();
        let mut project = snapshot.project;
        let new_path = self.new_path.take();
        let is_to_new_file = new_path.is_some();
        let file = Arc::clone(&self.file);
        let job = Job::spawn("autosave", ctx, move |_| {
            // Let go of the window's marks at once, or its next edit would have to copy them.
            for layer in &mut project.layers {
                layer.marks = Arc::new(layer.marks.iter().inspect(|_| give_way()).cloned().collect());
            }
            match new_path {
                Some(path) => locked(&file).save_as(&path, &project),
                None => locked(&file).save(&project),
            }
        });
        self.running = Some(Write { job, snapshot: without_layers, is_to_new_file });
        self.last_write = Some(Instant::now());
    }

    /// Copies out what the window shows of the file, since the lock is not to be had during a write.
    fn read_file_state(&mut self) {
        let file = locked(&self.file);
        self.path = file.path().to_owned();
        self.is_in_store = file.is_in_store();
        self.file_exists = file.exists();
    }
}

/// Ignores poisoning, since a write that panicked must not stop the next.
fn locked(file: &Mutex<ProjectFile>) -> MutexGuard<'_, ProjectFile> {
    file.lock().unwrap_or_else(PoisonError::into_inner)
}
