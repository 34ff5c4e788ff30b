//! Saves the project of an open recording: its edits into the catalogue, and all of it into its project file if it has one.
//!
//! Only what has changed since the last save goes into the catalogue, so another window's work on the same sounds stays.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::audio::in_parallel;
use super::audio_file_id::AudioFileId;
use super::format::Stored;
use super::project_file::ProjectFile;
use super::recording_state::RecordingState;
use crate::audio_formats::{AudioFile, SoundId};
use crate::base::paths::tidy;
use crate::base::{Error, Progress, Result};
use crate::project::Project;
use crate::project::catalogue::{Catalogue, Drives, Fault, SoundFacts, SoundMarks, Tables};
use crate::recording::Recording;

/// How many files have their facts renewed in one transaction.
const FILES_NOTED_AT_ONCE: usize = 100;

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

/// One of a project's audio files, and where its marks stand.
#[derive(Clone)]
pub(super) struct SavedFile {
    pub id: AudioFileId,
    /// As this window last had them.
    pub marks: Arc<SoundMarks>,
    /// The marks as the catalogue last got them from this window, if it has yet to get the edits since.
    pub behind_at: Option<Arc<SoundMarks>>,
    /// Whether its marks are the project file's own, and are kept out of the catalogue.
    pub is_apart: bool,
}

pub struct Saver {
    catalogue: Catalogue,
    /// Tells whether the catalogue has been replaced, and so needs all the marks again.
    catalogue_id: Option<i64>,
    recording: Arc<Recording>,
    /// The recording's files on disk, and then the absent ones.
    pub(super) files: Vec<SavedFile>,
    /// As it was last saved, or opened.
    pub(super) state: RecordingState,
    pub(super) file: Option<ProjectFile>,
    /// Whether the catalogue has yet to note that it has had the marks of the project file.
    is_file_unnoted: bool,
    /// Whether a move of the view alone is saved. Only looking at a recording or a project file must change nothing.
    keeps_view: bool,
    /// The files on disk whose facts are yet to be renewed, and whether with a clock that the user has just set.
    unnoted: (Vec<usize>, bool),
    /// The files on disk whose marks may lack landmarks.
    without_landmarks: Vec<usize>,
    drives: OnceLock<Drives>,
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
    /// `is_stored` says whether the catalogue has `state` already.
    pub(super) fn new(
        (catalogue, catalogue_id): (&Catalogue, Option<i64>),
        recording: &Arc<Recording>,
        files: Vec<SavedFile>,
        (state, is_stored): (RecordingState, bool),
        file: Option<ProjectFile>,
    ) -> Self {
        let on_disk = 0..recording.files_on_disk().count();
        Self {
            catalogue: catalogue.clone(),
            catalogue_id,
            recording: Arc::clone(recording),
            without_landmarks: on_disk.clone().filter(|&index| !files[index].marks.is_empty()).collect(),
            unnoted: (on_disk.collect(), false),
            files,
            state,
            is_file_unnoted: file.is_some(),
            keeps_view: is_stored && file.is_none(),
            file,
            drives: OnceLock::new(),
        }
    }

    /// The project file, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }

    pub fn layout(&self) -> FileLayout {
        let on_disk = self.files.iter().zip(self.recording.files_on_disk());
        FileLayout(on_disk.map(|(file, _)| file.id.id().short_part().to_owned()).collect())
    }

    pub fn keeps_view(&self) -> bool {
        self.keeps_view
    }

    /// Whether anything of the recording is stored, here or in a file.
    pub fn has_stored_work(&self) -> bool {
        self.keeps_view || self.file.is_some() || self.files.iter().any(|file| !file.marks.is_empty())
    }

    /// Records the time of an edit. Of several states of one recording, the last edited is the one that opens.
    pub fn note_edit(&mut self) {
        self.state.project.edited = now();
    }

