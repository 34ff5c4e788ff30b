//! Finds a project's audio files again, under whatever name and in whatever lossless format.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::audio_file_id::{AudioFileId, FileChoice, old_id_of};
use crate::audio_formats::{AudioFile, FileStamp, SoundId, find_audio_files};
use crate::base::{Progress, Result};

/// What a file may have been converted to where it lay.
const LOSSLESS_EXTENSIONS: [&str; 9] = ["flac", "wav", "WAV", "FLAC", "aiff", "aif", "w64", "caf", "m4a"];

/// Tells which of a project's files a file on the disk holds.
pub(super) struct Recogniser<'a> {
    files: &'a [AudioFileId],
    /// The indices of the files, by their short or old ids.
    by_id: HashMap<String, Vec<usize>>,
    old_sizes: HashSet<u64>,
}

impl<'a> Recogniser<'a> {
    pub fn of(files: &'a [AudioFileId]) -> Self {
        let mut by_id = HashMap::<String, Vec<usize>>::new();
        files
            .iter()
            .enumerate()
            .for_each(|(index, file)| by_id.entry(file.id().short_part().to_owned()).or_default().push(index));
        Self {
            files,
            by_id,
            old_sizes: files.iter().filter(|file| file.sound.is_none()).map(|file| file.bytes).collect(),
        }
    }

    /// The indices of the files whose sound is at `path`.
    pub fn files_at(&self, path: &Path, progress: &Progress) -> Vec<usize> {
        let Some(stamp) = FileStamp::of(path) else { return Vec::new() };
        let with_id = |id: &SoundId| self.by_id.get(id.short_part()).cloned().unwrap_or_default();
        let by_bytes = self.old_sizes.contains(&stamp.bytes).then(|| old_id_of(path).ok()).flatten();
        let by_sound = || match AudioFile::open_quickly(path).ok()? {
            Some(file) => {
                let short = SoundId::short(&file).ok()?;
                let mut indices = with_id(&short);
                if indices.iter().any(|&index| !self.files[index].id().is_short()) {
                    let full = short.full(&file, &progress.silent_part()).ok()?;
                    indices.retain(|&index| self.files[index].id().agrees_with(&full));
                }
                Some(indices)
            }
            // Its samples are compared when it has been decoded, which is too slow for a search.
            None => Some((0..self.files.len()).filter(|&index| self.files[index].bytes == stamp.bytes).collect()),
        };
        by_bytes.iter().flat_map(with_id).chain(by_sound().unwrap_or_default()).collect()
    }
}

/// Where to look for a project's files.
pub(super) struct Hints<'a> {
    /// Where each would be if the project had been moved without them.
    pub former_paths: &'a [PathBuf],
    /// That of the project file.
    pub folder: Option<&'a Path>,
    /// Files and folders that were opened with the project.
    pub given: &'a [PathBuf],
    /// A file or folder that the user has named for the missing ones.
    pub search: Option<&'a Path>,
}

/// Where each of `files` is now. For one that is nowhere, it gives the file that has taken its place, if there is one.
pub(super) fn locate(files: &[AudioFileId], hints: &Hints, progress: &Progress) -> Result<Vec<Option<PathBuf>>> {
    let near = |index: usize| {
        let file = &files[index];
        [
            Some(file.path.clone().into()),
            hints.former_paths.get(index).cloned(),
            hints.folder.map(|folder| folder.join(file.name())),
        ]
        .into_iter()
        .flatten()
    };
    let to_search = Vec::from_iter(hints.given.iter().cloned().chain(hints.search.map(Path::to_owned)));
    let mut places = vec![None; files.len()];
    let mut taken = HashSet::<PathBuf>::new();
    // Nearly always a file is where it was, and its sound is checked when it is opened.
    for (file, place) in files.iter().zip(&mut places) {
        let is_likely = |stamp: FileStamp| {
            stamp.bytes == file.bytes && (to_search.is_empty() || stamp.modified_secs() == file.modified)
        };
        *place = Some(PathBuf::from(&file.path))
            .filter(|path| FileStamp::of(path).is_some_and(is_likely) && taken.insert(path.clone()));
    }

    let lacking = Vec::from_iter((0..files.len()).filter(|&index| places[index].is_none()));
    let converted = |path: PathBuf| LOSSLESS_EXTENSIONS.map(|extension| path.with_extension(extension));
    let mut candidates = Vec::from_iter(lacking.iter().flat_map(|&index| near(index)));
    candidates.extend(lacking.iter().flat_map(|&index| near(index).flat_map(converted)));
    if !lacking.is_empty() {
        let stem_of = |path: &Path| path.file_stem().unwrap_or_default().to_owned();
        let stems = HashSet::<_>::from_iter(files.iter().map(|file| stem_of(file.path.as_ref())));
        let mut searched = Vec::from_iter(find_audio_files(&to_search, progress)?.into_iter().flatten());
        searched.sort_by_cached_key(|path| !stems.contains(&stem_of(path)));
        candidates.extend(searched);
    }
    let recogniser = Recogniser::of(files);
    let mut tried = taken.clone();
    let mut lacking_count = lacking.len();
    for path in candidates.into_iter().filter(|path| tried.insert(path.clone())) {
        if lacking_count == 0 {
            break;
        }
        progress.check()?;
        let free = recogniser.files_at(&path, progress).into_iter().filter(|&index| places[index].is_none());
        if let Some(index) = free.min_by_key(|&index| Path::new(&files[index].path).file_stem() != path.file_stem()) {
            taken.insert(path.clone());
            places[index] = Some(path);
            lacking_count -= 1;
        }
    }

    let is_wanted =
        |index: &usize| places[*index].is_none() && matches!(files[*index].choice, None | Some(FileChoice::Added));
    let wanted = Vec::from_iter(lacking.into_iter().filter(is_wanted));
    // One file picked for the one that is missing is meant, whatever it has become.
    let picked = hints.search.filter(|_| wanted.len() == 1).map(Path::to_owned);
    for index in wanted {
        places[index] =
            picked.clone().into_iter().chain(near(index)).find(|path| path.is_file() && taken.insert(path.clone()));
    }
    Ok(places)
}
