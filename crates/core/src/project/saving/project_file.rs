//! A `.earmark` file on the disk. Writing replaces only what this window last saw there.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use super::format::{EXTENSION, Stored};
use crate::audio_formats::FileStamp;
use crate::base::new_file::name_part;
use crate::base::paths::resolved;
use crate::base::{AtPath, Error, Result, atomic};
use crate::project::catalogue::{Catalogue, ProjectNote};

/// A project file as it was found.
pub(super) struct FoundProject {
    pub file: ProjectFile,
    /// With absolute paths.
    pub stored: Stored,
    /// Where each of its audio files would be if the project had been moved without them.
    pub former_paths: Vec<PathBuf>,
}

impl FoundProject {
    pub fn read(path: &Path, catalogue: &Catalogue) -> Result<Self> {
        // Opening a pipe would wait for ever, so ask first.
        if !fs::metadata(path).at(path)?.is_file() {
            return Err(Error::file(path, "it is not an ordinary file"));
        }
        let bytes = fs::read(path).at(path)?;
        let file = ProjectFile { path: path.to_owned(), digest: digest(&bytes), failed_digest: None };
        let mut stored = Stored::read(path, &bytes)?;
        // While a project's file could not be written, old releases went on in one that is named after it.
        let rescues = old_rescues(catalogue);
        let rescue = rescues.join(format!("{}-{}.{EXTENSION}", name_part(&stored.id), file.digest));
        if let Ok(bytes) = fs::read(&rescue) {
            stored = Stored::read(&rescue, &bytes)?;
        }
        let saved_in = PathBuf::from(&stored.saved_in);
        let former_paths = stored.files.iter().map(|audio| resolved(&saved_in, &audio.path)).collect();
        stored.resolve_paths(if file.folder() == rescues { &saved_in } else { file.folder() });
        Ok(Self { file, stored, former_paths })
    }
}

/// The folder in which releases from before the catalogue autosaved.
pub(super) fn old_store(catalogue: &Catalogue) -> PathBuf {
    catalogue.path().with_file_name("projects")
}

pub(super) fn old_rescues(catalogue: &Catalogue) -> PathBuf {
    old_store(catalogue).join("rescued")
}

#[derive(Clone, Debug)]
pub(super) struct ProjectFile {
    pub path: PathBuf,
    /// Of the file as it was last read or written.
    pub digest: String,
    /// The digest of the last write that failed. It may have failed only in reaching the disk, after the rename.
    failed_digest: Option<String>,
}

impl ProjectFile {
    /// Fails if there is a file at `path`.
    pub fn create(path: PathBuf, stored: Stored) -> Result<Self> {
        let bytes = stored.into_bytes(path.parent().unwrap_or(&path));
        atomic::create(&path, |out| out.write_all(&bytes)).at(&path)?;
        Ok(Self { path, digest: digest(&bytes), failed_digest: None })
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub fn note(&self) -> ProjectNote {
        ProjectNote { stamp: FileStamp::of(&self.path).unwrap_or_default(), digest: self.digest.clone() }
    }

    pub fn replace(&mut self, stored: Stored) -> Result<()> {
        let is_ours = |old: &[u8]| [Some(&self.digest), self.failed_digest.as_ref()].contains(&Some(&digest(old)));
        let bytes = stored.into_bytes(self.folder());
        let written = match fs::read(&self.path) {
            Ok(old) if !is_ours(&old) => {
                return Err(Error::file(
                    &self.path,
                    "something else has changed it since it was opened, so it is left as it is",
                ));
            }
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            // The card is out, or the folder has been moved. Making it anew would hide the work there.
            Err(_) if !self.folder().is_dir() => Err(io::Error::other("its folder is gone")),
            _ => atomic::replace(&self.path, |out| out.write_all(&bytes)),
        };
        self.failed_digest = written.is_err().then(|| digest(&bytes));
        written.at(&self.path).map(|()| self.digest = digest(&bytes))
    }
}

fn digest(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}
