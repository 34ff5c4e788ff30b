//! Temporary files and folders that are removed even when a signal ends the program.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::{NamedTempFile, TempDir};

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a path on the list of those to remove, until it is dropped.
struct Listed(PathBuf);

impl Listed {
    fn new(paths: &mut Vec<PathBuf>, path: &Path) -> Self {
        paths.push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        paths().retain(|path| *path != self.0);
    }
}

/// A hidden file that is removed unless it is given its final name.
pub struct TemporaryFile {
    file: NamedTempFile,
    _listed: Listed,
}

impl TemporaryFile {
    /// Makes it in the folder of `path`, so that renaming it to `path` is atomic.
    pub fn beside(path: &Path) -> io::Result<Self> {
        let mut paths = paths();
        // Made like any other file, so that it gets the usual permissions and its errors name no temporary path.
        let file =
            tempfile::Builder::new().prefix(".earmark-").make_in(folder_of(path), |path| File::create_new(path))?;
        Ok(Self { _listed: Listed::new(&mut paths, file.path()), file })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn rename_over(self, path: &Path) -> io::Result<()> {
        rename(self.file, path)
    }

    /// Fails if there is already a file called `path`.
    pub fn rename_to_free(self, path: &Path) -> io::Result<()> {
        // Some memory cards' file systems cannot rename without overwriting, so the fallback checks the name and then
        // renames.
        let rename_if_free =
            |refused: tempfile::PersistError| check_free(path).and_then(|()| rename(refused.file, path));
        self.file.persist_noclobber(path).map(drop).or_else(rename_if_free)
    }
}

/// Renames with the standard library, which unlike tempfile takes Windows' long paths.
fn rename(mut file: NamedTempFile, path: &Path) -> io::Result<()> {
    retried_while(is_held_by_another_program, || fs::rename(file.path(), path))?;
    file.disable_cleanup(true);
    Ok(())
}

/// On Windows a virus scanner, a search indexer or a sync client opens each new file for a moment, and that blocks a rename.
fn is_held_by_another_program(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | LOCK_VIOLATION))
}

/// Tries again, for about two seconds, while the error is one that passes.
fn retried_while(is_passing: impl Fn(&io::Error) -> bool, attempt: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for doublings in 0..9 {
        match attempt() {
            Err(error) if is_passing(&error) => std::thread::sleep(Duration::from_millis(4 << doublings)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// A folder in the system's place for temporary files, which is removed with all that it holds.
pub struct TemporaryFolder {
    folder: TempDir,
    _listed: Listed,
}

impl TemporaryFolder {
    pub fn new() -> io::Result<Self> {
        let mut paths = paths();
        let folder = tempfile::Builder::new().prefix("earmark-").tempdir()?;
        Ok(Self { _listed: Listed::new(&mut paths, folder.path()), folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn check_free(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(_) => Err(io::Error::new(io::ErrorKind::AlreadyExists, "there is already a file of that name")),
        Err(_) => Ok(()),
    }
}

/// Removes everything temporary, and then calls `end_program`. No other thread can make more in between.
pub fn remove_all_and(end_program: impl FnOnce()) {
    let paths = paths();
    for path in paths.iter() {
        // The program is ending, and nobody is left to tell.
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
    end_program();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_error_that_passes_is_tried_again() {
        let attempts = std::cell::Cell::new(0);
        let fails_twice =
            || if attempts.replace(attempts.get() + 1) < 2 { Err(io::Error::other("held")) } else { Ok(()) };
        assert!(retried_while(|_| false, fails_twice).is_err() && attempts.take() == 1);
        assert!(retried_while(|_| true, fails_twice).is_ok() && attempts.get() == 3);
    }
}
