//! Finds the recordings among whatever else is on a memory card.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::sniff::sniff;
use crate::base::{AtPath, Error, Progress, Result, text};

const MAX_FILES: usize = 100_000;
/// A file named like this is meant to be audio, so it is reported if it is not.
pub const AUDIO_EXTENSIONS: [&str; 24] = [
    "wav", "wave", "bwf", "rf64", "bw64", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp3", "mp2", "aac", "m4a",
    "m4b", "mp4", "mov", "ogg", "oga", "opus", "webm", "mka", "mkv",
];

/// The files that `paths` name: a file as it is, and a folder's audio files in natural order.
///
/// A folder that cannot be read, or holds no audio, gives an error in its place.
pub fn find_audio_files(paths: &[PathBuf], progress: &Progress) -> Result<Vec<Result<PathBuf>>> {
    let mut found = Vec::new();
    for path in paths {
        let before = found.len();
        if path.is_dir() {
            walk(path, &mut found, progress)?;
        } else {
            found.push(Ok(path.clone()));
        }
        if found.len() == before {
            found.push(Err(Error::file(path, "there are no audio files in this folder")));
        }
    }
    Ok(found)
}

fn walk(folder: &Path, found: &mut Vec<Result<PathBuf>>, progress: &Progress) -> Result<()> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.at(folder).unwrap_or_else(|error| {
        found.push(Err(error));
        Vec::new()
    });
    // Hidden names are the system's: macOS leaves a `._x.wav` beside each file on a card.
    paths.retain(|path| !text::file_name(path).starts_with('.'));
    paths.sort_by(|a, b| natural_order(a, b));
    for path in paths {
        progress.check()?;
        if path.is_dir() {
            // A link to a folder may lead in a circle.
            if !path.is_symlink() {
                walk(&path, found, progress)?;
            }
        } else if is_audio(&path) {
            found.push(Ok(path));
        }
        if found.len() > MAX_FILES {
            return Err(Error::file(
                folder,
                format!("Earmark opens at most {} at once", text::count(MAX_FILES, "file")),
            ));
        }
    }
    Ok(())
}

/// Compares paths so that `take 2` comes before `take 10`.
pub fn natural_order(a: &Path, b: &Path) -> std::cmp::Ordering {
    natord::compare_ignore_case(&a.to_string_lossy(), &b.to_string_lossy()).then_with(|| a.cmp(b))
}

fn is_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    // A phone's pictures share their container with its videos.
    let is_picture = ["heic", "heif", "avif", "cr3"].contains(&extension.as_str());
    AUDIO_EXTENSIONS.contains(&extension.as_str())
        || (!is_picture
            && !is_database_in_use(path)
            && path.is_file()
            && File::open(path).is_ok_and(|file| sniff(&file).is_ok()))
}

/// Whether `path` belongs to an SQLite database with a write-ahead log. Such a file must not be opened here: on Unix,
/// closing any handle on a file drops all the locks that SQLite holds on it in this process.
fn is_database_in_use(path: &Path) -> bool {
    let name = text::file_name(path);
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    name.ends_with("-wal") || name.ends_with("-shm") || Path::new(&log).exists()
}
