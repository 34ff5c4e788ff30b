//! Finds the audio that label files name, when they are opened without it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::file::LabelFile;
use super::matching::FilesByStem;
use super::warnings::Warnings;
use crate::audio_formats::{clock_from_path, has_audio_extension, is_passed_over};
use crate::base::paths::tidy;
use crate::base::{Progress, Result, text};

/// How many levels of folders are searched: the tables' own, and those in it.
const SEARCHED_LEVELS: usize = 4;
/// A table may lie in a folder that holds a whole disk.
const MAX_ENTRIES: usize = 200_000;

/// Adds to `found` the audio files of `tables`, which lie in or under `folder`. Each is looked for where the table says,
/// and then, since it may have moved, near the table.
pub fn find(
    tables: &[&LabelFile],
    folder: &Path,
    found: &mut BTreeSet<PathBuf>,
    missing: &mut Warnings,
    progress: &Progress,
) -> Result<()> {
    let mut nearby = None;
    for table in tables {
        let table_folder = table.path.parent().unwrap_or(Path::new(""));
        let in_place = |name: &str| [table_folder.join(name), name.into()].into_iter().find(|path| path.is_file());
        let names = table.names_of_audio(|name| in_place(name).is_some(), |_| false);
        let names = BTreeSet::from_iter(names.into_iter().filter(|name| !name.is_empty()));
        let (present, mut moved): (Vec<&str>, Vec<&str>) = names.iter().partition(|name| in_place(name).is_some());
        found.extend(present.into_iter().filter_map(in_place).map(|path| tidy(&path)));
        if moved.is_empty() && !names.is_empty() {
            continue;
        }
        let (paths, files) = match &nearby {
            Some(nearby) => nearby,
            None => {
                let paths = audio_near(&tidy(folder), progress)?;
                let files = FilesByStem::of(paths.iter().map(PathBuf::as_path));
                &*nearby.insert((paths, files))
            }
        };
        let in_table_name = names.is_empty().then(|| files.stem_in_name_of(&table.path)).flatten();
        moved.extend(in_table_name.as_deref());
        for name in moved {
            match files.match_names(&[name], &table.path).map(|matched| matched.get(name).copied()) {
                Ok(Some(file)) => drop(found.insert(paths[file].clone())),
                Ok(None) => missing.about(Path::new(name), "the labels name it, but it is not there"),
                Err(_) => {
                    missing.about(Path::new(name), "the labels name it, but several files near them are called that")
                }
            }
        }
    }
    Ok(())
}

/// The audio in and under `folder`, and beside it. In the folders beside it, only a file with a time in its name counts:
/// any other may be another project's `take 1`.
fn audio_near(folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let is_audio = |path: &PathBuf| has_audio_extension(&text::file_name(path));
    let mut paths = files_under(folder, SEARCHED_LEVELS, progress)?;
    if let Some(parent) = folder.parent() {
        let is_telling =
            |path: &PathBuf| path.parent() == Some(parent) || (is_audio(path) && clock_from_path(path, 0.0).is_some());
        paths.extend(
            files_under(parent, 2, progress)?.into_iter().filter(|path| !path.starts_with(folder) && is_telling(path)),
        );
    }
    paths.retain(is_audio);
    Ok(paths)
}

/// The files in `folder` and in the folders under it, `levels` deep in all. What cannot be read is passed over.
pub fn files_under(folder: &Path, levels: usize, progress: &Progress) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![folder.to_owned()];
    for _ in 0..levels {
        for entry in std::mem::take(&mut folders).into_iter().flat_map(fs::read_dir).flatten().flatten() {
            progress.check()?;
            if files.len() + folders.len() < MAX_ENTRIES && !is_passed_over(&entry.path()) {
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) { &mut folders } else { &mut files }
                    .push(entry.path());
            }
        }
    }
    Ok(files)
}
