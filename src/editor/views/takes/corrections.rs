//! The method, and the user's corrections to the alignment and the ranking, with undo.

use crate::project::{History, TakesSettings};
use crate::takes::{Corrections, MatchingMethod, Nudge, Preference};

/// Takes are named by their files, as in [`Corrections`].
pub struct CorrectionEditor {
    settings: TakesSettings,
    /// Each step has a name, and all the settings as they were.
    history: History<(&'static str, TakesSettings)>,
}

impl CorrectionEditor {
    pub fn new(settings: TakesSettings) -> Self {
        Self { settings, history: History::default() }
    }

    pub fn settings(&self) -> &TakesSettings {
        &self.settings
    }

    pub fn corrections(&self) -> &Corrections {
        &self.settings.corrections
    }

    /// The name of the step that would be undone, or with `is_redo` done again.
    pub fn next_step(&self, is_redo: bool) -> Option<&'static str> {
        self.history.next(is_redo).map(|&(name, _)| name)
    }

    pub fn undo(&mut self, is_redo: bool) {
        let swap = |(name, settings)| (name, std::mem::replace(&mut self.settings, settings));
        self.history.step(is_redo, swap);
    }

    pub fn use_method(&mut self, method: MatchingMethod) {
        if method != self.settings.method {
            self.edit("the change to the method");
            self.settings.method = method;
        }
    }

    pub fn reject_match(&mut self, takes: [String; 2]) {
        self.edit("rejecting a match").rejected.push(takes);
    }

    pub fn restore_matches(&mut self) {
        self.edit("bringing back the rejected matches").rejected.clear();
    }

    /// Moves a take by `secs`, on top of its earlier nudges.
    pub fn nudge(&mut self, take: String, secs: f64) {
        let nudges = &mut self.edit("nudging a take").nudges;
        let secs = secs + nudges.extract_if(.., |nudge| nudge.take == take).map(|nudge| nudge.secs).sum::<f64>();
        nudges.extend((secs.abs() > 1e-9).then_some(Nudge { take, secs }));
    }

    pub fn prefer(&mut self, preference: Preference) {
        self.edit("choosing the best take").preferences.push(preference);
    }

    /// Starts a step that can be undone.
    fn edit(&mut self, name: &'static str) -> &mut Corrections {
        self.history.record((name, self.settings.clone()));
        &mut self.settings.corrections
    }
}
