//! Finds the recordings among whatever else is on a memory card.

use std::cmp::Ordering;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::bytes::read_at;
use super::foreign;
use super::provenance::ORIGINATOR;
use super::sniff::sniff;
use super::unreadable::Unreadable;
use super::wave::BEXT_ORIGINATOR;
use crate::base::{AtPath, Error, Progress, Result, text};

const MAX_FILES: usize = 100_000;
const NATIVE_EXTENSIONS: &str = "wav wave bwf rf64 bw64 w64 aif aiff aifc caf flac mp3 mp2 aac m4a m4b mp4 m4v mov 3gp 3g2 \
                                 ogg oga opus spx webm mka mkv";
/// Where operating systems, network drives and archivers keep deleted files and their own. Any letter case matches.
const SYSTEM_FOLDERS: [&str; 12] = [
    "$RECYCLE.BIN",
    "RECYCLER",
    "RECYCLED",
    "System Volume Information",
    "lost+found",
    "LOST.DIR",
    "__MACOSX",
    "@eaDir",
    "@Recycle",
    "@Recently-Snapshot",
    "#recycle",
    "#snapshot",
];
/// Where recorders keep deleted takes. In small letters it may be a user's own folder.
const RECORDERS_TRASH: &str = "TRASH";

/// A file named like this is meant to be audio, so it is reported if it cannot be read. They are in lower case.
pub fn audio_extensions() -> impl Iterator<Item = &'static str> {
    NATIVE_EXTENSIONS.split_whitespace().chain(foreign::extensions())
}

/// Whether `name`, which may be a path from any system, ends in the extension of a recording.
pub fn has_audio_extension(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, given)| audio_extensions().any(|known| given.eq_ignore_ascii_case(known)))
}

/// The recordings that some paths name.
pub struct FoundFiles {
    /// A folder that cannot be read, or holds no audio, gives an error in its place.
    pub paths: Vec<Result<PathBuf>>,
    /// Says what was left out, for each folder.
    pub warnings: Vec<Error>,
}

/// The files that `paths` name: a file as it is, and a folder's audio files in natural order.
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

/// Finds what [`find_audio_files`] does, but for Earmark's own exports in a folder's subfolders, which repeat the
/// recordings beside them. A folder that holds nothing else keeps them.
pub fn find_recordings(paths: &[PathBuf], progress: &Progress) -> Result<FoundFiles> {
    let mut found = FoundFiles { paths: Vec::new(), warnings: Vec::new() };
    for folder in paths {
        let is_left_out = |path: &Result<PathBuf>| {
            path.as_ref().is_ok_and(|path| path != folder && path.parent() != Some(folder) && is_export(path))
        };
        let (exports, recordings): (Vec<_>, Vec<_>) =
            find_audio_files(std::slice::from_ref(folder), progress)?.into_iter().partition(is_left_out);
        if let ([Ok(first), ..], [_, ..]) = (&exports[..], &recordings[..]) {
            let count = text::count(exports.len(), "file");
            let place = first.parent().and_then(|parent| parent.strip_prefix(folder).ok()).unwrap_or(first).display();
            found.warnings.push(Error::file(folder, format!("left out: {count} that Earmark exported, as in {place}")));
        }
        found.paths.extend(if recordings.is_empty() { exports } else { recordings });
    }
    Ok(found)
}

/// Whether `path` is hidden or the system's, and so is not looked at when its folder is searched.
pub fn is_passed_over(path: &Path) -> bool {
    let name = text::file_name(path);
    // macOS leaves a hidden `._x.wav` beside each file on a card.
    name.starts_with('.')
        || has_hidden_attribute(path)
        || name == RECORDERS_TRASH
        || SYSTEM_FOLDERS.iter().any(|known| name.eq_ignore_ascii_case(known))
}

#[cfg(windows)]
fn has_hidden_attribute(path: &Path) -> bool {
    use std::os::windows::fs::MetadataExt;
    const HIDDEN: u32 = 2;
    path.symlink_metadata().is_ok_and(|metadata| metadata.file_attributes() & HIDDEN != 0)
}

#[cfg(not(windows))]
fn has_hidden_attribute(_: &Path) -> bool {
    false
}

fn walk(folder: &Path, found: &mut Vec<Result<PathBuf>>, progress: &Progress) -> Result<()> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.at(folder).unwrap_or_else(|error| {
        found.push(Err(error));
        Vec::new()
    });
    paths.retain(|path| !is_passed_over(path));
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
pub fn natural_order(a: &Path, b: &Path) -> Ordering {
    natord::compare_ignore_case(&a.to_string_lossy(), &b.to_string_lossy()).then_with(|| a.cmp(b))
}

fn is_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    // A phone's pictures share their container with its videos.
    let is_picture = ["heic", "heif", "avif", "cr3"].contains(&extension.as_str());
    let looks_like_audio = |file: File| !matches!(sniff(path, &file), Err(Unreadable::Damaged(_)));
    has_audio_extension(&text::file_name(path))
        || (!is_picture && !is_database_in_use(path) && path.is_file() && File::open(path).is_ok_and(looks_like_audio))
}

/// Whether Earmark wrote the file, going by the metadata at its start.
fn is_export(path: &Path) -> bool {
    const METADATA_BYTES: usize = 4096;
    let head =
        path.is_file().then(|| read_at(&File::open(path).ok()?, 0, METADATA_BYTES).ok()).flatten().unwrap_or_default();
    let after =
        |bytes: &[u8]| head.windows(bytes.len()).position(|window| window == bytes).map(|at| &head[at + bytes.len()..]);
    let originator = after(b"bext").and_then(|chunk| chunk.get(4 + BEXT_ORIGINATOR..));
    let is_flac_clip =
        head.starts_with(b"fLaC") && after(b"flac-codec").is_some() && after(b"TIME_REFERENCE=").is_some();
    let is_opus_clip = after(b"OpusTags")
        .and_then(|tags| tags.get(4..))
        .is_some_and(|vendor| vendor.starts_with(ORIGINATOR.as_bytes()));
    // A marked copy keeps the recorder's own metadata.
    let is_marked_copy = text::file_name(path).ends_with(".marked.wav");
    is_marked_copy
        || is_flac_clip
        || is_opus_clip
        || originator.is_some_and(|name| name.starts_with(ORIGINATOR.as_bytes()))
}

/// Whether `path` belongs to an SQLite database with a write-ahead log. Such a file must not be opened here: on Unix,
/// closing any handle on a file drops all the locks that SQLite holds on it in this process.
fn is_database_in_use(path: &Path) -> bool {
    let name = text::file_name(path);
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    name.ends_with("-wal") || name.ends_with("-shm") || Path::new(&log).exists()
}
