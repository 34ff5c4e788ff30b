//! Brings project files into the catalogue without opening them in a window: those of releases from before it, and those that
//! lie beside audio that is opened. The files themselves are only read.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::arrivals::{Arrival, adopt_old_marks};
use super::audio::{Audio, Opener};
use super::deferred_work::add_landmarks;
use super::format::EXTENSION;
use super::locating::{Hints, locate};
use super::project_file::{FoundProject, old_rescues, old_store};
use super::recording_state::RecordingState;
use super::request::is_project;
use super::saved_files::facts_of_absent;
use crate::audio_formats::FileStamp;
use crate::base::{Cache, Progress, Result, text};
use crate::project::catalogue::{Catalogue, Drives, ProjectNote, differing_marks_in};

/// The landmarks that one project has no time for are read when its recording is opened.
const TIME_FOR_LANDMARKS: Duration = Duration::from_secs(1);

/// Brings in every project that an earlier release autosaved or saved, and that has not been brought in as it is now. The
/// catalogue's warnings get those that cannot be read.
pub fn bring_in_old_projects(catalogue: &Catalogue, cache: &Cache, progress: &Progress) -> Result<()> {
    // A recording must not be opened while another thread is still bringing in its marks.
    static RUNNING: Mutex<()> = Mutex::new(());
    if catalogue.is_read_only() || catalogue.is_migrated().load(Ordering::Relaxed) {
        return Ok(());
    }
    let _running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
    let mut found = Vec::new();
    for path in unseen(old_project_paths(catalogue), catalogue)? {
        progress.check()?;
        match FoundProject::read(&path, catalogue) {
            // Only the time is kept, since all the projects together may not fit in memory.
            Ok(project) if project.stored.is_old() || path.starts_with(old_store(catalogue)) => {
                found.push((project.stored.edited, path))
            }
            Ok(_) => {}
            Err(error) => {
                let note = ProjectNote { stamp: FileStamp::of(&path).unwrap_or_default(), digest: String::new() };
                // A damaged one is told of once. One that cannot be read at all may be there for the reading next time.
                if fs::read(&path).is_ok() {
                    catalogue.writing(|tables| tables.set_project(&path, &note))?;
                }
                catalogue.warn(error);
            }
        }
    }
    // Where two projects disagree on a mark, the later stands.
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (done, (_, path)) in found.iter().enumerate() {
        let progress = &progress.step(done, found.len());
        let opener = &mut Opener { catalogue, cache, failures: &mut Vec::new(), progress };
        bring_in(FoundProject::read(path, catalogue)?, false, opener)?;
    }
    catalogue.is_migrated().store(true, Ordering::Relaxed);
    Ok(())
}

/// The projects in the old store, and those that its index lists.
fn old_project_paths(catalogue: &Catalogue) -> BTreeSet<PathBuf> {
    let entries_of = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let store = old_store(catalogue);
    // An entry is named after the path that it holds, which many folders of the index repeat.
    let mut names = BTreeSet::new();
    let entries =
        entries_of(store.join("index")).flat_map(entries_of).filter(|entry| names.insert(text::file_name(entry)));
    let listed = entries.filter_map(|entry| fs::read_to_string(entry).ok()).map(PathBuf::from);
    entries_of(store.clone())
        .chain(entries_of(old_rescues(catalogue)))
        .chain(listed)
        .filter(|path| is_project(path))
        .collect()
}

/// Those of `paths` that are there, and that the catalogue has not seen with their present size and time.
fn unseen(paths: impl IntoIterator<Item = PathBuf>, catalogue: &Catalogue) -> Result<Vec<PathBuf>> {
    let stamped = Vec::from_iter(paths.into_iter().filter_map(|path| Some((FileStamp::of(&path)?, path))));
    if stamped.is_empty() {
        return Ok(Vec::new());
    }
    catalogue.reading(|tables| {
        let mut unseen = Vec::new();
        for (stamp, path) in &stamped {
            unseen.extend(tables.project(path)?.is_none_or(|note| note.stamp != *stamp).then(|| path.clone()));
        }
        Ok(unseen)
    })
}