    pub fn save(&mut self, project: &Project) -> Result<Saved> {
        self.take_in(project);
        let is_apart = self.files.iter().any(|file| file.is_apart);
        // If the file is not written, or the program is killed first, opening it goes on from the catalogue.
        self.state.outdated_digest = self.file.as_ref().filter(|_| !is_apart).map(|file| file.digest.clone());
        let catalogued = self.write_to_catalogue(true);
        let whole = self.file.is_some().then(|| self.whole(project));
        let filed = self.file.as_mut().zip(whole).map(|(file, whole)| file.replace(whole));
        match (catalogued, filed) {
            (Ok(()), Some(Err(error))) if !is_apart => Ok(Saved::OnlyInCatalogue(error)),
            (_, Some(Err(error))) | (Err(error), None) => Err(error),
            (Err(error), Some(Ok(()))) => Ok(Saved::OnlyInFile(error)),
            (Ok(()), Some(Ok(()))) => Ok(self.note_file_written()),
            (Ok(()), None) => Ok(Saved::Everywhere),
        }
        .inspect(|_| self.keeps_view = true)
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
        if self.file.is_some() {
            whole.id = new_id();
        }
        let id = whole.id.clone();
        self.file = Some(ProjectFile::create(path, whole)?);
        self.state.project.id = id;
        self.keeps_view = true;
        Ok(self.note_file_written())
    }

    fn note_file_written(&mut self) -> Saved {
        self.state.outdated_digest = None;
        self.is_file_unnoted = true;
        self.write_to_catalogue(true).map_or_else(Saved::OnlyInFile, |()| Saved::Everywhere)
    }

    fn stored(&self, project: &Project) -> Stored {
        let files = self.files.iter().map(|file| file.id.clone()).collect();
        Stored::of(project, &self.recording, files, &self.state.project.id, self.state.project.edited)
    }

    /// The project with the marks of its absent files.
    fn whole(&self, project: &Project) -> Stored {
        let mut stored = self.stored(project);
        let absent = self.files.iter().enumerate().skip(self.recording.files_on_disk().count());
        absent.for_each(|(index, file)| stored.put_marks(index, &file.marks));
        stored
    }

    /// Notes what has changed in `project`.
    fn take_in(&mut self, project: &Project) {
        if project.settings.overrides != *self.recording.overrides() {
            self.recording = Arc::new(self.recording.with_overrides(project.settings.overrides.clone()));
            self.unnoted = ((0..self.recording.files_on_disk().count()).collect(), true);
        }
        let mut stored = self.stored(project);
        let marks = Vec::from_iter(stored.take_marks().into_iter().map(Arc::new));
        for (index, (file, (on_timeline, _))) in self.files.iter_mut().zip(self.recording.files_on_disk()).enumerate() {
            if file.marks != marks[on_timeline] {
                let before = std::mem::replace(&mut file.marks, Arc::clone(&marks[on_timeline]));
                file.behind_at.get_or_insert(before);
                self.without_landmarks.push(index);
            }
        }
        self.complete_ids();
        stored.files.iter_mut().zip(&self.files).for_each(|(stored, file)| stored.sound.clone_from(&file.id.sound));
        self.state.project = stored;
    }

    /// Gives its full id to each file that is about to be stored with marks. One that cannot be read any more keeps the short one.
    fn complete_ids(&mut self) {
        let on_disk = self.files.iter().zip(self.recording.files_on_disk()).enumerate();
        let is_wanted = |file: &SavedFile| file.behind_at.is_some() && file.id.id().is_short();
        let wanted = Vec::from_iter(
            on_disk
                .filter(|(_, (file, _))| is_wanted(file))
                .map(|(index, (file, (_, audio)))| (index, file.id.id(), audio)),
        );
        let identify = |at: usize| Ok(self.catalogue.identify(wanted[at].2, &wanted[at].1, &Progress::silent()).ok());
        let ids = in_parallel(wanted.len(), identify, &Progress::silent()).unwrap_or_default();
        for ((index, short, _), id) in wanted.into_iter().zip(ids) {
            self.files[index].id.sound = Some(id.unwrap_or(short));
        }
    }

