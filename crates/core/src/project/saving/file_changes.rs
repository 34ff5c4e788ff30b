//! Adding files to a project's timeline and taking them off it, so that no mark or correction is lost or moved.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::audio_file_id::{AudioFileId, FileChoice};
use super::format::Stored;
use super::locating::Recogniser;
use crate::audio_formats::{AudioFile, find_audio_files};
use crate::base::{Progress, Result, text};

/// Files that came onto a timeline, and files that left it. Each is given by the paths of its tracks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FileChange {
    pub added: Vec<Vec<PathBuf>>,
    pub removed: Vec<Vec<PathBuf>>,
}

impl FileChange {
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }

    pub fn reversed(self) -> Self {
        Self { added: self.removed, removed: self.added }
    }

    /// Such as `adding dawn.wav and 2 more`.
    pub fn name(&self) -> String {
        format!("{} {}", if self.added.is_empty() { "removing" } else { "adding" }, self.file_names())
    }

    /// The first name of those added, or else of those removed, and how many more there are.
    pub fn file_names(&self) -> String {
        let files = if self.added.is_empty() { &self.removed } else { &self.added };
        files.iter().flatten().next().map(|first| text::first_of(first, files.len())).unwrap_or_default()
    }
}

/// The audio in `given`, which are files and folders that were opened together with a project, that is not on the
/// project's timeline. A copy of one of its `files` is that file. A removed one comes back only if it is named itself.
///
/// `places` has where each of `files` is on the disk.
pub(super) fn new_among(
    given: &[PathBuf],
    files: &[AudioFileId],
    places: &[Option<PathBuf>],
    progress: &Progress,
) -> Result<Vec<Result<PathBuf>>> {
    let recogniser = Recogniser::of(files);
    let choices: HashMap<&PathBuf, Option<FileChoice>> =
        places.iter().zip(files).filter_map(|(place, file)| Some((place.as_ref()?, file.choice))).collect();
    let is_new = |path: &PathBuf| match choices.get(path) {
        Some(&choice) => choice == Some(FileChoice::Removed) && given.contains(path),
        None => recogniser.files_at(path, progress).is_empty(),
    };
    let mut new = Vec::new();
    for path in find_audio_files(given, progress)? {
        progress.check()?;
        new.extend(Some(path).filter(|path| path.as_ref().map_or(true, is_new)));
    }
    Ok(new)
}

/// Notes in `files` which of them are now removed or back, and takes the removed ones out of `places`.
///
/// `places` has where each of `files` is on the disk. `recording_path` is the file or folder that was first opened.
pub(super) fn note_choices(
    files: &mut [AudioFileId],
    places: &mut [Option<PathBuf>],
    [added, removed]: [&[PathBuf]; 2],
    recording_path: &Path,
) {
    for (file, place) in files.iter_mut().zip(places) {
        match place {
            Some(path) if removed.contains(path) => file.choice = Some(FileChoice::Removed),
            Some(path) if file.choice == Some(FileChoice::Removed) && added.contains(path) => {
                file.choice = (!path.starts_with(recording_path)).then_some(FileChoice::Added);
            }
            _ => {}
        }
        place.take_if(|_| file.choice == Some(FileChoice::Removed));
    }
}

/// Frees the clock of a project from its file `removed`, which lies at `path`. A clock that was set by that file has moved
/// all the others with it.
pub(super) fn detach_clock(stored: &mut Stored, removed: usize, path: &Path) {
    if let Ok(Some(file)) = AudioFile::open_quickly(path)
        && let Some(recorded) = file.contents.clock
    {
        stored.settings.overrides.replace_start_by_shift(removed, recorded);
    }
}
