//! The user's own presets, which are files, and so are changed and listed on a worker.

use super::app::App;
use super::document::Document;
use super::notice::Tone;
use super::workers::Job;
use crate::base::Result;
use crate::detect::PRESETS;
use crate::exchange::preset_store::{Listing, PresetStore};

impl App {
    /// Does `change`, which may name a preset to count as chosen, and lists the presets afresh.
    pub fn change_presets(&mut self, change: impl FnOnce(&PresetStore) -> Result<Option<String>> + Send + 'static) {
        let store = self.services.presets.clone();
        self.jobs.presets.push(Job::spawn("presets", &self.ctx, move |_| Ok((change(&store), store.list()))));
    }

    pub fn receive_presets(&mut self) {
        while let Some(outcome) = self.jobs.presets.first().and_then(Job::poll) {
            self.jobs.presets.remove(0);
            outcome.into_iter().for_each(|(changed, listing)| self.take_presets(changed, listing));
        }
    }

    fn take_presets(&mut self, changed: Result<Option<String>>, Listing { presets, failures }: Listing) {
        self.presets = presets.into_iter().map(|(_, preset)| preset).collect();
        self.notices.report(Tone::Warning, &failures);
        match changed {
            Ok(name) => {
                let Some(document) = &mut self.document else { return };
                // The document's own may just have been saved, replaced or deleted.
                let name = name.as_ref().unwrap_or(&document.preset.name);
                document.preset = PRESETS
                    .iter()
                    .chain(&self.presets)
                    .find(|preset| preset.is_called(name))
                    .unwrap_or(Document::first_preset())
                    .clone();
            }
            Err(error) => self.notices.say(Tone::Failure, format!("The presets could not be changed. {error}")),
        }
    }
}
