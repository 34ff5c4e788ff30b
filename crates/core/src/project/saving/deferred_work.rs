//! What the catalogue gets after an opening or a save, and no edit has to wait for: where the files are now, their tags, and
//! the landmarks of new marks. What fails here is done when the recording is next opened.

use std::collections::BTreeSet;
use std::time::Instant;

use super::saved_files::SavedFiles;
use crate::audio_formats::{AudioFile, SoundId};
use crate::base::{Progress, Result};
use crate::project::catalogue::{Catalogue, SoundMarks};

/// How many files have their facts renewed in one transaction.
const FILES_NOTED_AT_ONCE: usize = 100;

/// Files are given by their index among those on disk.
pub(super) struct DeferredWork {
    /// The facts of the files before this one are yet to be renewed.
    unnoted_count: usize,
    /// Whether the user has set the clock since the recording was opened.
    is_clock_set: bool,
    may_lack_landmarks: BTreeSet<usize>,
}

impl DeferredWork {
    pub fn after_opening(saved: &SavedFiles) -> Self {
        let unnoted_count = saved.recording.files_on_disk().count();
        let marked = (0..unnoted_count).filter(|&index| !saved.files[index].marks.is_empty());
        Self { unnoted_count, is_clock_set: false, may_lack_landmarks: marked.collect() }
    }

    pub fn note_new_clock(&mut self, saved: &SavedFiles) {
        self.unnoted_count = saved.recording.files_on_disk().count();
        self.is_clock_set = true;
    }

    pub fn note_edited(&mut self, files: Vec<usize>) {
        self.may_lack_landmarks.extend(files);
    }

    pub fn is_done(&self) -> bool {
        self.unnoted_count == 0 && self.may_lack_landmarks.is_empty()
    }

    /// Does one step, which ends soon after `deadline` at the latest.
    pub fn step(&mut self, saved: &SavedFiles, catalogue: &Catalogue, deadline: Instant) -> Result<()> {
        if self.unnoted_count > 0 {
            return self.note_files(saved, catalogue);
        }
        let on_disk = Vec::from_iter(saved.recording.files_on_disk());
        let waiting = Vec::from_iter(
            std::mem::take(&mut self.may_lack_landmarks).into_iter().filter(|&index| !saved.files[index].is_apart),
        );
        let marked =
            waiting.iter().map(|&index| (saved.files[index].id.id(), &*saved.files[index].marks, on_disk[index].1));
        let done = add_landmarks(catalogue, marked, deadline)?;
        self.may_lack_landmarks.extend(&waiting[done..]);
        Ok(())
    }

    fn note_files(&mut self, saved: &SavedFiles, catalogue: &Catalogue) -> Result<()> {
        let first = self.unnoted_count.saturating_sub(FILES_NOTED_AT_ONCE);
        let files = saved.files.iter().zip(saved.recording.files_on_disk()).zip(saved.track_roles());
        let mut sounds = Vec::new();
        for ((file, (take, track)), role) in files.take(std::mem::replace(&mut self.unnoted_count, first)).skip(first) {
            let id = file.id.id();
            let facts = saved.facts_of(take, track, role);
            match (id.is_short(), facts.is_described()) {
                (true, true) => {
                    sounds.extend(catalogue.identify(track, &id, &Progress::silent()).map(|id| (id, facts)))
                }
                (true, false) if file.marks.is_empty() => {}
                _ => sounds.push((id, facts)),
            }
        }
        catalogue.note_sounds(&sounds, self.is_clock_set).map(drop)
    }
}

/// Gives the catalogue the landmarks that the marks of each sound lack, until `deadline`. Gives how many sounds are done.
pub(super) fn add_landmarks<'a>(
    catalogue: &Catalogue,
    marked: impl Iterator<Item = (SoundId, &'a SoundMarks, &'a AudioFile)>,
    deadline: Instant,
) -> Result<usize> {
    let mut added = Vec::new();
    let mut done = 0;
    for (sound, marks, file) in marked {
        let known = catalogue.reading(|tables| tables.facts(&sound)?.map(|_| tables.landmarks(&sound)).transpose())?;
        // There is nothing to do for a sound that the catalogue lacks, or for a file that cannot be read any more.
        let lacking = known.and_then(|known| known.lacking(marks, file, deadline).ok());
        let (landmarks, is_whole) = lacking.unwrap_or((Default::default(), true));
        added.extend((!landmarks.is_empty()).then_some((sound, landmarks)));
        done += usize::from(is_whole);
        if !is_whole || Instant::now() > deadline {
            break;
        }
    }
    if !added.is_empty() {
        catalogue
            .writing(|tables| added.iter().try_for_each(|(sound, landmarks)| tables.add_landmarks(sound, landmarks)))?;
    }
    Ok(done)
}
