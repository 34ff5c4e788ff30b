//! A project while it is being put together from audio, the catalogue, and a project file or a window.

use std::sync::Arc;

use super::audio::{Audio, Opener};
use super::audio_file_id::{AudioFileId, FileChoice};
use super::changed_files::{ChangedFile, Offer};
use super::file_changes::FileChange;
use super::format::Stored;
use super::placing::{is_layer_of, lay_out};
use super::project_file::ProjectFile;
use super::recording_state::RecordingState;
use super::request::{IfDifferent, Ready};
use super::saved_files::{SavedFile, SavedFiles};
use super::saver::{Opened, Saver, SharedSaver, new_id, now};
use crate::base::{Error, Result, text};
use crate::project::catalogue::{Catalogue, Difference, SoundMarks};
use crate::project::{Layer, LayerKind, Project};

/// The marks of one file on the timeline.
#[derive(Clone, Default)]
struct DraftMarks {
    /// `None` if the catalogue has never had any.
    shown: Option<SoundMarks>,
    /// What the catalogue has in their place, if it is to get them.
    last_catalogued: Option<Arc<SoundMarks>>,
    is_apart: bool,
    /// Whether the catalogue has different marks on its tracks.
    has_uneven_tracks: bool,
}

/// How the marks of a project file are set against the catalogue's.
pub(super) struct Comparing {
    pub if_different: IfDifferent,
    /// This and the next are as for [`SoundMarks::combined`].
    pub aside: String,
    pub is_earlier_state: bool,
}

impl Comparing {
    /// What comes of a project's marks on one file, which are `filed` and differ from the `catalogued` ones.
    fn resolve(&self, filed: SoundMarks, catalogued: SoundMarks) -> DraftMarks {
        if self.if_different != IfDifferent::Combine {
            return DraftMarks { shown: Some(filed), is_apart: true, ..DraftMarks::default() };
        }
        let shown = Some(catalogued.combined(&filed, &self.aside, self.is_earlier_state));
        DraftMarks { shown, last_catalogued: Some(Arc::new(catalogued)), ..DraftMarks::default() }
    }

    /// Sets the marks of an absent `file` against the `catalogued` ones, and gives how they differ. What only the catalogue has
    /// does not count, since the project need not hold it.
    pub fn compare_absent(&self, file: &mut SavedFile, catalogued: Option<SoundMarks>) -> Vec<Difference> {
        let Some(catalogued) = catalogued.map(|marks| marks.at_rate(file.marks.rate_hz)) else {
            // If the catalogue has had them, they have been forgotten, or have found their file since.
            file.last_catalogued = (!self.is_earlier_state).then(|| Arc::new(file.marks.without_marks()));
            return Vec::new();
        };
        let mut differences = catalogued.differences(&file.marks, &file.id.name());
        differences.retain(|difference| difference.in_project.is_some());
        if !differences.is_empty() {
            let DraftMarks { shown, last_catalogued, is_apart, .. } =
                self.resolve(SoundMarks::clone(&file.marks), catalogued);
            *file = SavedFile { marks: Arc::new(shown.unwrap_or_default()), last_catalogued, is_apart, ..file.clone() };
        }
        differences
    }
}

pub(super) struct Draft {
    pub audio: Audio,
    /// For each file on the timeline.
    marks: Vec<DraftMarks>,
    catalogue_id: Option<i64>,
    accepted: Vec<Offer>,
    /// The settings, with the index of the file on disk for each of their files.
    pub settings: Option<(RecordingState, Vec<Option<usize>>)>,
    /// Whether the catalogue has these settings for this very recording.
    pub is_state_stored: bool,
    /// Whether an imported layer stays though it has no rows. If not, it was removed while some other recording was open.
    pub keeps_empty_layers: bool,
    pub file: Option<ProjectFile>,
    /// The indices of the files on disk that the user has just added.
    pub added: Vec<usize>,
    pub absent: Vec<SavedFile>,
    pub changed_files: Vec<ChangedFile>,
}

