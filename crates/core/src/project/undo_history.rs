//! One undo history for a set of marks and for the settings that are changed while they are on show.

use super::saving::FileChange;
use super::{History, Marks, SettingsChange};

#[derive(Clone, Debug)]
pub enum UndoStep {
    /// An edit with this name. The marks themselves know how to take it back.
    Marks(String),
    Settings(Box<SettingsChange>),
    /// The steps beyond it are of another timeline, and are set aside until that is back.
    Files(FileChange),
}

impl UndoStep {
    /// Such as `keeping a segment` or `the change to the threshold`.
    pub fn name(&self) -> String {
        match self {
            Self::Marks(name) => name.clone(),
            Self::Settings(change) => format!("the change to {}", change.name),
            Self::Files(change) => change.name(),
        }
    }
}

#[derive(Default)]
pub struct UndoHistory {
    steps: History<UndoStep>,
    /// The changes of files that come before the first of the steps, and after the last.
    files_before: Option<UndoStep>,
    files_after: Option<UndoStep>,
    /// Whether the drag or the typing that made the newest step is still going on.
    is_gesture_running: bool,
}

impl UndoHistory {
    pub(super) fn record_edit(&mut self, name: &str) {
        self.record(UndoStep::Marks(name.to_owned()));
        self.is_gesture_running = false;
    }

    /// Changes of one setting within one gesture make one step.
    pub fn record_settings(&mut self, change: SettingsChange) {
        let change = match self.steps.next(false) {
            Some(UndoStep::Settings(earlier)) if self.is_gesture_running && earlier.name == change.name => {
                let both = earlier.followed_by(&change);
                self.steps.forget_last();
                both
            }
            _ => Some(change),
        };
        self.is_gesture_running = change.is_some();
        if let Some(change) = change {
            self.record(UndoStep::Settings(Box::new(change)));
        }
    }

    fn record(&mut self, step: UndoStep) {
        self.steps.record(step);
        self.files_after = None;
    }

    /// Notes that `change` has made the timeline which this history is of.
    pub fn start_with(&mut self, change: FileChange) {
        self.files_before = Some(UndoStep::Files(change));
    }

    /// Notes that `change` has ended the timeline which this history is of.
    pub fn end_with(&mut self, change: FileChange) {
        self.steps.forget_redo_steps();
        self.files_after = Some(UndoStep::Files(change));
    }

    pub fn end_gesture(&mut self) {
        self.is_gesture_running = false;
    }

    /// The step that would be undone, or with `is_redo` done again.
    pub fn next(&self, is_redo: bool) -> Option<&UndoStep> {
        self.steps.next(is_redo).or(if is_redo { &self.files_after } else { &self.files_before }.as_ref())
    }

    /// Counts the step that [`UndoHistory::next`] gives as undone or done again, and gives it to be carried out.
    pub fn step(&mut self, is_redo: bool) -> Option<UndoStep> {
        let step = self.next(is_redo).cloned();
        self.end_gesture();
        self.steps.step(is_redo, |step| step);
        step
    }
}

/// Marks with their undo history, set aside while the timeline has other files.
pub struct MarksWithHistory {
    pub marks: Marks,
    pub history: UndoHistory,
}
