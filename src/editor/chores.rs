//! Short jobs on files: presets, reference labels, figures. Each ends in a notice or a change of state.

use std::path::PathBuf;
use std::sync::Arc;

use super::app::App;
use super::document::Document;
use super::notice::Tone;
use super::workers::Job;
use crate::base::{Error, Progress, Result};
use crate::detect::PRESETS;
use crate::exchange::audacity::{self, Labels};
use crate::exchange::figure::Figure;
use crate::exchange::preset_store::{Listing, PresetStore};
use crate::exchange::{curve_table, name_part};

/// What can be saved of the view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keepsake {
    Figure,
    Curve,
}

impl App {
    /// Does `change`, which may name a preset to count as chosen, and lists the presets afresh.
    pub fn change_presets(&mut self, change: impl FnOnce(&PresetStore) -> Result<Option<String>> + Send + 'static) {
        let store = self.services.presets.clone();
        self.jobs.presets.push(Job::spawn("presets", &self.ctx, move |_, _| (change(&store), store.list())));
    }

    pub fn load_reference(&mut self, path: PathBuf) {
        self.dialog = None;
        self.jobs.reference =
            Some(Job::spawn("reference", &self.ctx, move |_, _| audacity::read(&path).map(|labels| (path, labels))));
    }

    pub fn save_keepsake(&mut self, keepsake: Keepsake, folder: PathBuf) {
        self.dialog = None;
        let Some(document) = &self.document else { return };
        let stem = format!("{}_{}", file_stem(document), if keepsake == Keepsake::Figure { "figure" } else { "curve" });
        let figure = Figure {
            analysis: Arc::clone(&document.analysis),
            curve: Arc::clone(&document.curve),
            tuning: document.shown.tuning.clone(),
            span: document.viewport.span(),
            axis: document.axis,
            colours: self.preferences.look.colours,
            step: document.step(),
            shows_low_threshold: document.study.shows_low_threshold,
            rows: document.figure_rows(),
        };
        let write = move |progress: &Progress| match keepsake {
            Keepsake::Figure => figure.write(&folder, &stem, progress),
            Keepsake::Curve => curve_table::write(&folder, &stem, &figure.curve, figure.tuning.cut(), progress),
        };
        self.jobs.saving = Some(Job::spawn("save", &self.ctx, move |progress, _| write(progress)));
    }

    pub fn receive_chores(&mut self) {
        while let Some((changed, listing)) = self.jobs.presets.first().and_then(Job::poll) {
            self.jobs.presets.remove(0);
            self.take_presets(changed, listing);
        }
        match Job::finished(&mut self.jobs.reference) {
            Some(Ok((path, labels))) => self.take_reference(path, labels),
            Some(Err(error)) => self.notices.report(Tone::Failure, &[error]),
            None => {}
        }
        match Job::finished(&mut self.jobs.saving) {
            Some(Ok(path)) => self.notices.say(Tone::Done, format!("Saved {}", path.display())),
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(error)) => self.notices.say(Tone::Failure, format!("It could not be saved. {error}")),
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

    fn take_reference(&mut self, path: PathBuf, labels: Labels) {
        let Some(document) = &mut self.document else { return };
        let warnings: Vec<_> = labels.warning_for(document.recording()).into_iter().chain(labels.warnings).collect();
        self.notices.report(Tone::Warning, &warnings);
        document.set_reference(Some((path, labels.segments)));
        self.tab = super::panels::Tab::Compare;
    }
}

/// The recording's name, fit to be part of a file's.
pub fn file_stem(document: &Document) -> String {
    name_part(&document.recording().path.file_stem().unwrap_or_default().to_string_lossy())
}
