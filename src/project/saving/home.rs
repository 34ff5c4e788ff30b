//! The file that an open recording's project is written to. It replaces only what this window last saw there.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::format::{self, Stored};
use super::shelf::{Keys, Lock, Shelf, digest};
use super::source::{Source, tidy};
use crate::audio::Recording;
use crate::base::{AtPath, Error, Result, atomic};
use crate::project::Project;

#[derive(Clone, Debug, PartialEq)]
pub enum Saved {
    InPlace,
    /// Its own file could not be written, for this cause. The work is on the shelf, and opening the file brings it back.
    Rescued(Error),
}

/// A project file as it was found.
pub(super) struct Found {
    pub path: PathBuf,
    pub stored: Stored,
    pub digest: String,
    pub is_rescued: bool,
}

impl Found {
    pub fn read(path: &Path, shelf: &Shelf) -> Result<Self> {
        // Opening a pipe would wait for ever, so ask first.
        if !fs::metadata(path).at(path)?.is_file() {
            return Err(Error::file(path, "it is not an ordinary file"));
        }
        let bytes = fs::read(path).at(path)?;
        let (digest, path) = (digest(&bytes), path.to_owned());
        let rescue = shelf.rescue_path(&digest);
        Ok(match fs::read(&rescue) {
            Ok(later) => Self { stored: Stored::read(&rescue, &later)?, path, digest, is_rescued: true },
            Err(_) => Self { stored: Stored::read(&path, &bytes)?, path, digest, is_rescued: false },
        })
    }
}

pub struct Home {
    shelf: Shelf,
    path: PathBuf,
    lock: Option<Arc<Lock>>,
    /// Of the file as it was last read or written. `None` while there is none.
    digest: Option<String>,
    recording: Arc<Recording>,
    /// The recording's files, and then the absent ones.
    files: Vec<Source>,
    keys: Keys,
    is_in_index: bool,
}

impl Home {
    pub(super) fn new(
        shelf: &Shelf,
        (path, digest): (PathBuf, Option<String>),
        recording: &Arc<Recording>,
        files: Vec<Source>,
    ) -> Self {
        let keys = Keys::of(recording, &files[..recording.files().len()]);
        Self {
            shelf: shelf.clone(),
            path,
            lock: None,
            digest,
            recording: Arc::clone(recording),
            files,
            keys,
            is_in_index: false,
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_on_shelf(&self) -> bool {
        self.shelf.holds(&self.path)
    }

    pub fn exists(&self) -> bool {
        self.digest.is_some()
    }

    /// Goes on in a new file, if the present one is on the shelf.
    pub(super) fn leave_shelved_file(&mut self) {
        if self.is_on_shelf() {
            (self.path, self.digest) = (self.shelf.free_path(&self.recording, &self.keys), None);
        }
    }

    /// Fails while another window has the project.
    pub fn claim(&mut self) -> Result<()> {
        self.lock = Some(self.shelf.lock(&self.path)?);
        Ok(())
    }

    pub fn save(&mut self, project: &Project) -> Result<Saved> {
        self.claim()?;
        let (bytes, is_free) =
            (self.bytes(project, &self.path), |error: &io::Error| error.kind() == ErrorKind::NotFound);
        let written = match fs::read(&self.path) {
            Ok(old) if Some(digest(&old)) != self.digest => {
                return Err(Error::file(
                    &self.path,
                    "something else has changed it since it was opened, so it is left as it is",
                ));
            }
            Err(error) if !is_free(&error) => Err(error),
            // The card is out, or the folder has been moved. Making it anew would hide the work there.
            Err(_) if !self.is_on_shelf() && !folder_of(&self.path).is_dir() => {
                Err(io::Error::other("its folder is gone"))
            }
            _ => atomic::replace(&self.path, |out| out.write_all(&bytes)),
        };
        let saved = match (written.at(&self.path), &self.digest) {
            (Ok(()), _) => self.note_written(&bytes),
            (Err(error), Some(digest)) if !self.is_on_shelf() => {
                atomic::replace(&self.shelf.rescue_path(digest), |out| out.write_all(&bytes))
                    .map_err(|_| error.clone())?;
                Saved::Rescued(error)
            }
            (Err(error), _) => return Err(error),
        };
        self.enter_in_index().map(|()| saved)
    }

    /// Moves to a new file, which must not be there yet.
    pub fn save_as(&mut self, path: &Path, project: &Project) -> Result<Saved> {
        let path = tidy(path);
        if path == self.path {
            return self.save(project);
        }
        let bytes = self.bytes(project, &path);
        atomic::create(&path, |out| out.write_all(&bytes)).at(&path)?;
        let is_ours = self.lock.is_some() && fs::read(&self.path).is_ok_and(|old| Some(digest(&old)) == self.digest);
        if self.is_on_shelf() && is_ours {
            // Left behind, it would come back as old work once the new file is deleted.
            let _ = fs::remove_file(&self.path);
        }
        (self.path, self.lock, self.is_in_index, self.digest) = (path, None, false, Some(digest(&bytes)));
        self.claim().and_then(|()| self.enter_in_index()).map(|()| Saved::InPlace)
    }

    fn bytes(&self, project: &Project, path: &Path) -> Vec<u8> {
        format::write(project, &self.recording, &self.files, folder_of(path))
    }

    fn note_written(&mut self, bytes: &[u8]) -> Saved {
        if let Some(old) = self.digest.replace(digest(bytes)) {
            // Most often there is none.
            let _ = fs::remove_file(self.shelf.rescue_path(&old));
        }
        Saved::InPlace
    }

    /// A file of the user's own can be opened without the index, but one on the shelf might never be found.
    fn enter_in_index(&mut self) -> Result<()> {
        let entered = if self.is_in_index { Ok(()) } else { self.shelf.enter(&self.keys, &self.path).at(&self.path) };
        self.is_in_index = entered.is_ok();
        if self.is_on_shelf() { entered } else { Ok(()) }
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
