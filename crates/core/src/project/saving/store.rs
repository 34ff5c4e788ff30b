//! Earmark's own folder of projects. It holds those that have no file of their own, so that a recording on a
//! read-only card is saved like any other, and an index of where each recording's project is.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use xxhash_rust::xxh3::xxh3_64;

use super::audio_file_id::AudioFileId;
use super::format::EXTENSION;
use crate::base::new_file::{free_stem, name_part};
use crate::base::{Error, Result, atomic, paths, text};
use crate::recording::Recording;

/// Held for as long as a window may write a project. The system lets go of it when the program dies.
pub struct Lock {
    _file: Option<File>,
}

/// How many of a recording's files are indexed: enough that a folder is still known after losing most of its files.
const MAX_FILES_INDEXED: usize = 6;

/// What a recording is looked up by. The same path may hold another card, and the same card may lie at another path.
#[derive(Clone)]
pub struct IndexKeys {
    path: String,
    /// The content hash of each file.
    hashes: Vec<String>,
}

impl IndexKeys {
    pub fn of(recording: &Recording, sources: &[AudioFileId]) -> Self {
        let path = if recording.is_collection() { recording.path.to_string_lossy() } else { (&sources[0].path).into() };
        Self { path: digest(path.as_bytes()), hashes: sources.iter().map(|source| source.hash.clone()).collect() }
    }
}

pub fn digest(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

/// The folder of projects, with the locks that one window holds. Each window has its own.
#[derive(Clone)]
pub struct ProjectStore {
    folder: PathBuf,
    /// A window that opens its own project again must not be locked out by itself.
    locks: Arc<Mutex<HashMap<String, Weak<Lock>>>>,
}

impl ProjectStore {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, locks: Arc::default() }
    }

    /// The store in the user's data folder.
    pub fn of_user() -> Self {
        Self::new(paths::data_folder().join("projects"))
    }

    pub fn holds(&self, path: &Path) -> bool {
        path.parent() == Some(&self.folder)
    }

    pub(super) fn usual_path(&self, recording: &Recording, keys: &IndexKeys) -> PathBuf {
        let name = recording.stem();
        self.folder.join(format!("{name}-{}.{EXTENSION}", digest(keys.hashes.concat().as_bytes())))
    }

    pub(super) fn free_path(&self, recording: &Recording, keys: &IndexKeys) -> PathBuf {
        let usual = self.usual_path(recording, keys);
        let stem = free_stem(&self.folder, &usual.file_stem().unwrap_or_default().to_string_lossy(), &[EXTENSION]);
        self.folder.join(format!("{stem}.{EXTENSION}"))
    }

    /// Where the work goes on while a project's own file cannot be written. It is named by the project
    /// and by that file's content, so that it is found wherever the file turns up.
    pub(super) fn rescue_path(&self, id: &str, file_digest: &str) -> PathBuf {
        self.folder.join(format!("rescued/{}-{file_digest}.{EXTENSION}", name_part(id)))
    }

    /// All rescue files of the project `id`, whatever state of its file they were made from.
    pub(super) fn rescues_of(&self, id: &str) -> Vec<PathBuf> {
        let start = format!("{}-", name_part(id));
        files_in(&self.folder.join("rescued")).filter(|path| text::file_name(path).starts_with(&start)).collect()
    }

    /// Every project that was saved for this path or for any of these files.
    pub(super) fn look_up(&self, keys: &IndexKeys) -> BTreeSet<PathBuf> {
        let entries =
            keys.hashes.iter().chain([&keys.path]).flat_map(|key| files_in(&self.folder.join("index").join(key)));
        entries
            .filter_map(|entry| fs::read_to_string(entry).ok())
            .filter(|text| !text.is_empty())
            .map(PathBuf::from)
            .collect()
    }

    /// Notes in the index that `project` is for this recording. Each entry is a file of its own, so that two windows
    /// cannot undo each other's.
    pub(super) fn add_to_index(&self, keys: &IndexKeys, project: &Path) -> std::io::Result<()> {
        let text = project.to_string_lossy();
        let step = keys.hashes.len().div_ceil(MAX_FILES_INDEXED);
        let entries = keys
            .hashes
            .iter()
            .step_by(step)
            .chain([&keys.path])
            .map(|key| self.folder.join("index").join(key).join(digest(text.as_bytes())));
        entries
            .filter(|entry| !entry.exists())
            .try_for_each(|entry| atomic::replace(&entry, |out| out.write_all(text.as_bytes())))
    }

    /// Locks `project`, and fails if another window has it. Where no lock can be made the window goes on without; a
    /// file that another has changed is still not replaced.
    pub(super) fn lock(&self, project: &Path) -> Result<Arc<Lock>> {
        let folder = self.folder.join("locks");
        let _ = fs::create_dir_all(&folder);
        // The file may be yet to come, and must have the same key before and after.
        let by_its_folder = || Some(project.parent()?.canonicalize().ok()?.join(project.file_name()?));
        let real = project.canonicalize().ok().or_else(by_its_folder).unwrap_or_else(|| project.to_owned());
        let key = digest(real.as_os_str().as_encoded_bytes());
        let mut locks = self.locks.lock().expect("no holder panics");
        if let Some(lock) = locks.get(&key).and_then(Weak::upgrade) {
            return Ok(lock);
        }
        let file = File::create(folder.join(format!("{key}.lock"))).ok();
        if file.as_ref().is_some_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock))) {
            return Err(Error::file(project, "it is open in another window"));
        }
        let lock = Arc::new(Lock { _file: file });
        locks.insert(key, Arc::downgrade(&lock));
        Ok(lock)
    }
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
