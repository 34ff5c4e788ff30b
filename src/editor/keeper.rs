//! Autosave: writes the project on a worker whenever it has changed, one write at a time.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::command::Command;
use super::notice::{Notice, Notices, Tone};
use super::workers::Job;
use crate::base::{Error, Result, text};
use crate::project::Project;
use crate::project::saving::{ProjectFile, Saved};

/// With the write itself, well inside the two seconds that a crash may cost.
const WORK_EVERY: Duration = Duration::from_millis(400);
/// Panning is no work, and must not wear out a card.
const VIEW_EVERY: Duration = Duration::from_secs(10);
const RETRY_EVERY: Duration = Duration::from_secs(1);
const TOPIC: &str = "saving";

/// A project, with a number that stands for its layers so that they are never compared.
pub type State = (u64, Project);

pub struct Autosave {
    /// The window takes the lock only while no write is running.
    project_file: Arc<Mutex<ProjectFile>>,
    /// What is being written, without its layers, and whether to a new file.
    writing: Option<(Job<Saved>, State, bool)>,
    /// Without its layers. `None` if the file must be written even without an edit.
    written: Option<State>,
    last_write: Option<Instant>,
    is_hurried: bool,
    new_path: Option<PathBuf>,
    /// `None` while the project is on the shelf.
    pub own_file: Option<PathBuf>,
    pub exists: bool,
    /// Of the last write.
    pub outcome: Result<Saved>,
}

fn without_layers((revision, project): &State) -> State {
    (*revision, Project { settings: project.settings.clone(), view: project.view.clone(), layers: Vec::new() })
}

impl Autosave {
    pub fn new(project_file: ProjectFile) -> Self {
        let mut keeper = Self {
            project_file: Arc::new(Mutex::new(project_file)),
            writing: None,
            written: None,
            last_write: None,
            is_hurried: false,
            new_path: None,
            own_file: None,
            exists: false,
            outcome: Ok(Saved::InPlace),
        };
        keeper.look_at_home();
        keeper
    }

    /// For a project that has just been opened.
    pub fn count_as_written(&mut self, state: &State) {
        self.written = Some(without_layers(state));
    }

    pub fn has_unsaved_work(&self, (revision, project): &State) -> bool {
        self.written.as_ref().is_none_or(|(then, written)| then != revision || written.settings != project.settings)
    }

    /// The next write does not wait its turn.
    pub fn hurry(&mut self) {
        self.is_hurried = true;
    }

    pub fn move_to(&mut self, path: PathBuf) {
        self.new_path = Some(path);
    }

    pub fn is_busy(&self) -> bool {
        self.writing.is_some() || self.is_hurried || self.new_path.is_some()
    }

    pub fn keep_up_with(&mut self, ctx: &egui::Context, state: State, notices: &mut Notices) {
        if let Some(outcome) = self.writing.as_ref().and_then(|(job, ..)| job.poll()) {
            let (_, written, is_move) = self.writing.take().expect("it was polled");
            self.look_at_home();
            self.written = if outcome.is_ok() { Some(written) } else { self.written.take() };
            match (outcome, is_move) {
                (Err(error), true) => {
                    notices.say(Tone::Failure, format!("The project could not be saved there. {error}"))
                }
                (outcome, _) => {
                    if is_move && let Some(path) = &self.own_file {
                        notices.say(Tone::Done, format!("Saved as {}. Every change now goes there.", path.display()));
                    }
                    self.note(outcome, notices);
                }
            }
        }
        if self.writing.is_some() {
            return;
        }
        let is_hurried = std::mem::take(&mut self.is_hurried);
        let wait = match self.wait(&state) {
            _ if self.new_path.is_some() => Duration::ZERO,
            Some(wait) => self
                .last_write
                .filter(|_| !is_hurried)
                .map_or(Duration::ZERO, |last| wait.saturating_sub(last.elapsed())),
            None => return,
        };
        if wait.is_zero() { self.write(ctx, state) } else { ctx.request_repaint_after(wait) }
    }

    /// Says what has gone wrong, once, and takes that back when it is over.
    pub fn note(&mut self, outcome: Result<Saved>, notices: &mut Notices) {
        if outcome == self.outcome {
            return;
        }
        notices.withdraw(TOPIC);
        let named = |error: &Error| match (error, &self.own_file) {
            (Error::File { cause, .. }, None) => format!("This recording's project: {cause}"),
            (Error::File { path, cause }, _) => format!("{}: {cause}", text::file_name(path)),
            _ => error.to_string(),
        };
        let trouble = match &outcome {
            Ok(Saved::InPlace) => None,
            Ok(Saved::Rescued(error)) => Some((
                Tone::Warning,
                format!(
                    "{}. Your changes are kept on this computer instead, and come back when you open the project here.",
                    named(error)
                ),
            )),
            Err(error) => Some((Tone::Failure, format!("Changes here are not being saved. {}.", named(error)))),
        };
        if let Some((tone, text)) = trouble {
            notices.add(Notice {
                topic: Some(TOPIC),
                ..Notice::new(tone, text).offering("Save as…", Command::SaveAs.into())
            });
        }
        self.outcome = outcome;
    }

    /// For when the program ends, and there is no window left to keep waiting.
    pub fn finish(mut self, state: &State) -> Result<()> {
        if let Some((job, written, _)) = self.writing.take() {
            self.written = job.wait().ok().map(|_| written);
            self.look_at_home();
        }
        if self.has_unsaved_work(state) {
            locked(&self.project_file).note_edit();
        }
        self.wait(state).map_or(Ok(()), |_| locked(&self.project_file).save(&state.1).map(drop))
    }

    /// How long after the last write the next is due, if one is. A look around makes no file.
    fn wait(&self, state: &State) -> Option<Duration> {
        if self.has_unsaved_work(state) {
            return Some(if self.outcome.is_ok() { WORK_EVERY } else { RETRY_EVERY });
        }
        let has_moved = self.written.as_ref().is_some_and(|(_, written)| written.view != state.1.view);
        (has_moved && self.exists && self.outcome == Ok(Saved::InPlace)).then_some(VIEW_EVERY)
    }

    fn write(&mut self, ctx: &egui::Context, state: State) {
        if self.written.is_some() && self.has_unsaved_work(&state) {
            locked(&self.project_file).note_edit();
        }
        let (written, (_, mut project), new_path) = (without_layers(&state), state, self.new_path.take());
        let (is_move, project_file) = (new_path.is_some(), Arc::clone(&self.project_file));
        let job = Job::spawn("autosave", ctx, move |_| {
            // Let go of the window's marks at once, or its next edit would have to copy them.
            project.layers.iter_mut().for_each(|layer| layer.marks = Arc::new(layer.marks.to_vec()));
            match new_path {
                Some(path) => locked(&project_file).save_as(&path, &project),
                None => locked(&project_file).save(&project),
            }
        });
        (self.writing, self.last_write) = (Some((job, written, is_move)), Some(Instant::now()));
    }

    fn look_at_home(&mut self) {
        let project_file = locked(&self.project_file);
        (self.own_file, self.exists) =
            ((!project_file.is_in_store()).then(|| project_file.path().to_owned()), project_file.exists());
    }
}

/// A write that broke down must not stop the next.
fn locked(project_file: &Mutex<ProjectFile>) -> MutexGuard<'_, ProjectFile> {
    project_file.lock().unwrap_or_else(PoisonError::into_inner)
}
