//! Short jobs on files: presets, labels, figures. Each ends in a notice or a change of state.

use std::path::PathBuf;
use std::sync::Arc;

use super::action::Action;
use super::app::App;
use super::document::Document;
use super::notice::{Notice, Tone};
use super::workers::Job;
use crate::base::{Error, Result, TextFile, text};
use crate::detect::PRESETS;

use crate::exchange::labels::{LabelFile, Labels, own_markers};
use crate::exchange::preset_store::{Listing, PresetStore};
use crate::project::{Layer, Mode, SongsSettings};

const LONGEST_SET_LIST_BYTES: usize = 50_000;

/// Labels that have been read for the open recording.
pub struct Fetched {
    path: PathBuf,
    labels: Labels,
    warnings: Vec<Error>,
    is_reference: bool,
}

impl App {
    /// Does `change`, which may name a preset to count as chosen, and lists the presets afresh.
    pub fn change_presets(&mut self, change: impl FnOnce(&PresetStore) -> Result<Option<String>> + Send + 'static) {
        let store = self.services.presets.clone();
        self.jobs.presets.push(Job::spawn("presets", &self.ctx, move |_, _| (change(&store), store.list())));
    }

    pub fn load_reference(&mut self, path: PathBuf) {
        self.fetch_labels(Some(path), true);
    }

    /// Without a path, the markers in the recording's own files.
    pub fn import_labels(&mut self, path: Option<PathBuf>) {
        self.fetch_labels(path, false);
    }

    fn fetch_labels(&mut self, path: Option<PathBuf>, is_reference: bool) {
        self.dialog = None;
        let Some(recording) = self.document.as_ref().map(|document| Arc::clone(document.recording())) else { return };
        self.jobs.labels = Some(Job::spawn("labels", &self.ctx, move |_, _| {
            let (labels, warnings) = match &path {
                Some(path) => LabelFile::read(path)?.on(&recording)?,
                None => (own_markers(&recording)?, Vec::new()),
            };
            Ok(Fetched { path: path.unwrap_or_else(|| recording.path.clone()), labels, warnings, is_reference })
        }));
    }

    pub fn load_set_list(&mut self, path: PathBuf) {
        self.dialog = None;
        self.jobs.set_list = Some(Job::spawn("set list", &self.ctx, move |_, _| {
            let file = TextFile::read(&path)?;
            if file.text().len() > LONGEST_SET_LIST_BYTES {
                Err(Error::file(&path, "it is too long to be a set list"))
            } else {
                Ok(file)
            }
        }));
    }

    pub fn receive_chores(&mut self) {
        match (Job::finished(&mut self.jobs.set_list), &mut self.document) {
            (Some(Ok(file)), Some(document)) => {
                self.notices.report(Tone::Warning, file.warning.as_slice());
                document.set_mode(Mode::Songs);
                document
                    .set_songs(SongsSettings { set_list: file.text().to_owned(), ..document.songs.settings.clone() });
            }
            (Some(Err(error)), _) => self.notices.report(Tone::Failure, &[error]),
            _ => {}
        }
        while let Some((changed, listing)) = self.jobs.presets.first().and_then(Job::poll) {
            self.jobs.presets.remove(0);
            self.take_presets(changed, listing);
        }
        match Job::finished(&mut self.jobs.labels) {
            Some(Ok(fetched)) => self.take_labels(fetched),
            Some(Err(error)) => self.notices.report(Tone::Failure, &[error]),
            None => {}
        }
        match Job::finished(&mut self.jobs.saving) {
            Some(Ok(path)) => {
                let mut notice = Notice::new(Tone::Done, format!("Saved {}", path.display()));
                if path.extension().is_some_and(|own| own == "html") {
                    notice = notice.offering("Open the page", Action::OpenPage(path.clone()));
                }
                self.notices.add(notice.offering("Show in folder", Action::ShowInFolder(path)));
            }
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

    fn take_labels(&mut self, Fetched { path, labels, warnings, is_reference }: Fetched) {
        self.notices.report(Tone::Warning, &warnings);
        self.show_events();
        if is_reference {
            self.document
                .iter_mut()
                .for_each(|document| document.set_reference(Some((path.clone(), labels.unrejected()))));
            self.show_layer(0);
            self.tab = super::panels::Tab::Compare;
        } else if !labels.segments.is_empty() {
            self.mark(|document| {
                let (name, layers) = (text::file_name(&path), document.review.marks.layers());
                let mut names = std::iter::once(name.clone()).chain((2..).map(|copy| format!("{name} ({copy})")));
                let name = names
                    .find(|name| layers.iter().all(|layer| layer.name() != name))
                    .expect("the numbers do not run out");
                document.change_marks(|marks| {
                    Some(marks.add_layer(Layer::imported(name, labels.columns, labels.segments)))
                });
                // Whoever imports detections has come to look at each.
                document.follows_selection = true;
                document.viewport.show(document.recording().span());
            });
        }
    }
}
