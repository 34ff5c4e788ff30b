//! From audio or a project file to a project. No project file is written here, and no mark is changed.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arrivals::adopt_old_marks;
use super::audio::{Audio, Opener};
use super::audio_file_id::{AudioFileId, FileChoice};
use super::changed_files::{EarlierSound, changed_files};
use super::draft::{Comparing, Draft};
use super::file_changes::{self, FileChange};
use super::locating::{Hints, locate};
use super::migration::{bring_in_old_projects, bring_in_projects_beside};
use super::project_file::{FoundProject, ProjectFile};
use super::recording_state::{Candidate, RecordingState};
use super::request::{IfDifferent, OpenRequest, Opening, Question, Ready, is_project};
use super::saved_files::SavedFile;
use super::saver::{Opened, new_id};
use crate::audio_formats::{AudioFile, find_audio_files};
use crate::base::paths::tidy;
use crate::base::{Cache, Error, Progress, Result};
use crate::project::catalogue::{Catalogue, Fault, Tables, differing_marks_in};

/// Opens audio or a project. `failures` gets the files, of any kind, that could not be read while the rest could.
pub fn open(
    request: &OpenRequest,
    catalogue: &Catalogue,
    cache: &Cache,
    failures: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Opening> {
    let opener = &mut Opener { catalogue, cache, failures, progress };
    opener.or_default(bring_in_old_projects(catalogue, cache, progress))?;
    let paths = Vec::from_iter(request.paths.iter().map(|path| tidy(path)));
    let (projects, audio_paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_project(path));
    let source = match (&request.continues, projects.first()) {
        (Some(saver), _) => {
            let saver = saver.lock();
            let Opened { files, state, file, .. } = saver.opened();
            Source {
                state: state.clone(),
                file: file.clone(),
                former_paths: Vec::new(),
                marks: SourceMarks::Window(files.files.clone()),
            }
        }
        (None, Some(project)) => {
            let further = projects.iter().filter(|&path| path != project);
            opener
                .failures
                .extend(further.map(|path| Error::file(path, "it was not opened, since a window holds one project")));
            Source::of_file(FoundProject::read(project, catalogue)?, opener)?
        }
        (None, None) => return open_audio(&audio_paths, request, opener),
    };
    open_project(source, &audio_paths, request, opener)
}

/// Opens audio with the catalogue's marks, and with the settings that it last had. It is tied to no project file.
fn open_audio(paths: &[PathBuf], request: &OpenRequest, opener: &mut Opener) -> Result<Opening> {
    let others = bring_in_projects_beside(paths, opener)?;
    let Some(mut audio) = Audio::open(paths, &[], opener)? else { return Ok(Opening::Nothing) };
    audio.recording.path = request.listed_in.as_deref().map_or(audio.recording.path, tidy);
    let mut candidate = Candidate::for_audio(&audio, opener)?;
    let is_own_state = candidate.as_ref().is_some_and(|candidate| candidate.is_own_state_of(&audio));
    if let Some(candidate) = &mut candidate {
        audio = candidate.apply_file_choices(audio, opener)?;
        audio.complete(&mut candidate.state.project, &candidate.pairs);
        audio.recording = audio
            .recording
            .with_overrides(candidate.state.project.overrides(&audio.files_on_timeline(&candidate.pairs)));
    }
    adopt_old_marks(&mut audio, opener)?;
    let mut draft = Draft::of(audio, opener)?;
    let mut saved_as = None;
    if let Some(Candidate { mut state, pairs }) = candidate {
        // The marks of a file that has simply gone are in the catalogue, and nobody needs to be told.
        let chosen =
            state.project.files.iter().zip(&pairs).filter(|(file, pair)| pair.is_none() && file.choice.is_some());
        draft.absent = opener.read(|tables| chosen.clone().map(|(file, _)| from_catalogue(file, tables)).collect())?;
        if is_own_state {
            saved_as =
                state.project_path.clone().map(PathBuf::from).filter(|path| path.is_file() && !others.contains(path));
        } else {
            state.project.id = new_id();
            state.project_path = None;
        }
        state.outdated_digest = None;
        draft.settings = Some((state, pairs));
        draft.is_state_stored = is_own_state;
    }
    draft.changed_files = opener.read(|tables| changed_files(&draft.audio, &[], tables))?;
    Ok(Opening::Ready(Box::new(Ready { others, saved_as, ..draft.finish(opener.catalogue) })))
}

fn from_catalogue(file: &AudioFileId, tables: Tables) -> Result<SavedFile, Fault> {
    let marks =
        tables.marks(&file.id())?.map_or_else(|| file.unmarked(), |marks| marks.at_rate(file.rate_hz.unwrap_or(0)));
    Ok(SavedFile::absent(file.clone(), marks))
}

/// A project whose audio is yet to be found.
struct Source {
    state: RecordingState,
    file: Option<ProjectFile>,
    former_paths: Vec<PathBuf>,
    marks: SourceMarks,
}

/// Where a project's marks come from.
enum SourceMarks {
    /// They are still in its state, as the file had them.
    File,
    /// The file lacks changes that could not be written to it.
    Catalogue,
    /// For each of its files.
    Window(Vec<SavedFile>),
}

impl Source {
    fn of_file(FoundProject { file, stored, former_paths }: FoundProject, opener: &mut Opener) -> Result<Self> {
        let later: Option<RecordingState> = opener.read(|tables| tables.recording(&stored.id))?;
        // A copy of the file has the same digest, and must stay as it is.
        let is_this_file = |path: &String| Path::new(path) == file.path || !Path::new(path).exists();
        let is_later = |later: &RecordingState| {
            later.outdated_digest.as_ref() == Some(&file.digest) && later.project_path.iter().all(is_this_file)
        };
        Ok(match later.filter(is_later) {
            Some(mut state) => {
                // The project may have been moved with its audio since.
                let key = |audio: &AudioFileId| (audio.name(), audio.bytes, audio.modified);
                let filed = HashMap::<_, _>::from_iter(stored.files.iter().map(|audio| (key(audio), &audio.path)));
                let moved = |audio: &AudioFileId| filed.get(&key(audio)).copied().unwrap_or(&audio.path).into();
                let former_paths = state.project.files.iter().map(moved).collect();
                state.project.recording = stored.recording;
                Self { state, file: Some(file), former_paths, marks: SourceMarks::Catalogue }
            }
            None => {
                let state = RecordingState { project: stored, project_path: None, outdated_digest: None };
                Self { state, file: Some(file), former_paths, marks: SourceMarks::File }
            }
        })
    }
}

/// A project's audio as it was found.
struct Located {
    audio: Audio,
    /// For each of the project's files, the index of the file on disk that holds its sound.
    pairs: Vec<Option<usize>>,
    /// Each of the project's files that is gone, with the index of the file on disk that is in its place.
    stand_ins: Vec<(usize, usize)>,
    /// The indices of the files on disk that are new to the project.
    added: Vec<usize>,
    change: FileChange,
}

/// Finds the audio of `source`, with the files that `request` adds and without those that it removes. `None` if there is none.
fn find_audio(
    source: &mut Source,
    given: &[PathBuf],
    request: &OpenRequest,
    opener: &mut Opener,
) -> Result<Option<Located>> {
    let progress = opener.progress;
    let stored = &mut source.state.project;
    let recording_path = PathBuf::from(&stored.recording);
    let search = request.search.as_deref().map(tidy);
    let folder = source.file.as_ref().map(ProjectFile::folder);
    let mut places = locate(
        &stored.files,
        &Hints { former_paths: &source.former_paths, folder, given, search: search.as_deref() },
        progress,
    )?;
    let asked_for = find_audio_files(&Vec::from_iter(request.add.iter().map(|path| tidy(path))), progress)?;
    let mut added = Vec::new();
    for path in asked_for.into_iter().chain(file_changes::new_among(given, &stored.files, &places, progress)?) {
        added.extend(path.map_err(|error| opener.failures.push(error)));
    }
    let on_timeline = stored.files.iter().zip(&places).filter(|(file, _)| file.choice != Some(FileChoice::Removed));
    let were_on_timeline: HashSet<PathBuf> = on_timeline.filter_map(|(_, place)| place.clone()).collect();
    for path in request.remove.iter().filter_map(|tracks| tracks.first()) {
        if let Some(index) = places.iter().position(|place| place.as_ref() == Some(path)) {
            file_changes::detach_clock(stored, index, path);
        }
    }
    file_changes::note_choices(&mut stored.files, &mut places, [&added, &request.remove.concat()], &recording_path);
    let paths = Vec::from_iter(places.iter().flatten().chain(&added).cloned());
    let Some(mut audio) = Audio::open(&paths, &stored.files, opener)? else { return Ok(None) };

    let first_paths = Vec::from_iter(
        stored
            .files
            .iter()
            .zip(&places)
            .filter(|(file, _)| file.choice.is_none())
            .filter_map(|(_, place)| place.as_ref()),
    );
    let is_list = recording_path.is_file() && stored.files.iter().all(|file| Path::new(&file.path) != recording_path);
    if is_list || (!first_paths.is_empty() && first_paths.iter().all(|path| path.starts_with(&recording_path))) {
        audio.recording.path = recording_path;
    }
    let pairs = audio.pair_located(stored, &places);
    audio.recording = audio.recording.with_overrides(stored.overrides(&audio.files_on_timeline(&pairs)));
    adopt_old_marks(&mut audio, opener)?;
    let paired: HashSet<usize> = pairs.iter().flatten().copied().collect();
    let mut stand_ins = Vec::new();
    let mut added = Vec::new();
    for (index, (_, file)) in audio.recording.files_on_disk().enumerate().filter(|(index, _)| !paired.contains(index)) {
        match (0..places.len()).find(|&at| pairs[at].is_none() && places[at].as_ref() == Some(&file.path)) {
            Some(gone) => stand_ins.push((gone, index)),
            None => added.push(index),
        }
    }
    let new_tracks = |file: &AudioFile| {
        Vec::from_iter(
            file.on_disk().iter().map(|track| track.path.clone()).filter(|path| !were_on_timeline.contains(path)),
        )
    };
    let change = FileChange {
        added: audio.recording.files().iter().map(new_tracks).filter(|tracks| !tracks.is_empty()).collect(),
        removed: request.remove.clone(),
    };
    Ok(Some(Located { audio, pairs, stand_ins, added, change }))
}

fn open_project(mut source: Source, given: &[PathBuf], request: &OpenRequest, opener: &mut Opener) -> Result<Opening> {
    let Some(Located { audio, pairs, stand_ins, added, change }) = find_audio(&mut source, given, request, opener)?
    else {
        let files =
            source.state.project.files.into_iter().filter(|file| matches!(file.choice, None | Some(FileChoice::Added)));
        return Ok(Opening::Question(Question::Missing(files.map(|file| file.path).collect())));
    };
    let mut draft = Draft::of(audio, opener)?;
    draft.added = added;
    let stored = &mut source.state.project;
    let mut difference_count = 0;
    let mut files = match &source.marks {
        SourceMarks::Window(files) => {
            draft.take_marks_of_window(files, &pairs);
            files.clone()
        }
        SourceMarks::Catalogue => {
            opener.catalogue.reading(|tables| stored.files.iter().map(|file| from_catalogue(file, tables)).collect())?
        }
        SourceMarks::File => {
            let file = source.file.as_ref().expect("its marks are those of a file");
            let marks = stored.take_marks();
            let is_earlier_state = opener.read(|tables| tables.has_had_project(&file.digest))?;
            let filed = draft.audio.marks_on_timeline(&marks, &pairs);
            let comparing = Comparing {
                if_different: request.if_different,
                aside: differing_marks_in(&file.path),
                is_earlier_state,
            };
            let mut differences = draft.take_marks_of_file(filed, &comparing);
            let mut files =
                Vec::from_iter(stored.files.iter().zip(marks).map(|(id, marks)| SavedFile::absent(id.clone(), marks)));
            let absent = Vec::from_iter(
                (0..files.len()).filter(|&index| pairs[index].is_none() && !files[index].marks.is_empty()),
            );
            let catalogued: Vec<_> =
                opener.read(|tables| absent.iter().map(|&index| tables.marks(&files[index].id.id())).collect())?;
            for (index, catalogued) in absent.into_iter().zip(catalogued) {
                differences.extend(comparing.compare_absent(&mut files[index], catalogued));
            }
            if !differences.is_empty() && request.if_different == IfDifferent::Ask {
                return Ok(Opening::Question(Question::Different(differences)));
            }
            difference_count = differences.len();
            files
        }
    };
    for (file, id) in files.iter_mut().zip(&stored.files) {
        let is_replaced = request.accepted.iter().any(|offer| offer.earlier == id.id());
        file.id =
            AudioFileId { choice: if is_replaced { Some(FileChoice::Replaced) } else { id.choice }, ..id.clone() };
    }
    draft.accept(&request.accepted);
    let earlier = Vec::from_iter(stand_ins.iter().map(|&(gone, index)| {
        (index, EarlierSound { id: files[gone].id.id(), marks: Arc::clone(&files[gone].marks), has_moved_on: false })
    }));
    draft.changed_files = opener.read(|tables| changed_files(&draft.audio, &earlier, tables))?;
    // A file that another has replaced is worth remembering only for its marks.
    let is_absent = |&(index, ref file): &(usize, SavedFile)| {
        pairs[index].is_none() && !(file.marks.is_empty() && stand_ins.iter().any(|&(gone, _)| gone == index))
    };
    draft.absent = files.into_iter().enumerate().filter(is_absent).map(|(_, file)| file).collect();
    draft.keeps_empty_layers = !matches!(source.marks, SourceMarks::Catalogue);
    draft.is_state_stored = source.file.is_none();
    let is_combined = difference_count > 0 && request.if_different == IfDifferent::Combine;
    let is_changed = is_combined
        || matches!(source.marks, SourceMarks::Catalogue | SourceMarks::Window(_))
        || request.search.is_some()
        || !change.is_empty();
    draft.settings = Some((source.state, pairs));
    draft.file = source.file;
    let difference_count = if is_combined { 0 } else { difference_count };
    Ok(Opening::Ready(Box::new(Ready { is_changed, change, difference_count, ..draft.finish(opener.catalogue) })))
}
