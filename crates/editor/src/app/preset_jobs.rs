//! The user's presets are files, so they are changed and listed on a worker.

use std::collections::VecDeque;

use earmark_core::base::Result;
use earmark_core::detect::DetectorParams;
use earmark_core::detect::preset_store::{Listing, PresetStore};

use crate::notices::{Notices, Tone};
use crate::session::DetectorState;
use crate::tasks::Job;

struct Outcome {
    /// A line about each preset that had to be renamed first.
    renamed: Vec<String>,
    /// How the change went, with the name of a preset that is now the chosen one.
    changed: Result<Option<String>>,
    listing: Listing,
}

pub struct PresetJobs {
    ctx: egui::Context,
    store: PresetStore,
    /// Oldest first, so that the last listing is the one that stays.
    jobs: VecDeque<Job<Outcome>>,
}

impl PresetJobs {
    pub fn new(ctx: &egui::Context, store: PresetStore) -> Self {
        Self { ctx: ctx.clone(), store, jobs: VecDeque::new() }
    }

    pub fn list(&mut self) {
        self.change_and_list(|_| Ok(None));
    }

    pub fn save(&mut self, name: String, params: DetectorParams) {
        self.change_and_list(move |store| store.save(&name, &params).map(|_| Some(name)));
    }

    pub fn delete(&mut self, name: String) {
        self.change_and_list(move |store| store.delete(&name).map(|()| None));
    }

    fn change_and_list(&mut self, change: impl FnOnce(&PresetStore) -> Result<Option<String>> + Send + 'static) {
        let store = self.store.clone();
        let work =
            move |_: &_| Ok(Outcome { renamed: store.migrate(), changed: change(&store), listing: store.list() });
        self.jobs.push_back(Job::spawn("presets", &self.ctx, work));
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty()
    }

    /// Hands finished listings to the open recording's detector, if there is one.
    pub fn receive(&mut self, mut detector: Option<&mut DetectorState>, notices: &mut Notices) {
        while let Some(outcome) = self.jobs.front().and_then(Job::poll) {
            self.jobs.pop_front();
            let Some(Outcome { renamed, changed, listing }) = notices.ok_or_report(outcome) else { continue };
            renamed.into_iter().for_each(|line| notices.say(Tone::Warning, line));
            notices.report(Tone::Warning, &listing.failures);
            let chosen = changed.unwrap_or_else(|error| {
                notices.say(Tone::Failure, format!("The presets could not be changed. {error}"));
                None
            });
            if let Some(detector) = &mut detector {
                let presets = listing.presets.into_iter().map(|(_, preset)| preset).collect();
                detector.set_saved_presets(presets, chosen.as_deref());
            }
        }
    }
}

impl Drop for PresetJobs {
    /// Waits for a preset that is being written.
    fn drop(&mut self) {
        self.jobs.drain(..).for_each(Job::cancel_and_wait);
    }
}