    /// Whether file `index` on disk, which is a track of `take`, holds the take's marks. A silent track is the same sound in
    /// every take of its length.
    fn holds_marks(&self, index: usize, take: &AudioFile) -> bool {
        !self.files[index].is_apart
            && (take.on_disk().len() == 1
                || !self.files[index].id.id().is_silence()
                || self.first_sounding_track(take).is_none())
    }

    fn first_sounding_track(&self, take: &AudioFile) -> Option<PathBuf> {
        let is_silent = |track: &AudioFile| {
            self.files.iter().any(|file| Path::new(&file.id.path) == track.path && file.id.id().is_silence())
        };
        take.on_disk().iter().find(|track| !is_silent(track)).map(|track| track.path.clone())
    }

    fn facts_of(&self, on_timeline: usize, track: &AudioFile) -> SoundFacts {
        let take = &self.recording.files()[on_timeline];
        let mut facts = SoundFacts::of(&self.recording, on_timeline, track, self.drives.get_or_init(Drives::list));
        facts.is_further_track =
            take.on_disk().len() > 1 && self.first_sounding_track(take).unwrap_or(take.path.clone()) != track.path;
        facts
    }

    fn write_to_catalogue(&mut self, with_state: bool) -> Result<()> {
        self.state.project_path =
            self.path().map(|path| path.to_string_lossy().into_owned()).or(self.state.project_path.take());
        let is_whole = self.files.iter().all(|file| !file.is_apart);
        let note =
            self.file.as_ref().filter(|_| self.is_file_unnoted && is_whole).map(|file| (&file.path, file.note()));
        let id = self.catalogue.writing(|tables| {
            let id = tables.random_id()?;
            self.write_marks(tables, self.catalogue_id.is_some_and(|earlier| earlier != id))?;
            if with_state {
                self.state.store(tables)?;
            }
            note.as_ref().map_or(Ok(()), |(path, note)| tables.set_project(path, note)).map(|()| id)
        })?;
        self.catalogue_id = Some(id);
        self.is_file_unnoted = false;
        self.files.iter_mut().for_each(|file| file.behind_at = None);
        Ok(())
    }

    /// With `is_new_catalogue`, it also writes the marks that have not been edited.
    fn write_marks(&self, tables: Tables, is_new_catalogue: bool) -> Result<(), Fault> {
        let mut on_disk = self.recording.files_on_disk();
        for (index, file) in self.files.iter().enumerate() {
            let audio = on_disk.next();
            let is_due = file.behind_at.is_some() || (is_new_catalogue && !file.marks.is_empty());
            if !is_due
                || !audio.map_or(!file.is_apart, |(take, _)| self.holds_marks(index, &self.recording.files()[take]))
            {
                continue;
            }
            let sound = file.id.id();
            let earlier = tables.facts(&sound)?;
            let facts = match (audio, earlier) {
                (Some((take, track)), earlier) => self.facts_of(take, track).following(earlier, false),
                (None, earlier) => earlier
                    .unwrap_or_else(|| facts_of_absent(&file.id, &file.marks, self.drives.get_or_init(Drives::list))),
            };
            let mut marks = tables
                .marks(&sound)?
                .unwrap_or_default()
                .with_edits(file.behind_at.as_ref().unwrap_or(&file.marks), &file.marks);
            if is_new_catalogue {
                marks = marks.united(&file.marks);
            }
            tables.set_facts(&sound, &facts)?;
            tables.set_marks(&sound, &marks, now())?;
        }
        Ok(())
    }

    /// Whether [`Self::tend`] has anything left to do.
    pub fn needs_tending(&self) -> bool {
        !self.catalogue.is_read_only()
            && (self.is_file_unnoted || !self.unnoted.0.is_empty() || !self.without_landmarks.is_empty())
    }

