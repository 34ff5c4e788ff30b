//! Brings project files into the catalogue without opening them in a window: those of releases from before it, and those that
//! lie beside audio that is opened. The files themselves are only read.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::audio::{Audio, Opener, in_parallel};
use super::format::EXTENSION;
use super::locating::{Hints, locate};
use super::placing::add_to_sounds;
use super::project_file::{FoundProject, old_rescues, old_store};
use super::recording_state::RecordingState;
use super::request::is_project;
use super::saver::{add_landmarks, facts_of_absent, now};
use crate::audio_formats::{FileStamp, SoundId};
use crate::base::{Cache, Progress, Result, text};
use crate::project::catalogue::{
    Catalogue, Drives, Fault, ProjectNote, SoundFacts, SoundMarks, Tables, differing_marks_in,
};
use crate::project::stored_segment::StoredSegment;

/// The landmarks that one project has no time for are read when its recording is opened.
const TIME_FOR_LANDMARKS: Duration = Duration::from_secs(1);

/// Brings in every project that an earlier release autosaved or saved, and that has not been brought in as it is now. The
/// catalogue's warnings get those that cannot be read.
pub fn bring_in_old_projects(catalogue: &Catalogue, cache: &Cache, progress: &Progress) -> Result<()> {
    // A recording must not be opened while another thread is still bringing in its marks.
    static RUNNING: Mutex<()> = Mutex::new(());
    if catalogue.is_read_only() || catalogue.has_old_projects().load(Ordering::Relaxed) {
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
                catalogue.writing(|tables| tables.set_project(&path, &note))?;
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
    catalogue.has_old_projects().store(true, Ordering::Relaxed);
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

/// One sound of a project, ready for the catalogue.
struct Arrival {
    sound: SoundId,
    facts: SoundFacts,
    marks: SoundMarks,
    /// Its index among the files on disk, if it is there.
    on_disk: Option<usize>,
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
    let files = audio.as_ref().map(Audio::files).unwrap_or_default();
    let drives = Drives::list();
    let marked = Vec::from_iter(stored.take_marks().into_iter().enumerate().filter(|(_, marks)| !marks.is_empty()));
    let arrival = |at: usize| {
        let (index, marks) = marked[at].clone();
        let Some((audio, on_disk)) = audio.as_ref().zip(pairs[index]) else {
            let file = &stored.files[index];
            return Ok(Arrival {
                sound: file.id(),
                facts: facts_of_absent(file, &marks, &drives),
                marks,
                on_disk: None,
            });
        };
        let ((take, track), id) = (files[on_disk], &audio.ids[on_disk]);
        let sound = if id.is_short() {
            catalogue.identify(track, id, &opener.progress.silent_part()).unwrap_or(id.clone())
        } else {
            id.clone()
        };
        let facts = SoundFacts::of(&audio.recording, take, track, &drives);
        Ok(Arrival { sound, facts, marks: marks.at_rate(track.contents.format.rate_hz), on_disk: Some(on_disk) })
    };
    let arrivals = in_parallel(marked.len(), arrival, &opener.progress.silent_part())?;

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
            add_to_catalogue(arrival, &aside, state.project.edited, tables)?;
        }
        let earlier: Option<RecordingState> = tables.recording(&state.project.id)?;
        if earlier.is_none_or(|earlier| earlier.project.edited < state.project.edited) {
            state.store(tables)?;
        }
        tables.set_project(&file.path, &file.note()).map(|()| true)
    })?;
    let present = arrivals
        .iter()
        .filter(|_| is_in)
        .filter_map(|arrival| Some((arrival.sound.clone(), &arrival.marks, files[arrival.on_disk?].1)));
    add_landmarks(catalogue, present, Instant::now() + TIME_FOR_LANDMARKS).map(|_| is_in)
}

fn add_to_catalogue(
    Arrival { sound, facts, marks, on_disk }: &Arrival,
    aside: &str,
    edited: f64,
    tables: Tables,
) -> Result<(), Fault> {
    let facts = match tables.facts(sound)? {
        Some(earlier) if on_disk.is_none() => earlier,
        earlier => facts.clone().following(earlier, false),
    };
    tables.set_facts(sound, &facts)?;
    tables.set_marks(
        sound,
        &tables.marks(sound)?.map_or_else(|| marks.clone(), |ours| ours.combined(marks, aside, false)),
        edited,
    )
}

/// Gives the files of `audio` the marks that have waited for them since an old project was brought in without them.
pub(super) fn adopt_old_marks(audio: &mut Audio, opener: &mut Opener) -> Result<()> {
    if opener.catalogue.is_read_only() || audio.old_ids.iter().all(Option::is_none) {
        return Ok(());
    }
    let waiting = |tables: Tables, old_id: &Option<SoundId>| old_id.as_ref().map_or(Ok(None), |id| tables.marks(id));
    let waiting: Vec<_> = opener.read(|tables| audio.old_ids.iter().map(|id| waiting(tables, id)).collect())?;
    if waiting.iter().all(Option::is_none) {
        return Ok(());
    }
    let files = audio.files();
    let mut sounds = Vec::from_iter(files.iter().map(|(_, file)| {
        let rate_hz = file.contents.rate_hz_in_old_projects();
        SoundMarks { rate_hz, secs: Some(file.contents.frames as f64 / f64::from(rate_hz)), lists: Vec::new() }
    }));
    // The project did not say how long a file was. A mark that sticks out ran on into the next, if the sound does.
    let is_followed =
        |file: usize| file + 1 < audio.recording.files().len() && audio.recording.joint_before(file + 1).carries_on();
    for (file, marks) in waiting.iter().enumerate() {
        for list in marks.iter().flat_map(|marks| &marks.lists) {
            list.segments
                .iter()
                .for_each(|mark| add_to_sounds(StoredSegment { file, ..mark.clone() }, list, &mut sounds, is_followed));
        }
    }
    let drives = Drives::list();
    let mut arrivals = Vec::new();
    for (index, mut marks) in sounds.into_iter().enumerate().filter(|(_, marks)| !marks.is_empty()) {
        let ((take, track), id) = (files[index], &audio.ids[index]);
        let sound = if id.is_short() { opener.catalogue.identify(track, id, opener.progress)? } else { id.clone() };
        marks.lists.iter_mut().for_each(|list| list.sort());
        let facts = SoundFacts::of(&audio.recording, take, track, &drives);
        arrivals.push(Arrival {
            sound,
            facts,
            marks: marks.at_rate(track.contents.format.rate_hz),
            on_disk: Some(index),
        });
    }
    let adopted = opener.catalogue.writing(|tables| {
        for arrival in &arrivals {
            add_to_catalogue(arrival, &differing_marks_in(Path::new("an old project")), now(), tables)?;
        }
        audio.old_ids.iter().flatten().try_for_each(|old_id| tables.remove_sound(old_id))
    });
    for Arrival { sound, on_disk, .. } in arrivals {
        audio.ids[on_disk.expect("it is there")] = sound;
    }
    opener.or_default::<()>(adopted)
}
