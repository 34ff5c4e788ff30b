//! One undo history for a review's marks and for the settings that are changed while it is on show.

use crate::project::{History, SettingsChange};

#[derive(Clone, Debug)]
pub enum UndoStep {
    /// An edit with this name. The marks themselves know how to take it back.
    Marks(String),
    Settings(Box<SettingsChange>),
}

impl UndoStep {
    /// Such as `keeping a segment` or `the change to the threshold`.
    pub fn name(&self) -> String {
        match self {
            Self::Marks(name) => name.clone(),
            Self::Settings(change) => format!("the change to {}", change.name),
        }
    }
}

#[derive(Default)]
pub struct UndoHistory {
    steps: History<UndoStep>,
    /// Whether the drag or the typing that made the newest step is still going on.
    is_gesture_running: bool,
}

impl UndoHistory {
    pub(super) fn record_edit(&mut self, name: &str) {
        self.steps.record(UndoStep::Marks(name.to_owned()));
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
            self.steps.record(UndoStep::Settings(Box::new(change)));
        }
    }

    pub fn end_gesture(&mut self) {
        self.is_gesture_running = false;
    }

    /// The step that would be undone, or with `is_redo` done again.
    pub fn next(&self, is_redo: bool) -> Option<&UndoStep> {
        self.steps.next(is_redo)
    }

    /// Counts the step that [`UndoHistory::next`] gives as undone or done again, and gives it to be carried out.
    pub fn step(&mut self, is_redo: bool) -> Option<UndoStep> {
        let step = self.next(is_redo).cloned();
        self.end_gesture();
        self.steps.step(is_redo, |step| step);
        step
    }
}

/// What the user is told after the step with this name has been undone, or with `is_redo` done again.
pub fn undone_text(name: &str, is_redo: bool) -> String {
    format!("{} {name}.", if is_redo { "Redid" } else { "Undid" })
}
