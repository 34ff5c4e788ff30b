//! Saves the project of an open recording: its edits into the catalogue, and all of it into its project file if it has one.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::changed_files::Offer;
use super::deferred_work::DeferredWork;
use super::format::Stored;
use super::project_file::ProjectFile;
use super::recording_state::RecordingState;
use super::saved_files::SavedFiles;
use crate::base::paths::tidy;
use crate::base::{Error, Result};
use crate::project::Project;
use crate::project::catalogue::Catalogue;

#[derive(Clone, Debug, PartialEq)]
pub enum Saved {
    Everywhere,
    /// The project file could not be written, for this cause. Opening it brings the work back.
    OnlyInCatalogue(Error),
    /// The catalogue could not be written, for this cause.
    OnlyInFile(Error),
}

/// Which sounds a timeline is made of, in order. Its times hold on another only if that has the same.
#[derive(Clone, Debug, PartialEq)]
pub struct FileLayout(Vec<String>);

/// A project as it has been opened, and where it is stored.
pub(super) struct Opened {
    pub files: SavedFiles,
    /// As it was last saved, or opened.
    pub state: RecordingState,
    pub file: Option<ProjectFile>,
    /// Tells whether the catalogue has been replaced since, and so needs all the marks again.
    pub catalogue_id: Option<i64>,
    /// The offers that have been taken. They count as answered only once their marks are in the catalogue.
    pub accepted: Vec<Offer>,
}

pub struct Saver {
    catalogue: Catalogue,
    opened: Opened,
    /// Whether the catalogue has yet to note that it has had the marks of the project file.
    is_file_unnoted: bool,
    /// Whether a move of the view alone is saved. Only looking at a recording or a project file must change nothing.
    keeps_view: bool,
    deferred_work: DeferredWork,
}

/// A saver that the window shares with its workers.
#[derive(Clone)]
pub struct SharedSaver(Arc<Mutex<Saver>>);

impl SharedSaver {
    pub fn new(saver: Saver) -> Self {
        Self(Arc::new(Mutex::new(saver)))
    }

    /// Ignores poisoning, since a write that panicked must not stop the next.
    pub fn lock(&self) -> MutexGuard<'_, Saver> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PartialEq for SharedSaver {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for SharedSaver {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("SharedSaver")
    }
}

impl Saver {
    /// `is_state_stored` says whether the catalogue has the settings of this very recording already.
    pub(super) fn new(catalogue: &Catalogue, opened: Opened, is_state_stored: bool) -> Self {
        Self {
            catalogue: catalogue.clone(),
            is_file_unnoted: opened.file.is_some(),
            keeps_view: is_state_stored && opened.file.is_none(),
            deferred_work: DeferredWork::after_opening(&opened.files),
            opened,
        }
    }

    pub(super) fn opened(&self) -> &Opened {
        &self.opened
    }

