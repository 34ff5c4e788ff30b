//! The method, and the user's corrections to the alignment and the ranking, with undo.

use std::collections::HashMap;

use earmark_core::project::{History, TakesSettings};
use earmark_core::recording::Recording;
use earmark_core::takes::{Corrections, MatchingMethod, Nudge, Preference};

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

    /// Follows the takes from their names in `earlier` to those in `recording`. A name is a path within the folder that
    /// holds all the files, so a file from elsewhere changes them all.
    pub fn follow_names(&mut self, earlier: &Recording, recording: &Recording) {
        let names_by_path = |recording: &Recording| {
            let files = recording.files().iter().enumerate();
            HashMap::<_, _>::from_iter(files.map(|(index, file)| (file.path.clone(), recording.name_of_file(index))))
        };
        let mut names = names_by_path(recording);
        let renamed = names_by_path(earlier).into_iter().filter_map(|(path, name)| Some((name, names.remove(&path)?)));
        let new_names: HashMap<String, String> = renamed.collect();
        for settings in self.history.steps_mut().map(|(_, settings)| settings).chain([&mut self.settings]) {
            let Corrections { rejected, nudges, preferences } = &mut settings.corrections;
            let takes = (rejected.iter_mut().flatten())
                .chain(nudges.iter_mut().map(|nudge| &mut nudge.take))
                .chain(preferences.iter_mut().map(|preference| &mut preference.take));
            for take in takes {
                if let Some(name) = new_names.get(take) {
                    take.clone_from(name);
                }
            }
        }
    }

    /// Starts a step that can be undone.
    fn edit(&mut self, name: &'static str) -> &mut Corrections {
        self.history.record((name, self.settings.clone()));
        &mut self.settings.corrections
    }
}
