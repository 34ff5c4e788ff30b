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
use super::saver::{SavedFile, Saver, SharedSaver, new_id, now};
use crate::base::{Error, Result, text};
use crate::project::catalogue::{Catalogue, Difference, SoundMarks};
use crate::project::{Layer, LayerKind, Project};

/// The marks of one file on the timeline.
#[derive(Clone, Default)]
struct DraftMarks {
    /// `None` if the catalogue has never had any.
    shown: Option<SoundMarks>,
    /// What the catalogue has in their place, if it is to get them.
    behind_at: Option<Arc<SoundMarks>>,
    is_apart: bool,
}

pub(super) struct Draft {
    pub audio: Audio,
    /// For each file on the timeline.
    marks: Vec<DraftMarks>,
    catalogue_id: Option<i64>,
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
        let mut marks =
            Vec::from_iter(catalogued.into_iter().map(|shown| DraftMarks { shown, ..DraftMarks::default() }));
        marks.resize_with(audio.recording.files().len(), DraftMarks::default);
        Ok(Self {
            audio,
            marks,
            catalogue_id,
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
            if let Some(marks) = self.marks.get_mut(index) {
                let shown =
                    SoundMarks::clone(&file.marks).at_rate(self.audio.recording.files()[index].contents.format.rate_hz);
                *marks = DraftMarks { shown: Some(shown), behind_at: file.behind_at.clone(), is_apart: file.is_apart };
            }
        }
    }

    /// Takes the marks that a project file has on each file of the timeline, and gives how they differ from the catalogue's.
    /// `aside` and `is_earlier_state` are as for [`SoundMarks::combined`].
    pub fn take_marks_of_file(
        &mut self,
        filed: Vec<Option<SoundMarks>>,
        if_different: IfDifferent,
        aside: &str,
        is_earlier_state: bool,
    ) -> Vec<Difference> {
        let mut differences = Vec::new();
        for (index, (marks, filed)) in self.marks.iter_mut().zip(filed).enumerate() {
            let Some(filed) = filed else { continue };
            let Some(catalogued) = marks.shown.take() else {
                marks.behind_at = (!filed.is_empty()).then(|| Arc::new(filed.without_marks()));
                marks.shown = Some(filed);
                continue;
            };
            let found = catalogued.differences(&filed, &self.audio.recording.name_of_file(index));
            marks.is_apart = !found.is_empty() && if_different != IfDifferent::Combine;
            if found.is_empty() || marks.is_apart {
                marks.shown = Some(filed);
            } else {
                marks.shown = Some(catalogued.combined(&filed, aside, is_earlier_state));
                marks.behind_at = Some(Arc::new(catalogued));
            }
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
                marks.behind_at.get_or_insert(Arc::new(before));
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
        let (mut id, mut edited, mut project_path) = (new_id(), now(), None);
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
            let DraftMarks { behind_at, is_apart, .. } = self.marks[take].clone();
            SavedFile { id, marks: Arc::clone(&seen[take]), behind_at, is_apart }
        };
        let is_missed = |file: &&SavedFile| matches!(file.id.choice, None | Some(FileChoice::Added));
        let missing =
            self.absent.iter().filter(is_missed).map(|file| (file.id.path.clone(), file.marks.mark_count())).collect();
        let files = ids.into_iter().zip(takes).map(saved).chain(self.absent).collect();
        let state = RecordingState { project: stored, project_path, outdated_digest: None };
        Ready {
            saver: SharedSaver::new(Saver::new(
                (catalogue, self.catalogue_id),
                &recording,
                files,
                (state, self.is_state_stored),
                self.file,
            )),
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
