//! The file that an open recording's project is written to. It replaces only what this window last saw there.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use super::audio_file_id::AudioFileId;
use super::format::{self, Stored};
use super::store::{IndexKeys, Lock, ProjectStore, digest};
use crate::base::paths::tidy;
use crate::base::{AtPath, Error, Result, atomic};
use crate::project::Project;
use crate::recording::Recording;

#[derive(Clone, Debug, PartialEq)]
pub enum Saved {
    InPlace,
    /// Its own file could not be written, for this cause. The work is in the store, and opening the file brings it
    /// back.
    Rescued(Error),
}

/// A project file as it was found.
pub(super) struct FoundProject {
    pub path: PathBuf,
    pub stored: Stored,
    pub digest: String,
    pub is_rescued: bool,
    /// Work that was rescued from another state of this file, and so cannot simply take its place.
    pub other_rescues: Vec<PathBuf>,
}

impl FoundProject {
    pub fn read(path: &Path, store: &ProjectStore) -> Result<Self> {
        // Opening a pipe would wait for ever, so ask first.
        if !fs::metadata(path).at(path)?.is_file() {
            return Err(Error::file(path, "it is not an ordinary file"));
        }
        let bytes = fs::read(path).at(path)?;
        let digest = digest(&bytes);
        let stored = Stored::read(path, &bytes)?;
        let rescue = store.rescue_path(&stored.id, &digest);
        let mut other_rescues = store.rescues_of(&stored.id);
        other_rescues.retain(|other| *other != rescue && other != path);
        let rescued = fs::read(&rescue).ok().map(|rescued| Stored::read(&rescue, &rescued)).transpose()?;
        Ok(Self {
            path: path.to_owned(),
            is_rescued: rescued.is_some(),
            stored: rescued.unwrap_or(stored),
            digest,
            other_rescues,
        })
    }
}

/// Which audio a project's marks are counted by, in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct FileLayout {
    /// The content hash of each file on the timeline, in order.
    hashes: Vec<String>,
    /// The files that are missing or removed, in the order that their orphaned marks give them by.
    absent_paths: Vec<String>,
}

impl FileLayout {
    /// For each of its absent files, the index that it has in `later`. `None` if the timelines differ, so that no time
    /// on the one holds on the other.
    pub fn absent_files_in(&self, later: &Self) -> Option<Vec<usize>> {
        let index_in_later = |path| later.absent_paths.iter().position(|other| other == path);
        (self.hashes == later.hashes).then(|| self.absent_paths.iter().map(index_in_later).collect())?
    }
}

pub struct ProjectFile {
    store: ProjectStore,
    path: PathBuf,
    lock: Option<Arc<Lock>>,
    id: String,
    edited: f64,
    /// The digest of the file as it was last read or written. `None` while there is no file.
    digest: Option<String>,
    /// The digest of the last write that failed. It may have failed only in reaching the disk, after the rename.
    failed_digest: Option<String>,
    recording: Arc<Recording>,
    /// The recording's files, and then the absent ones.
    files: Vec<AudioFileId>,
    keys: IndexKeys,
    is_in_index: bool,
}

impl ProjectFile {
    /// A file in the store, for a project that has none yet.
    pub(super) fn new(store: &ProjectStore, recording: &Arc<Recording>, files: Vec<AudioFileId>) -> Self {
        let keys = IndexKeys::of(recording, &files);
        let path = store.free_path(recording, &keys);
        let recording = Arc::clone(recording);
        Self {
            store: store.clone(),
            path,
            lock: None,
            id: new_id(),
            edited: now(),
            digest: None,
            failed_digest: None,
            recording,
            files,
            keys,
            is_in_index: false,
        }
    }

    /// Takes over the file that was `found`. `files` are what the project will say of its audio.
    pub(super) fn moved_to(self, found: &FoundProject, files: Vec<AudioFileId>) -> Self {
        let id = found.stored.id.clone();
        let edited = found.stored.edited;
        Self { path: found.path.clone(), digest: Some(found.digest.clone()), id, edited, files, ..self }
    }

