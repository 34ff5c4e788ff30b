//! The settings and the view that the catalogue keeps for a recording, and which of those belong to audio that is opened.
//!
//! They hold no marks, so a wrong guess here can move none.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::audio::{Audio, Opener};
use super::audio_file_id::{AudioFileId, FileChoice};
use super::format::Stored;
use crate::base::Result;
use crate::project::catalogue::{Fault, Tables};

/// The catalogue holds it as JSON: a change to it raises `VERSION` in `catalogue/database.rs`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct RecordingState {
    /// Without its marks, and with absolute paths.
    pub project: Stored,
    /// The project file that it was last saved to or opened from.
    pub project_path: Option<String>,
    /// The digest of that file, if it lacks changes that could not be written to it.
    pub outdated_digest: Option<String>,
}

impl RecordingState {
    pub fn store(&self, tables: Tables) -> Result<(), Fault> {
        let Stored { id, recording, files, edited, .. } = &self.project;
        tables.set_recording(
            id,
            recording,
            files.iter().map(|file| file.id().short_part().to_owned()).collect(),
            *edited,
            self,
        )
    }
}

/// A state that may belong to some audio.
pub(super) struct Candidate {
    pub state: RecordingState,
    /// For each of its files, the index of the file on disk that holds its sound.
    pub pairs: Vec<Option<usize>>,
}

impl Candidate {
    /// The likeliest of the states that belong to `audio`.
    pub fn for_audio(audio: &Audio, opener: &mut Opener) -> Result<Option<Self>> {
        let ids = audio.ids.iter().chain(audio.old_ids.iter().flatten());
        let members = BTreeSet::from_iter(ids.map(|id| id.short_part().to_owned()));
        let states: Vec<RecordingState> = opener.read(|tables| tables.recordings_with(&members))?;
        let candidates = states.into_iter().map(|state| Self { pairs: audio.pair(&state.project.files), state });
        let rank = |candidate: &Self| {
            (candidate.has_path_of(audio), candidate.has_files_of(audio), candidate.state.project.edited)
        };
        let likeliest = candidates
            .filter(|candidate| candidate.is_of(audio))
            .max_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("JSON has no NaN"));
        Ok(likeliest)
    }

    fn files(&self) -> impl Iterator<Item = (&AudioFileId, Option<usize>)> {
        self.state.project.files.iter().zip(self.pairs.iter().copied())
    }

    fn has_path_of(&self, audio: &Audio) -> bool {
        Path::new(&self.state.project.recording) == audio.recording.path
    }

    /// How many files it shares with `audio`, and how many the larger of the two has. Files that the user added or removed
    /// count only if they are shared, so that what was first opened still leads to the state.
    fn shared_and_most(&self, audio: &Audio) -> [usize; 2] {
        let expected = self.files().filter(|(file, pair)| pair.is_some() || file.choice.is_none()).count();
        [self.pairs.iter().flatten().count(), expected.max(audio.ids.len())]
    }

    fn has_files_of(&self, audio: &Audio) -> bool {
        let [shared, most] = self.shared_and_most(audio);
        let has_first_files = self.files().any(|(file, pair)| pair.is_some() && file.choice != Some(FileChoice::Added));
        shared == most && (has_first_files || self.lacking_added_files().next().is_none())
    }

    /// Whether it is the state of this very recording, and not of one that has many of the same files.
    pub fn is_own_state_of(&self, audio: &Audio) -> bool {
        self.has_path_of(audio) || self.has_files_of(audio)
    }

    /// A folder may gain and lose files, but a small part of it is a recording of its own.
    fn is_of(&self, audio: &Audio) -> bool {
        let [shared, most] = self.shared_and_most(audio);
        let are_collections =
            audio.recording.is_collection() && self.files().all(|(file, _)| file.path != self.state.project.recording);
        self.has_files_of(audio) || (are_collections && shared > 0 && (self.has_path_of(audio) || 2 * shared >= most))
    }

    /// The files that the user has added, and that the audio lacks.
    fn lacking_added_files(&self) -> impl Iterator<Item = &AudioFileId> {
        self.files()
            .filter(|(file, pair)| pair.is_none() && file.choice == Some(FileChoice::Added))
            .map(|(file, _)| file)
    }

    /// `audio` with the files that the user added and without those that were removed. A removed file that is opened on
    /// its own is back.
    pub fn apply_file_choices(&mut self, audio: Audio, opener: &mut Opener) -> Result<Audio> {
        if self.files().all(|(file, _)| file.choice.is_none()) {
            return Ok(audio);
        }
        let removed = BTreeSet::from_iter(
            self.files().filter(|(file, _)| file.choice == Some(FileChoice::Removed)).filter_map(|(_, pair)| pair),
        );
        let present = Vec::from_iter(audio.recording.files_on_disk().map(|(_, file)| file.path.clone()));
        let is_staying = |index: &usize| !removed.contains(index) || present.len() == 1;
        let staying = (0..present.len()).filter(is_staying).map(|index| present[index].clone());
        let added = self.lacking_added_files().map(|file| PathBuf::from(&file.path)).filter(|path| path.is_file());
        let paths = Vec::from_iter(staying.chain(added));
        let changed = if paths == present { None } else { Audio::open(&paths, &self.state.project.files, opener)? };
        let Some(mut changed) = changed else { return Ok(audio) };
        changed.recording.path = audio.recording.path;
        changed.warnings = audio.warnings;
        self.pairs = changed.pair(&self.state.project.files);
        Ok(changed)
    }
}
