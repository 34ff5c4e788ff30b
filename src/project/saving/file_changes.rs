//! Adding files to a project's timeline and taking them off it, so that no mark or correction is lost or moved.

use std::path::{Path, PathBuf};

use super::format::Stored;
use super::source::{FileChoice, Source};
use crate::audio::{AudioFile, Recording};

/// Notes in `files` which of them are now removed or back, and takes the removed ones out of `places`.
///
/// `places` has where each of `files` is on the disk. `recording_path` is the file or folder that was first opened.
pub(super) fn note_choices(
    files: &mut [Source],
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

/// Frees the rest of a project from its file `removed`, which lies at `path` and is no longer part of `recording`.
///
/// `pairs` gives the recording's file on disk for each of the project's.
pub(super) fn detach(
    stored: &mut Stored,
    (removed, path): (usize, &Path),
    recording: &Recording,
    pairs: &[Option<usize>],
) {
    // A clock that was set by this file has moved all the others with it.
    if let Ok(Some(file)) = AudioFile::open_quickly(path)
        && let Some(recorded) = file.contents.clock
    {
        stored.overrides_mut().replace_start_by_shift(removed, recorded);
    }
    // A mark that reaches into it would otherwise lie on whatever file comes next.
    let on_timeline = |file: usize| pairs[file].filter(|&file| file < recording.files().len());
    if let Some(previous) = removed.checked_sub(1).and_then(on_timeline) {
        let joint_secs = recording.span_of_file(previous).end_secs;
        let secs_to_joint = |file: usize| Some(joint_secs - recording.file_starts_secs()[on_timeline(file)?]);
        stored.split_marks_before(removed, secs_to_joint);
    }
}