impl Draft {
    /// `audio` with the marks that the catalogue has for it.
    pub fn of(audio: Audio, opener: &mut Opener) -> Result<Self> {
        let (catalogue_id, catalogued) =
            opener.read(|tables| Ok((Some(tables.random_id()?), audio.catalogued_marks(tables)?)))?;
        let mut marks = Vec::from_iter(catalogued.into_iter().map(|(shown, has_uneven_tracks)| DraftMarks {
            shown,
            has_uneven_tracks,
            ..DraftMarks::default()
        }));
        marks.resize_with(audio.recording.files().len(), DraftMarks::default);
        Ok(Self {
            audio,
            marks,
            catalogue_id,
            accepted: Vec::new(),
            settings: None,
            is_state_stored: false,
            keeps_empty_layers: false,
            file: None,
            added: Vec::new(),
            absent: Vec::new(),
            changed_files: Vec::new(),
        })
    }

    /// Takes the marks that a window has for its `files`, in place of the catalogue's. `pairs` has their files on disk.
    ///
    /// The window's undo history may bring back marks as it had them, and must not undo another window's with that.
    pub fn take_marks_of_window(&mut self, files: &[SavedFile], pairs: &[Option<usize>]) {
        for (file, index) in files.iter().zip(pairs).filter_map(|(file, pair)| Some((file, (*pair)?))) {
            // The catalogue may have marks for a file that comes back, of which the window has never known.
            let is_new = !file.has_been_open && file.marks.is_empty();
            if let Some(marks) = self.marks.get_mut(index).filter(|_| !is_new) {
                let shown =
                    SoundMarks::clone(&file.marks).at_rate(self.audio.recording.files()[index].contents.format.rate_hz);
                *marks = DraftMarks {
                    shown: Some(shown),
                    last_catalogued: file.last_catalogued.clone(),
                    is_apart: file.is_apart,
                    has_uneven_tracks: file.lacks_marks_of_take,
                };
            }
        }
    }

    /// Takes the marks that a project file has on each file of the timeline, and gives how they differ from the catalogue's.
    pub fn take_marks_of_file(&mut self, filed: Vec<Option<SoundMarks>>, comparing: &Comparing) -> Vec<Difference> {
        let mut differences = Vec::new();
        for (index, (marks, filed)) in self.marks.iter_mut().zip(filed).enumerate() {
            let Some(filed) = filed else { continue };
            let Some(catalogued) = marks.shown.take() else {
                marks.last_catalogued = (!filed.is_empty()).then(|| Arc::new(filed.without_marks()));
                marks.shown = Some(filed);
                continue;
            };
            let found = catalogued.differences(&filed, &self.audio.recording.name_of_file(index));
            let resolved = if found.is_empty() {
                DraftMarks { shown: Some(filed), ..DraftMarks::default() }
            } else {
                comparing.resolve(filed, catalogued)
            };
            *marks = DraftMarks { has_uneven_tracks: marks.has_uneven_tracks, ..resolved };
            differences.extend(found);
        }
        differences
    }

    /// Adds the marks of `offers` to their files, if those are still as they were when the offers were made.
    pub fn accept(&mut self, offers: &[Offer]) {
        for ((index, file), id) in self.audio.recording.files_on_disk().zip(&self.audio.ids) {
            for offer in offers.iter().filter(|offer| offer.path == file.path && offer.sound.agrees_with(id)) {
                let marks = &mut self.marks[index];
                let before = marks.shown.take().unwrap_or_else(|| offer.marks.without_marks());
                let aside = format!("Marks of an earlier {}", text::file_name(&file.path));
                marks.shown = Some(before.combined(&offer.marks, &aside, false));
                marks.last_catalogued.get_or_insert(Arc::new(before));
                self.accepted.push(offer.clone());
            }
        }
    }

