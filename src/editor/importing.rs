//! Text files for the open recording: labels to review, reference labels and set lists.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::action::Action;
use super::app::App;
use super::command::Command;
use super::notice::{Notice, Tone};
use super::workers::Job;
use crate::base::{Error, TextFile, text};

use crate::exchange::labels::{LabelFile, Labels, own_markers};
use crate::project::{Layer, Mode, Segment, SegmentId, SongsSettings};

const LONGEST_SET_LIST_BYTES: usize = 50_000;

pub enum Imported {
    Labels(Fetched),
    SetList(TextFile),
}

enum Purpose {
    Review,
    Reference,
    /// It was imported before, and may have grown since.
    CatchUp,
}

pub struct Fetched {
    path: PathBuf,
    labels: Labels,
    warnings: Vec<Error>,
    purpose: Purpose,
}

impl App {
    pub fn load_reference(&mut self, path: PathBuf) {
        self.fetch_labels(Some(path), Purpose::Reference);
    }

    /// Without a path, the markers in the recording's own files.
    pub fn import_labels(&mut self, path: Option<PathBuf>) {
        self.fetch_labels(path, Purpose::Review);
    }

    fn fetch_labels(&mut self, path: Option<PathBuf>, purpose: Purpose) {
        self.dialog = None;
        let Some(recording) = self.document.as_ref().map(|document| Arc::clone(document.recording())) else { return };
        self.jobs.importing = Some(Job::spawn("labels", &self.ctx, move |_| {
            let (labels, warnings) = match &path {
                Some(path) => LabelFile::read(path)?.on(&recording)?,
                None => (own_markers(&recording)?, Vec::new()),
            };
            let path = path.unwrap_or_else(|| recording.path.clone());
            Ok(Imported::Labels(Fetched { path, labels, warnings, purpose }))
        }));
    }

    pub fn load_set_list(&mut self, path: PathBuf) {
        self.dialog = None;
        self.jobs.importing = Some(Job::spawn("set list", &self.ctx, move |_| {
            let file = TextFile::read(&path)?;
            if file.text().len() > LONGEST_SET_LIST_BYTES {
                Err(Error::file(&path, "it is too long to be a set list"))
            } else {
                Ok(Imported::SetList(file))
            }
        }));
    }

    /// Running the same command again must bring back the verdicts, not a second copy without them.
    pub fn import_once(&mut self, path: PathBuf) {
        self.dialog = None;
        self.show_events();
        let (name, layers) =
            (text::file_name(&path), self.document.iter().flat_map(|document| document.review.marks.layers()));
        let Some(layer) = layers.into_iter().position(|layer| layer.imported_from.as_ref() == Some(&name)) else {
            return self.import_labels(Some(path));
        };
        self.show_layer(layer);
        self.fetch_labels(Some(path.clone()), Purpose::CatchUp);
        let notice =
            Notice::new(Tone::Hint, format!("A file called {name} was imported before, and is shown as you left it."));
        self.notices.add(notice.offering("Import it again", Action::ImportLabelsAgain(path)));
    }

    pub fn receive_import(&mut self) {
        match (self.notices.outcome_of(&mut self.jobs.importing), &mut self.document) {
            (Some(Imported::SetList(file)), Some(document)) => {
                self.notices.report(Tone::Warning, file.warning.as_slice());
                document
                    .set_songs(SongsSettings { set_list: file.text().to_owned(), ..document.songs.settings.clone() });
                self.show_mode(Mode::Songs);
            }
            (Some(Imported::Labels(fetched)), _) => self.take_labels(fetched),
            _ => {}
        }
    }

    /// Adds the rows for audio files that the layer on show has none in.
    fn catch_up(&mut self, name: &str, Labels { columns, mut segments }: Labels) {
        let Some(document) = &self.document else { return };
        let (layer, file_of) =
            (document.review.layer(), |own: &Segment| document.recording().place_of(own.span.start_secs).0);
        let known: HashSet<usize> = layer.marks.iter().map(file_of).collect();
        segments.retain(|own| !known.contains(&file_of(own)));
        if segments.is_empty() || known.is_empty() || layer.name() != name || layer.columns != columns {
            return;
        }
        let told = format!("Added {} of {name}, for files that had none.", text::count(segments.len(), "row"));
        let new = segments.into_iter().map(|own| Segment { id: SegmentId::NEW, ..own }).collect();
        self.mark(|document| {
            let layer = document.review.layer_index();
            document.change_marks(|marks| Some(marks.replace(layer, Vec::new(), new)));
        });
        self.notices.add(Notice::new(Tone::Hint, told).offering("Undo", Command::Undo.into()));
    }

    fn take_labels(&mut self, Fetched { path, labels, warnings, purpose }: Fetched) {
        if let Purpose::CatchUp = purpose {
            return self.catch_up(&text::file_name(&path), labels);
        }
        self.notices.report(Tone::Warning, &warnings);
        self.show_events();
        if let Purpose::Reference = purpose {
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
