//! The user's corrections to the alignment and the ranking, with undo.

use crate::project::History;
use crate::takes::{Corrections, Nudge, Preference};

/// Takes are named by their files, as in [`Corrections`].
pub struct CorrectionEditor {
    corrections: Corrections,
    /// Each step is all the corrections as they were.
    history: History<Corrections>,
}

impl CorrectionEditor {
    pub fn new(corrections: Corrections) -> Self {
        Self { corrections, history: History::default() }
    }

    pub fn corrections(&self) -> &Corrections {
        &self.corrections
    }

    pub fn history(&self) -> &History<Corrections> {
        &self.history
    }

    pub fn undo(&mut self) {
        self.history.undo(|old| std::mem::replace(&mut self.corrections, old));
    }

    pub fn redo(&mut self) {
        self.history.redo(|new| std::mem::replace(&mut self.corrections, new));
    }

    pub fn reject_match(&mut self, takes: [String; 2]) {
        self.edit().rejected.push(takes);
    }

    pub fn restore_matches(&mut self) {
        self.edit().rejected.clear();
    }

    /// Moves a take by `secs`, on top of its earlier nudges.
    pub fn nudge(&mut self, take: String, secs: f64) {
        let nudges = &mut self.edit().nudges;
        let secs = secs + nudges.extract_if(.., |nudge| nudge.take == take).map(|nudge| nudge.secs).sum::<f64>();
        nudges.extend((secs.abs() > 1e-9).then_some(Nudge { take, secs }));
    }

    pub fn prefer(&mut self, preference: Preference) {
        self.edit().preferences.push(preference);
    }

    /// Starts a step that can be undone.
    fn edit(&mut self) -> &mut Corrections {
        self.history.record(self.corrections.clone());
        &mut self.corrections
    }
}
