//! The marks of each of a project's audio files as a window has them, and how its edits get into the catalogue.
//!
//! Only what has changed since the last save is written, so another window's work on the same sounds stays.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::audio::{TrackRole, in_parallel};
use super::audio_file_id::AudioFileId;
use super::saver::now;
use crate::audio_formats::{AudioFile, SoundId};
use crate::base::Progress;
use crate::project::catalogue::{Catalogue, Drives, Fault, SoundFacts, SoundMarks, Tables};
use crate::recording::Recording;

/// One of a project's audio files, and where its marks stand.
#[derive(Clone)]
pub(super) struct SavedFile {
    pub id: AudioFileId,
    /// As this window last had them.
    pub marks: Arc<SoundMarks>,
    /// The marks as the catalogue last got them from this window, if it has yet to get the edits since.
    pub last_catalogued: Option<Arc<SoundMarks>>,
    /// Whether its marks are the project file's own, and are kept out of the catalogue.
    pub is_apart: bool,
    /// Whether the catalogue has some of its marks only under another track of its take.
    pub lacks_marks_of_take: bool,
    /// Whether it has been on this window's timeline.
    pub has_been_open: bool,
}

impl SavedFile {
    pub fn absent(id: AudioFileId, marks: SoundMarks) -> Self {
        Self {
            id,
            marks: Arc::new(marks),
            last_catalogued: None,
            is_apart: false,
            lacks_marks_of_take: false,
            has_been_open: false,
        }
    }
}

pub(super) struct SavedFiles {
    pub recording: Arc<Recording>,
    /// The recording's files on disk, and then the absent ones.
    pub files: Vec<SavedFile>,
    drives: OnceLock<Drives>,
}

impl SavedFiles {
    pub fn new(recording: &Arc<Recording>, files: Vec<SavedFile>) -> Self {
        Self { recording: Arc::clone(recording), files, drives: OnceLock::new() }
    }

    pub fn is_any_apart(&self) -> bool {
        self.files.iter().any(|file| file.is_apart)
    }

    /// Takes the `marks` of each file on the timeline, and gives the indices of the files on disk whose marks those change.
    pub fn take_in(&mut self, marks: Vec<SoundMarks>) -> Vec<usize> {
        let marks = Vec::from_iter(marks.into_iter().map(Arc::new));
        let mut changed = Vec::new();
        for (index, (file, (take, _))) in self.files.iter_mut().zip(self.recording.files_on_disk()).enumerate() {
            if file.marks != marks[take] {
                let before = std::mem::replace(&mut file.marks, Arc::clone(&marks[take]));
                file.last_catalogued.get_or_insert(before);
                changed.push(index);
            }
        }
        changed
    }

    /// Gives its full id to each file that is about to be stored with marks. One that cannot be read any more keeps the short one.
    pub fn complete_ids(&mut self, catalogue: &Catalogue) {
        let on_disk = Vec::from_iter(self.recording.files_on_disk().map(|(_, file)| file));
        let is_wanted =
            |&index: &usize| self.files[index].last_catalogued.is_some() && self.files[index].id.id().is_short();
        let wanted = Vec::from_iter((0..on_disk.len()).filter(is_wanted));
        let identify = |at: usize| {
            let short = self.files[wanted[at]].id.id();
            Ok(catalogue.identify(on_disk[wanted[at]], &short, &Progress::silent()).unwrap_or(short))
        };
        let ids = in_parallel(wanted.len(), identify, &Progress::silent()).unwrap_or_default();
        wanted.into_iter().zip(ids).for_each(|(index, id)| self.files[index].id.sound = Some(id));
    }

    /// For each file on disk.
    pub fn track_roles(&self) -> Vec<TrackRole> {
        TrackRole::of_all(
            &self.recording,
            self.files.iter().map(|file| file.id.sound.as_ref().is_some_and(SoundId::is_silence)),
        )
    }

    /// Of `track`, which has `role` in file `take` of the timeline.
    pub fn facts_of(&self, take: usize, track: &AudioFile, role: TrackRole) -> SoundFacts {
        role.facts(&self.recording, take, track, self.drives.get_or_init(Drives::list))
    }

    /// Writes the edits. With `is_new_catalogue`, it also writes the marks that have not been edited.
    pub fn write(&self, tables: Tables, is_new_catalogue: bool) -> Result<(), Fault> {
        let mut on_disk = self.recording.files_on_disk().zip(self.track_roles());
        let mut edited = HashMap::<SoundId, SoundMarks>::new();
        for file in &self.files {
            let audio = on_disk.next();
            let sound = file.id.id();
            let is_due = file.last_catalogued.is_some() || (is_new_catalogue && !file.marks.is_empty());
            // A silent file that is away may be an unused track.
            if !is_due || file.is_apart || audio.map_or(sound.is_silence(), |(_, role)| role == TrackRole::Unused) {
                continue;
            }
            let facts = match (audio, tables.facts(&sound)?) {
                (Some(((take, track), role)), earlier) => self.facts_of(take, track, role).following(earlier, false),
                (None, Some(earlier)) => earlier,
                (None, None) => facts_of_absent(&file.id, &file.marks, self.drives.get_or_init(Drives::list)),
            };
            tables.set_facts(&sound, &facts)?;
            let stored = edited.remove(&sound).map_or_else(|| tables.marks(&sound), |marks| Ok(Some(marks)))?;
            let marks = stored
                .unwrap_or_default()
                .with_edits(file.last_catalogued.as_ref().unwrap_or(&file.marks), &file.marks);
            edited.insert(
                sound,
                if is_new_catalogue || file.lacks_marks_of_take { marks.united(&file.marks) } else { marks },
            );
        }
        // A mark that is deleted from one copy of a sound, and is still on show on another, must not be gone next time.
        let mut copies = HashMap::<SoundId, Vec<&SavedFile>>::new();
        for (file, (take, _)) in self.files.iter().zip(self.recording.files_on_disk()) {
            if self.recording.files()[take].on_disk().len() == 1 && !file.is_apart && edited.contains_key(&file.id.id())
            {
                copies.entry(file.id.id()).or_default().push(file);
            }
        }
        for (sound, marks) in edited {
            let copies = copies.remove(&sound).filter(|copies| copies.len() > 1).unwrap_or_default();
            tables.set_marks(
                &sound,
                &copies.iter().fold(marks, |marks, copy| marks.with_gaps_filled_from(&copy.marks)),
                now(),
            )?;
        }
        Ok(())
    }

    /// Notes that all that [`Self::write`] wrote is on the disk.
    pub fn count_as_written(&mut self) {
        for file in &mut self.files {
            file.lacks_marks_of_take &= file.last_catalogued.take().is_none();
        }
    }
}

/// What a project says of a file that is not there. If it does not give the length, that is as far as the marks reach.
pub(super) fn facts_of_absent(file: &AudioFileId, marks: &SoundMarks, drives: &Drives) -> SoundFacts {
    let last_end = || marks.lists.iter().flat_map(|list| &list.segments).fold(0.0, |end, mark| mark.end.max(end));
    SoundFacts::of_absent(
        &file.path,
        file.stamp(),
        file.rate_hz.unwrap_or(0),
        file.secs.unwrap_or_else(last_end),
        drives,
    )
}
