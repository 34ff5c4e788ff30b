//! The folder of models, and those of them that have been loaded.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::download::{MAX_BYTES, PATIENCE, download, model_in};
use super::{Model, Role, SOURCES, Source};
use crate::base::{AtPath, Error, Progress, Result, atomic, paths};

/// A handle to the models. `Models::default()` has none. Getting one may read the disk.
#[derive(Clone, Default)]
pub struct Models(Arc<Store>);

#[derive(Default)]
struct Store {
    folder: Option<PathBuf>,
    revision: AtomicU64,
    /// By role, whether it was not there when it was last asked for.
    was_missing: [AtomicBool; 2],
    /// By role.
    loaded: [Mutex<Option<Arc<dyn Model>>>; 2],
}

impl Models {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self(Arc::new(Store { folder: Some(folder), ..Store::default() }))
    }

    /// Those in the folder that `EARMARK_MODELS` names, or else among the user's data.
    pub fn of_user() -> Self {
        let chosen = std::env::var_os("EARMARK_MODELS").filter(|path| !path.is_empty());
        Self::in_folder(chosen.map_or_else(|| paths::data_folder().join("models"), |path| paths::tidy(path.as_ref())))
    }

    /// These, with `model` in its `role` in place of any file.
    #[cfg(any(test, feature = "testing"))]
    pub fn with(self, role: Role, model: Arc<dyn Model>) -> Self {
        *self.slot(role) = Some(model);
        self.0.revision.fetch_add(1, Ordering::Relaxed);
        self
    }

    /// Rises whenever a model is fetched or removed through this handle or a clone, or turns out to have come by other means.
    pub fn revision(&self) -> u64 {
        self.0.revision.load(Ordering::Relaxed)
    }

    pub fn path_of(&self, source: &Source) -> PathBuf {
        self.0.folder.clone().unwrap_or_default().join(source.file_name)
    }

    /// `None` if it has not been fetched. Fails if another file has its name.
    pub fn get(&self, role: Role) -> Result<Option<Arc<dyn Model>>> {
        let mut slot = self.slot(role);
        if slot.is_none() && self.0.folder.is_some() {
            let source = Source::of(role);
            let path = self.path_of(source);
            let bytes = match read_limited(&path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                outcome => Some(outcome.at(&path)?),
            };
            if self.0.was_missing[role as usize].swap(bytes.is_none(), Ordering::Relaxed) && bytes.is_some() {
                self.0.revision.fetch_add(1, Ordering::Relaxed);
            }
            let Some(bytes) = bytes else { return Ok(None) };
            let wrong = || {
                Error::file(
                    &path,
                    format!("it is not {}, or is damaged; fetch the model again, or remove it", source.name),
                )
            };
            *slot = Some(source.is(&bytes).then(|| (source.load)(&bytes)).flatten().ok_or_else(wrong)?);
        }
        Ok(slot.clone())
    }

    /// Fails, and says how to get the model, if it has not been fetched.
    pub fn require(&self, role: Role) -> Result<Arc<dyn Model>> {
        let source @ Source { name, short_name, .. } = Source::of(role);
        let advice = || {
            format!(
                "this needs the model {name}, {}. To fetch it, run: earmark models fetch {short_name}",
                source.terms()
            )
        };
        self.get(role)?.ok_or_else(|| Error::Setting(advice()))
    }

    /// Downloads a model from its maker. Nothing is written unless all of it has come and is right.
    pub fn fetch(&self, source: &Source, progress: &Progress) -> Result<()> {
        self.keep(source, &download(source, PATIENCE, progress)?)
    }

    /// Copies in the model that the file at `path` is or holds, and gives which that is.
    pub fn add_file(&self, path: &Path) -> Result<&'static Source> {
        let bytes = read_limited(path).at(path)?;
        let Some((source, model)) = SOURCES.iter().find_map(|source| Some((source, model_in(&bytes, source)?))) else {
            let names = SOURCES.each_ref().map(|source| source.name).join(" nor ");
            return Err(Error::file(
                path,
                format!("by its checksum it is neither {names}, in the versions that Earmark uses"),
            ));
        };
        self.keep(source, &model).map(|()| source)
    }

    /// Gives false if it was not there.
    pub fn remove(&self, source: &Source) -> Result<bool> {
        let path = self.path_of(source);
        let mut slot = self.slot(source.role);
        *slot = None;
        self.0.revision.fetch_add(1, Ordering::Relaxed);
        match fs::remove_file(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            outcome => outcome.map(|()| true).at(&path),
        }
    }

    fn keep(&self, source: &Source, bytes: &[u8]) -> Result<()> {
        let path = self.path_of(source);
        atomic::replace(&path, |out| out.write_all(bytes)).at(&path)?;
        self.0.revision.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    fn slot(&self, role: Role) -> std::sync::MutexGuard<'_, Option<Arc<dyn Model>>> {
        self.0.loaded[role as usize].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// As much of a file as a model can be.
fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}