    /// Records the time of an edit. Of several projects of one recording, the last edited is the one that opens.
    pub fn note_edit(&mut self) {
        self.edited = now();
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn layout(&self) -> FileLayout {
        let (present, absent) = self.files.split_at(self.recording.files_on_disk().count());
        FileLayout {
            hashes: present.iter().map(|file| file.hash.clone()).collect(),
            absent_paths: absent.iter().map(|file| file.path.clone()).collect(),
        }
    }

    pub fn is_in_store(&self) -> bool {
        self.store.holds(&self.path)
    }

    pub fn exists(&self) -> bool {
        self.digest.is_some()
    }

    /// Goes on in a new file, if the present one is in the store.
    pub(super) fn leave_file_in_store(&mut self) {
        if self.is_in_store() {
            self.path = self.store.free_path(&self.recording, &self.keys);
            self.digest = None;
        }
    }

    /// Locks the project for this window. Fails while another window has it.
    pub fn claim(&mut self) -> Result<()> {
        self.lock = Some(self.store.lock(&self.path)?);
        Ok(())
    }

    pub fn save(&mut self, project: &Project) -> Result<Saved> {
        self.claim()?;
        let bytes = format::write(project, &self.recording, &self.files, folder_of(&self.path), &self.id, self.edited);
        let written = match fs::read(&self.path) {
            Ok(old) if ![&self.digest, &self.failed_digest].contains(&&Some(digest(&old))) => {
                return Err(Error::file(
                    &self.path,
                    "something else has changed it since it was opened, so it is left as it is",
                ));
            }
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            // The card is out, or the folder has been moved. Making it anew would hide the work there.
            Err(_) if !self.is_in_store() && !folder_of(&self.path).is_dir() => {
                Err(io::Error::other("its folder is gone"))
            }
            _ => atomic::replace(&self.path, |out| out.write_all(&bytes)),
        };
        self.failed_digest = written.is_err().then(|| digest(&bytes));
        let saved = match (written.at(&self.path), &self.digest) {
            (Ok(()), _) => self.note_written(&bytes),
            (Err(error), Some(digest)) if !self.is_in_store() => {
                atomic::replace(&self.store.rescue_path(&self.id, digest), |out| out.write_all(&bytes))
                    .map_err(|_| error.clone())?;
                Saved::Rescued(error)
            }
            (Err(error), _) => return Err(error),
        };
        self.ensure_indexed().map(|()| saved)
    }

    /// Moves to a new file, which must not be there yet.
    pub fn save_as(&mut self, path: &Path, project: &Project) -> Result<Saved> {
        let path = tidy(path);
        if path == self.path {
            return self.save(project);
        }
        let id = new_id();
        let edited = now();
        let bytes = format::write(project, &self.recording, &self.files, folder_of(&path), &id, edited);
        atomic::create(&path, |out| out.write_all(&bytes)).at(&path)?;
        let is_ours = self.lock.is_some() && fs::read(&self.path).is_ok_and(|old| Some(digest(&old)) == self.digest);
        if self.is_in_store() && is_ours {
            // Left behind, it would come back as old work once the new file is deleted.
            let _ = fs::remove_file(&self.path);
        }
        if let Some(old) = self.digest.as_ref().filter(|_| self.lock.is_some()) {
            let _ = fs::remove_file(self.store.rescue_path(&self.id, old));
        }
        self.id = id;
        self.edited = edited;
        self.path = path;
        self.lock = None;
        self.is_in_index = false;
        self.digest = Some(digest(&bytes));
        self.claim().and_then(|()| self.ensure_indexed()).map(|()| Saved::InPlace)
    }

    fn note_written(&mut self, bytes: &[u8]) -> Saved {
        if let Some(old) = self.digest.replace(digest(bytes)) {
            // Most often there is none.
            let _ = fs::remove_file(self.store.rescue_path(&self.id, &old));
        }
        Saved::InPlace
    }

    /// Adds the project to the store's index. Only for a file in the store is a failure an error: the user's own file
    /// can be opened without the index, but that one might never be found.
    fn ensure_indexed(&mut self) -> Result<()> {
        let entered =
            if self.is_in_index { Ok(()) } else { self.store.add_to_index(&self.keys, &self.path).at(&self.path) };
        self.is_in_index = entered.is_ok();
        if self.is_in_store() { entered } else { Ok(()) }
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn new_id() -> String {
    format!("{:016x}", fastrand::u64(..))
}

fn now() -> f64 {
    UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_micros() as f64 / 1e6)
}