/// Brings in the projects that are named after `audio_paths` and lie beside them, as on a card from another computer. Gives
/// those that have been left out since they disagree with the catalogue.
pub(super) fn bring_in_projects_beside(audio_paths: &[PathBuf], opener: &mut Opener) -> Result<Vec<PathBuf>> {
    let beside = audio_paths.iter().flat_map(|path| {
        let name = format!("{}.{EXTENSION}", text::file_name(path));
        [path.with_file_name(&name), if path.is_dir() { path.join(&name) } else { path.with_extension(EXTENSION) }]
    });
    let unseen = unseen(BTreeSet::from_iter(beside), opener.catalogue);
    let mut differing = Vec::new();
    for path in opener.or_default(unseen)? {
        let quiet = &mut Opener { failures: &mut Vec::new(), progress: &opener.progress.silent_part(), ..*opener };
        let is_left_out = FoundProject::read(&path, quiet.catalogue)
            .and_then(|found| bring_in(found, true, quiet))
            .map(|is_in| !is_in);
        differing.extend(opener.or_default(is_left_out)?.then_some(path));
    }
    Ok(differing)
}

/// Adds the marks and the settings of a project to the catalogue. With `only_if_agreeing`, it does nothing and gives false
/// if the catalogue has other marks on any of its sounds.
fn bring_in(
    FoundProject { file, mut stored, former_paths }: FoundProject,
    only_if_agreeing: bool,
    opener: &mut Opener,
) -> Result<bool> {
    let catalogue = opener.catalogue;
    if catalogue.reading(|tables| tables.has_had_project(&file.digest))? {
        return catalogue.writing(|tables| tables.set_project(&file.path, &file.note())).map(|()| true);
    }
    let hints = Hints { former_paths: &former_paths, folder: Some(file.folder()), given: &[], search: None };
    let places = locate(&stored.files, &hints, opener.progress)?;
    // Audio that does not open as a whole waits for its marks like audio that is away.
    let audio = Audio::open(&Vec::from_iter(places.iter().flatten().cloned()), &stored.files, opener);
    let mut audio = opener.or_default(audio)?;
    let mut pairs = vec![None; places.len()];
    if let Some(audio) = &mut audio {
        pairs = audio.pair_located(&mut stored, &places);
        adopt_old_marks(audio, opener)?;
        let files_on_timeline = audio.files_on_timeline(&pairs);
        audio.recording = audio.recording.with_overrides(stored.overrides(&files_on_timeline));
        audio.recording.path = stored.recording.clone().into();
    }
    let drives = Drives::list();
    let marks = stored.take_marks();
    let mut arrivals = match &mut audio {
        Some(audio) => Arrival::of_audio(audio, &audio.marks_on_timeline(&marks, &pairs), &drives, opener)?,
        None => Vec::new(),
    };
    // A silent file that is away may be an unused track.
    let absent = stored
        .files
        .iter()
        .zip(marks)
        .zip(&pairs)
        .filter(|((file, marks), pair)| pair.is_none() && !marks.is_empty() && !file.id().is_silence());
    arrivals.extend(absent.map(|((file, marks), _)| Arrival {
        sound: file.id(),
        facts: facts_of_absent(file, &marks, &drives),
        marks,
        on_disk: None,
    }));

    let is_users_file = !file.path.starts_with(old_store(catalogue));
    let aside =
        if is_users_file { differing_marks_in(&file.path) } else { differing_marks_in(stored.recording.as_ref()) };
    let project_path = is_users_file.then(|| file.path.to_string_lossy().into_owned());
    let state = RecordingState { project: stored, project_path, outdated_digest: None };
    let is_in = catalogue.writing(|tables| {
        for Arrival { sound, marks, .. } in arrivals.iter().filter(|_| only_if_agreeing) {
            if tables.marks(sound)?.is_some_and(|ours| !ours.differences(marks, "").is_empty()) {
                return Ok(false);
            }
        }
        for arrival in &arrivals {
            arrival.add_to(tables, &aside, state.project.edited)?;
        }
        let earlier: Option<RecordingState> = tables.recording(&state.project.id)?;
        if earlier.is_none_or(|earlier| earlier.project.edited < state.project.edited) {
            state.store(tables)?;
        }
        tables.set_project(&file.path, &file.note()).map(|()| true)
    })?;
    let files = audio.as_ref().map(Audio::files).unwrap_or_default();
    let present = arrivals
        .iter()
        .filter(|_| is_in)
        .filter_map(|arrival| Some((arrival.sound.clone(), &arrival.marks, files[arrival.on_disk?].1)));
    add_landmarks(catalogue, present, Instant::now() + TIME_FOR_LANDMARKS).map(|_| is_in)
}