    pub fn finish(mut self, catalogue: &Catalogue) -> Ready {
        let on_disk = self.audio.files();
        let takes = Vec::from_iter(on_disk.iter().map(|(take, _)| *take));
        let mut ids = Vec::from_iter(
            on_disk.iter().zip(&self.audio.ids).map(|((_, file), id)| AudioFileId::of(file, id.clone())),
        );
        self.added.iter().for_each(|&index| ids[index].choice = Some(FileChoice::Added));
        let has_settings = self.settings.is_some();
        let mut warnings = std::mem::take(&mut self.audio.warnings);
        let mut project = Project::default();
        let mut id = new_id();
        let mut edited = now();
        let mut project_path = None;
        if let Some((state, pairs)) = self.settings.take() {
            for (file, index) in
                state.project.files.iter().zip(&pairs).filter_map(|(file, pair)| Some((file, (*pair)?)))
            {
                ids[index].choice = file.choice.filter(|&choice| choice == FileChoice::Added);
            }
            id.clone_from(&state.project.id);
            edited = state.project.edited;
            project_path = state.project_path;
            let settings_error;
            (project, settings_error) =
                state.project.into_project(&self.audio.recording, &self.audio.files_on_timeline(&pairs));
            let path = self.file.as_ref().map_or(&self.audio.recording.path, |file| &file.path);
            warnings.extend(settings_error.map(|cause| Error::file(path, format!("its settings were reset: {cause}"))));
        }
        let recording = Arc::new(self.audio.recording);
        let shown = Vec::from_iter(self.marks.iter_mut().map(|marks| marks.shown.take().unwrap_or_default()));
        let shown_layer =
            listed_layers(&project).nth(project.view.layer).map(|layer| (layer.kind, layer.imported_from.clone()));
        lay_out(&mut project, &recording, &shown);
        let is_absent_in = |layer: &Layer| {
            self.absent.iter().flat_map(|file| &file.marks.lists).any(|list| is_layer_of(layer, &list.key))
        };
        project.layers.retain(|layer| {
            self.keeps_empty_layers || !layer.is_imported() || !layer.is_untouched() || is_absent_in(layer)
        });
        project.view.layer = match shown_layer.filter(|_| has_settings) {
            Some(shown) => listed_layers(&project)
                .position(|layer| (layer.kind, &layer.imported_from) == (shown.0, &shown.1))
                .unwrap_or(0),
            None => most_reviewed_layer(&project),
        };

        // Edits are told from the marks as they come back from the timeline, which rounds their times.
        ids.extend(self.absent.iter().map(|file| file.id.clone()));
        let mut stored = Stored::of(&project, &recording, ids.clone(), &id, edited);
        let seen = Vec::from_iter(stored.take_marks().into_iter().map(Arc::new));
        let saved = |(id, take): (AudioFileId, usize)| {
            let DraftMarks { last_catalogued, is_apart, has_uneven_tracks: lacks_marks_of_take, .. } =
                self.marks[take].clone();
            SavedFile {
                id,
                marks: Arc::clone(&seen[take]),
                last_catalogued,
                is_apart,
                lacks_marks_of_take,
                has_been_open: true,
            }
        };
        let is_missed = |file: &&SavedFile| matches!(file.id.choice, None | Some(FileChoice::Added));
        let missing =
            self.absent.iter().filter(is_missed).map(|file| (file.id.path.clone(), file.marks.mark_count())).collect();
        let files = ids.into_iter().zip(takes).map(saved).chain(self.absent).collect();
        let state = RecordingState { project: stored, project_path, outdated_digest: None };
        let files = SavedFiles::new(&recording, files);
        let opened = Opened { files, state, file: self.file, catalogue_id: self.catalogue_id, accepted: self.accepted };
        Ready {
            saver: SharedSaver::new(Saver::new(catalogue, opened, self.is_state_stored)),
            recording,
            project,
            has_settings,
            is_changed: false,
            missing,
            changed_files: self.changed_files,
            difference_count: 0,
            others: Vec::new(),
            saved_as: None,
            warnings,
            change: FileChange::default(),
        }
    }
}

/// The layers that take turns in the list, which are those that a view's `layer` counts.
fn listed_layers(project: &Project) -> impl Iterator<Item = &Layer> {
    project.layers.iter().filter(|layer| !LayerKind::OF_OTHER_VIEWS.contains(&layer.kind))
}

/// Where the user's work is: the first layer with the most verdicts, or else with the most marks.
fn most_reviewed_layer(project: &Project) -> usize {
    let work = |layer: &Layer| (layer.marks.iter().filter(|mark| mark.verdict.is_some()).count(), layer.marks.len());
    listed_layers(project)
        .enumerate()
        .min_by_key(|(_, layer)| std::cmp::Reverse(work(layer)))
        .map_or(0, |(index, _)| index)
}