    /// The project file, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.opened.file.as_ref().map(|file| file.path.as_path())
    }

    pub fn layout(&self) -> FileLayout {
        let on_disk = self.opened.files.files.iter().zip(self.opened.files.recording.files_on_disk());
        FileLayout(on_disk.map(|(file, _)| file.id.id().short_part().to_owned()).collect())
    }

    pub fn keeps_view(&self) -> bool {
        self.keeps_view
    }

    /// Whether anything of the recording is stored, in the catalogue or in a file.
    pub fn has_stored_work(&self) -> bool {
        self.keeps_view
            || self.opened.file.is_some()
            || self.opened.files.files.iter().any(|file| !file.marks.is_empty())
    }

    /// Records the time of an edit. Of several states of one recording, the last edited is the one that opens.
    pub fn note_edit(&mut self) {
        self.opened.state.project.edited = now();
    }

    pub fn save(&mut self, project: &Project) -> Result<Saved> {
        self.take_in(project);
        let is_apart = self.opened.files.is_any_apart();
        // If the file is not written, or the program is killed first, opening it goes on from the catalogue.
        self.opened.state.outdated_digest =
            self.opened.file.as_ref().filter(|_| !is_apart).map(|file| file.digest.clone());
        let catalogued = self.write_to_catalogue(true);
        let whole = self.opened.file.is_some().then(|| self.whole(project));
        let filed = self.opened.file.as_mut().zip(whole).map(|(file, whole)| file.replace(whole));
        let saved = match (catalogued, filed) {
            (Ok(()), Some(Err(error))) if !is_apart => Saved::OnlyInCatalogue(error),
            (_, Some(Err(error))) | (Err(error), None) => return Err(error),
            (Err(error), Some(Ok(()))) => Saved::OnlyInFile(error),
            (Ok(()), Some(Ok(()))) => self.note_file_written(),
            (Ok(()), None) => Saved::Everywhere,
        };
        self.keeps_view = true;
        Ok(saved)
    }

    /// Goes on in a new project file, which must not be there yet.
    pub fn save_as(&mut self, path: &Path, project: &Project) -> Result<Saved> {
        let path = tidy(path);
        if self.path() == Some(&path) {
            return self.save(project);
        }
        self.note_edit();
        self.take_in(project);
        let mut whole = self.whole(project);
        if self.opened.file.is_some() {
            whole.id = new_id();
        }
        let id = whole.id.clone();
        let file = ProjectFile::create(path, whole)?;
        // The file that is left behind is no longer to be brought up to date. A failure here is told by the next write.
        if self.opened.state.outdated_digest.take().is_some() {
            let _ = self.write_to_catalogue(true);
        }
        self.opened.file = Some(file);
        self.opened.state.project.id = id;
        self.note_edit();
        self.keeps_view = true;
        Ok(self.note_file_written())
    }

    fn note_file_written(&mut self) -> Saved {
        self.opened.state.outdated_digest = None;
        self.is_file_unnoted = true;
        self.write_to_catalogue(true).map_or_else(Saved::OnlyInFile, |()| Saved::Everywhere)
    }

    fn stored(&self, project: &Project) -> Stored {
        let Opened { files, state, .. } = &self.opened;
        let ids = files.files.iter().map(|file| file.id.clone()).collect();
        Stored::of(project, &files.recording, ids, &state.project.id, state.project.edited)
    }

    /// The project with the marks of its absent files.
    fn whole(&self, project: &Project) -> Stored {
        let mut stored = self.stored(project);
        let SavedFiles { recording, files, .. } = &self.opened.files;
        let absent = files.iter().enumerate().skip(recording.files_on_disk().count());
        absent.for_each(|(index, file)| stored.put_marks(index, &file.marks));
        stored
    }

    /// Notes what has changed in `project`.
    fn take_in(&mut self, project: &Project) {
        let files = &mut self.opened.files;
        if project.settings.overrides != *files.recording.overrides() {
            files.recording = Arc::new(files.recording.with_overrides(project.settings.overrides.clone()));
            self.deferred_work.note_new_clock(files);
        }
        let mut stored = self.stored(project);
        let files = &mut self.opened.files;
        self.deferred_work.note_edited(files.take_in(stored.take_marks()));
        files.complete_ids(&self.catalogue);
        stored.files.iter_mut().zip(&files.files).for_each(|(stored, file)| stored.sound.clone_from(&file.id.sound));
        self.opened.state.project = stored;
    }

    fn write_to_catalogue(&mut self, with_state: bool) -> Result<()> {
        let Opened { files, state, file, catalogue_id, accepted } = &mut self.opened;
        if let Some(file) = file {
            state.project_path = Some(file.path.to_string_lossy().into_owned());
        }
        let note = file
            .as_ref()
            .filter(|_| self.is_file_unnoted && !files.is_any_apart())
            .map(|file| (&file.path, file.note()));
        let id = self.catalogue.writing(|tables| {
            let id = tables.random_id()?;
            files.write(tables, catalogue_id.is_some_and(|earlier| earlier != id))?;
            accepted.iter().try_for_each(|offer| offer.note_answered(tables))?;
            if with_state {
                state.store(tables)?;
            }
            note.as_ref().map_or(Ok(()), |(path, note)| tables.set_project(path, note)).map(|()| id)
        })?;
        *catalogue_id = Some(id);
        accepted.clear();
        files.count_as_written();
        self.is_file_unnoted = false;
        Ok(())
    }

    pub fn has_deferred_work(&self) -> bool {
        !self.catalogue.is_read_only() && (self.is_file_unnoted || !self.deferred_work.is_done())
    }

    /// Does, for about `time`, what no edit has to wait for. The first of that is to give the catalogue the marks that only
    /// the project file had.
    pub fn do_deferred_work(&mut self, time: Duration) {
        let deadline = Instant::now() + time;
        while self.has_deferred_work() {
            let outcome = if self.is_file_unnoted {
                self.opened.files.complete_ids(&self.catalogue);
                self.write_to_catalogue(false).inspect_err(|_| self.is_file_unnoted = false)
            } else {
                self.deferred_work.step(&self.opened.files, &self.catalogue, deadline)
            };
            if let Err(error) = outcome {
                log::warn!("{error}");
            }
            if Instant::now() > deadline {
                break;
            }
        }
    }
}

pub(super) fn new_id() -> String {
    format!("{:016x}", fastrand::u64(..))
}

pub(super) fn now() -> f64 {
    UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_micros() as f64 / 1e6)
}