    /// Does, for about `time`, what no edit has to wait for. It gives the catalogue the marks that only a project file had,
    /// where the files are now, and the landmarks of new marks. What fails is done when the recording is next opened.
    pub fn tend(&mut self, time: Duration) {
        let deadline = Instant::now() + time;
        while self.needs_tending() {
            let outcome = if self.is_file_unnoted {
                self.complete_ids();
                let outcome = self.write_to_catalogue(false);
                self.is_file_unnoted = false;
                outcome
            } else if self.unnoted.0.is_empty() {
                self.add_landmarks(deadline)
            } else {
                self.note_files()
            };
            if let Err(error) = outcome {
                log::warn!("{error}");
            }
            if Instant::now() > deadline {
                break;
            }
        }
    }

    fn note_files(&mut self) -> Result<()> {
        let indices = self.unnoted.0.split_off(self.unnoted.0.len().saturating_sub(FILES_NOTED_AT_ONCE));
        let on_disk = Vec::from_iter(self.recording.files_on_disk());
        let mut sounds = Vec::new();
        for index in indices {
            let ((take, track), id) = (on_disk[index], self.files[index].id.id());
            let facts = self.facts_of(take, track);
            match (id.is_short(), facts.is_described()) {
                (true, true) => {
                    sounds.extend(self.catalogue.identify(track, &id, &Progress::silent()).map(|id| (id, facts)))
                }
                (true, false) if self.files[index].marks.is_empty() => {}
                _ => sounds.push((id, facts)),
            }
        }
        self.catalogue.note_sounds(&sounds, self.unnoted.1).map(drop)
    }

    fn add_landmarks(&mut self, deadline: Instant) -> Result<()> {
        let on_disk = Vec::from_iter(self.recording.files_on_disk());
        let mut waiting = std::mem::take(&mut self.without_landmarks);
        waiting.sort_unstable();
        waiting.dedup();
        waiting.retain(|&index| !self.files[index].is_apart);
        let marked =
            waiting.iter().map(|&index| (self.files[index].id.id(), &*self.files[index].marks, on_disk[index].1));
        let done = add_landmarks(&self.catalogue, marked, deadline)?;
        self.without_landmarks = waiting.split_off(done);
        Ok(())
    }
}

/// Gives the catalogue the landmarks that the marks of each sound lack, until `deadline`. Gives how many sounds are done.
pub(super) fn add_landmarks<'a>(
    catalogue: &Catalogue,
    marked: impl Iterator<Item = (SoundId, &'a SoundMarks, &'a AudioFile)>,
    deadline: Instant,
) -> Result<usize> {
    let mut added = Vec::new();
    let mut done = 0;
    for (sound, marks, file) in marked {
        let known = catalogue.reading(|tables| tables.landmarks(&sound))?;
        // A file that cannot be read any more gets its landmarks when it is next opened.
        let (landmarks, is_whole) = known.lacking(marks, file, deadline).unwrap_or((Default::default(), true));
        added.extend((!landmarks.is_empty()).then_some((sound, landmarks)));
        done += usize::from(is_whole);
        if !is_whole || Instant::now() > deadline {
            break;
        }
    }
    if !added.is_empty() {
        catalogue
            .writing(|tables| added.iter().try_for_each(|(sound, landmarks)| tables.add_landmarks(sound, landmarks)))?;
    }
    Ok(done)
}

/// What a project says of a file that is not there. If it does not give the length, that is as far as the marks reach.
pub(super) fn facts_of_absent(file: &AudioFileId, marks: &SoundMarks, drives: &Drives) -> SoundFacts {
    let last_end = || marks.lists.iter().flat_map(|list| &list.segments).fold(0.0, |end, mark| mark.end.max(end));
    SoundFacts::of_absent(
        &file.path,
        file.stamp(),
        file.rate_hz.unwrap_or(0),
        file.secs.unwrap_or_else(last_end),
        drives,
    )
}

pub(super) fn new_id() -> String {
    format!("{:016x}", fastrand::u64(..))
}

pub(super) fn now() -> f64 {
    UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_micros() as f64 / 1e6)
}
