//! From a project to its audio, or from audio to its project. Nothing is written here.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::audio_file_id::{AudioFileId, FileChoice, pair};
use super::file_changes::{self, FileChange};
use super::format::EXTENSION;
use super::project_file::{FoundProject, ProjectFile, folder_of};
use super::store::{IndexKeys, ProjectStore};
use crate::audio_formats::{AudioFile, find_audio_files};
use crate::base::paths::tidy;
use crate::base::{Cache, Error, Progress, Result, text};
use crate::project::Project;
use crate::recording::{Opened, Recording, open_joined};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct OpenRequest {
    /// Audio files and folders, or a project, or both. The project then looks there for its audio, and gains the rest.
    pub paths: Vec<PathBuf>,
    /// A file or folder in which to look for a project's missing audio.
    pub search: Option<PathBuf>,
    pub if_changed: IfChanged,
    /// The label file that named the paths, which the recording then goes by.
    pub listed_in: Option<PathBuf>,
    /// Files and folders to add to a project's timeline.
    pub add: Vec<PathBuf>,
    /// Files to take off a project's timeline, each as the paths of its tracks.
    pub remove: Vec<Vec<PathBuf>>,
}

impl OpenRequest {
    pub fn of(paths: Vec<PathBuf>) -> Self {
        Self { paths, ..Self::default() }
    }

    pub fn changes_files(&self) -> bool {
        !(self.add.is_empty() && self.remove.is_empty())
    }

    /// The first project among the paths.
    pub fn project(&self) -> Option<&PathBuf> {
        self.paths.iter().find(|path| is_project(path))
    }
}

pub fn is_project(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

/// What to do with marks whose audio is no longer the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum IfChanged {
    #[default]
    Ask,
    UseMarks,
    StartAfresh,
}

/// What the user must answer before a project can open. Each names the audio files that it is about, the missing ones
/// by their last path.
#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    Missing(Vec<String>),
    Changed(Vec<String>),
}

pub enum Opening {
    Ready(Box<Ready>),
    Question(Question),
    /// No file could be read.
    Nothing,
}

pub struct Ready {
    pub recording: Arc<Recording>,
    /// `None` for a recording that is new to Earmark.
    pub project: Option<Project>,
    pub project_file: ProjectFile,
    /// Whether the file no longer says what is so, and should be written even if nothing is edited.
    pub is_outdated: bool,
    /// The project's files that are not there, with how many marks wait in each.
    pub missing: Vec<(String, usize)>,
    /// Projects that also hold work on this recording, the last edited first.
    pub others: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    /// How the request has changed the project's files.
    pub change: FileChange,
}

/// Opens audio or a project. `failures` gets the files, audio or project, that could not be read while the rest could.
pub fn open(
    request: &OpenRequest,
    store: &ProjectStore,
    cache: &Cache,
    failures: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Opening> {
    let paths: Vec<PathBuf> = request.paths.iter().map(|path| tidy(path)).collect();
    match request.project() {
        Some(project) => {
            let further = paths.iter().filter(|&path| is_project(path) && *path != tidy(project));
            failures
                .extend(further.map(|path| Error::file(path, "it was not opened, since a window holds one project")));
            open_project(FoundProject::read(&tidy(project), store)?, request, store, cache, failures, progress)
        }
        None => match Audio::open(&paths, cache, failures, progress)? {
            Some(mut audio) => {
                audio.recording.path = request.listed_in.as_deref().map_or(audio.recording.path, tidy);
                find_project(audio, request.if_changed, store, cache, failures, progress)
            }
            None => Ok(Opening::Nothing),
        },
    }
}

struct Audio {
    recording: Recording,
    /// In the order of [`Recording::files_on_disk`].
    sources: Vec<AudioFileId>,
    warnings: Vec<Error>,
}

impl Audio {
    fn open(paths: &[PathBuf], cache: &Cache, failures: &mut Vec<Error>, progress: &Progress) -> Result<Option<Self>> {
        let Opened { recording, failures: unreadable, warnings } = open_joined(paths, cache, &progress.part(0.0..0.8))?;
        failures.extend(unreadable);
        let Some(recording) = recording else { return Ok(None) };
        let files = Vec::from_iter(recording.files_on_disk().map(|(_, file)| file));
        let progress = progress.part(0.8..1.0);
        let sources = (0..files.len())
            .map(|at| progress.report(at as f64, files.len() as f64).and_then(|()| AudioFileId::of(&files[at].path)));
        Ok(Some(Self { sources: sources.collect::<Result<_>>()?, recording, warnings }))
    }
}

/// A project that may belong to the recording, with its files paired to the recording's.
struct Candidate {
    found: FoundProject,
    files: Vec<AudioFileId>,
    /// For each of the project's files, the index of the recording's file on disk that stands for it.
    pairs: Vec<Option<usize>>,
}

impl Candidate {
    /// The files whose marks may no longer fit.
    fn changed(&self, audio: &Audio) -> Vec<String> {
        let marked =
            self.files.iter().zip(&self.pairs).zip(self.found.stored.mark_counts()).filter(|(_, count)| *count > 0);
        let changed =
            marked.filter_map(|((file, pair), _)| Some(&audio.sources[(*pair)?]).filter(|now| now.hash != file.hash));
        changed.map(AudioFileId::name).collect()
    }

    fn has_marks(&self) -> bool {
        self.found.stored.mark_counts().iter().any(|&count| count > 0)
    }

    /// Whether all of its files that `audio` has still hold the same sound.
    fn is_unchanged(&self, audio: &Audio) -> bool {
        self.paired(&audio.sources).all(|(before, now)| before.hash == now.hash)
    }

    /// Each of its files that the recording has, as it was and as it is.
    fn paired<'a>(&'a self, sources: &'a [AudioFileId]) -> impl Iterator<Item = (&'a AudioFileId, &'a AudioFileId)> {
        self.files.iter().zip(&self.pairs).filter_map(|(before, pair)| Some((before, &sources[(*pair)?])))
    }

    /// Whether the project belongs to `audio`. A folder may gain and lose files, but a part of it is a recording of its
    /// own.
    fn is_of(&self, audio: &Audio) -> bool {
        let shared = self.paired(&audio.sources).count();
        // What was first opened still leads to the project after files have been added to it or removed.
        let is_expected = |(file, pair): &(&AudioFileId, &Option<usize>)| pair.is_some() || file.choice.is_none();
        let most = self.files.iter().zip(&self.pairs).filter(is_expected).count().max(audio.sources.len());
        let recording_path = tidy(&folder_of(&self.found.path).join(&self.found.stored.recording));
        let are_collections =
            audio.recording.is_collection() && self.files.iter().all(|file| Path::new(&file.path) != recording_path);
        let same = self.paired(&audio.sources).filter(|(before, now)| before.hash == now.hash).count();
        let has_first_files = self.paired(&audio.sources).any(|(before, _)| before.choice != Some(FileChoice::Added));
        (shared == most && (has_first_files || self.lacking_added_files().next().is_none()))
            || (are_collections && shared > 0 && (recording_path == audio.recording.path || 2 * same >= most))
    }

    /// The files that the user has added, and that the recording lacks.
    fn lacking_added_files(&self) -> impl Iterator<Item = &AudioFileId> {
        let lacking = self.files.iter().zip(&self.pairs).filter(|(_, pair)| pair.is_none());
        lacking.map(|(file, _)| file).filter(|file| file.choice == Some(FileChoice::Added))
    }

    /// The candidate and its audio, with the files that the user added and without those that were removed. A removed
    /// file that is opened on its own is back.
    fn with_file_choices(
        self,
        audio: Audio,
        cache: &Cache,
        failures: &mut Vec<Error>,
        progress: &Progress,
    ) -> Result<(Self, Audio)> {
        let is_removed = |index: usize| {
            let stored = self.pairs.iter().position(|&pair| pair == Some(index)).map(|at| &self.files[at]);
            stored.is_some_and(|file| file.choice == Some(FileChoice::Removed))
        };
        if self.files.iter().all(|file| file.choice.is_none()) {
            return Ok((self, audio));
        }
        let present = Vec::from_iter(audio.recording.files_on_disk().map(|(_, file)| file.path.clone()));
        let mut staying =
            Vec::from_iter((0..present.len()).filter(|&index| !is_removed(index)).map(|index| present[index].clone()));
        if staying.is_empty() && present.len() == 1 {
            staying.clone_from(&present);
        }
        let added = self.lacking_added_files().map(|file| PathBuf::from(&file.path)).filter(|path| path.is_file());
        let paths = Vec::from_iter(staying.into_iter().chain(added));
        let changed = if paths == present { None } else { Audio::open(&paths, cache, failures, progress)? };
        let Some(mut changed) = changed else { return Ok((self, audio)) };
        changed.recording.path = audio.recording.path;
        changed.warnings = audio.warnings;
        Ok((Self { pairs: pair(&self.files, &changed.sources), ..self }, changed))
    }

    /// Loads the project. `is_asked_for` is false when the user opened the audio, and the project was found for it.
    fn ready(
        self,
        Audio { recording, sources, mut warnings }: Audio,
        store: &ProjectStore,
        is_asked_for: bool,
    ) -> Ready {
        // A mark on any track of a take lies at the same time in the whole take.
        let takes = Vec::from_iter(recording.files_on_disk().map(|(take, _)| take));
        let files_on_timeline = Vec::from_iter(self.pairs.iter().map(|pair| pair.map(|on_disk| takes[on_disk])));
        let recording = Arc::new(recording.with_overrides(self.found.stored.overrides(&files_on_timeline)));
        let counts = self.found.stored.mark_counts();
        let is_removed = Vec::from_iter(self.files.iter().map(|file| file.choice == Some(FileChoice::Removed)));
        let is_remembered = |at: usize| is_asked_for || counts[at] > 0 || is_removed[at];
        let absent: Vec<usize> =
            (0..counts.len()).filter(|&at| self.pairs[at].is_none() && is_remembered(at)).collect();
        let mut files_to_store = sources.clone();
        for (before, at) in self.files.iter().zip(&self.pairs).filter_map(|(before, pair)| Some((before, (*pair)?))) {
            // Opening a copy of the audio must not turn a project file away from the original.
            let is_copy = before.path != files_to_store[at].path
                && before.hash == files_to_store[at].hash
                && Path::new(&before.path).is_file();
            if is_copy && !is_asked_for && !store.holds(&self.found.path) {
                files_to_store[at] = before.clone();
            }
            files_to_store[at].choice =
                files_to_store[at].choice.or(before.choice).filter(|&choice| choice == FileChoice::Added);
        }
        // A project that has only been moved or copied has other paths and times, but the same audio.
        let has_stayed = folder_of(&self.found.path) == Path::new(&self.found.stored.saved_in);
        let touched = self
            .paired(&files_to_store)
            .filter(|(before, now)| has_stayed && before.hash == now.hash && now.was_touched_since(before));
        let cause = "it has been saved again since it was marked; if it was edited, check the marks";
        let touched: Vec<Error> = touched.map(|(_, now)| Error::file(Path::new(&now.path), cause)).collect();
        let is_outdated = self.found.is_rescued
            || !touched.is_empty()
            || self.paired(&files_to_store).count() < files_to_store.len()
            || self.paired(&files_to_store).any(|(before, now)| before.hash != now.hash || before.path != now.path);
        warnings.extend(touched);
        let Self { found, files, .. } = self;
        files_to_store.extend(absent.iter().map(|&at| files[at].clone()));
        let project_file = ProjectFile::new(store, &recording, sources).moved_to(&found, files_to_store);
        let (project, settings_error) = found.stored.into_project(&recording, &files_on_timeline, &absent);
        warnings
            .extend(settings_error.map(|cause| Error::file(&found.path, format!("its settings were reset: {cause}"))));
        let missing =
            absent.iter().filter(|&&at| !is_removed[at]).map(|&at| (files[at].path.clone(), counts[at])).collect();
        Ready {
            project_file,
            missing,
            project: Some(project),
            recording,
            is_outdated,
            warnings,
            others: found.other_rescues,
            change: FileChange::default(),
        }
    }
}

fn open_project(
    mut found: FoundProject,
    request: &OpenRequest,
    store: &ProjectStore,
    cache: &Cache,
    failures: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Opening> {
    let recording_path = tidy(&folder_of(&found.path).join(&found.stored.recording));
    let mut files = found.stored.files_from(folder_of(&found.path));
    let given = Vec::from_iter(request.paths.iter().filter(|path| !is_project(path)).map(|path| tidy(path)));
    let mut places = locate(&found, &files, &given, request.search.as_deref(), progress)?;
    let asked_for = find_audio_files(&Vec::from_iter(request.add.iter().map(|path| tidy(path))), progress)?;
    let mut added = Vec::new();
    for path in asked_for.into_iter().chain(file_changes::new_among(&given, &files, &places, progress)?) {
        added.extend(path.map_err(|error| failures.push(error)));
    }
    let on_timeline = files.iter().zip(&places).filter(|(file, _)| file.choice != Some(FileChoice::Removed));
    let were_on_timeline: HashSet<PathBuf> = on_timeline.filter_map(|(_, place)| place.clone()).collect();
    let first_tracks = request.remove.iter().filter_map(|tracks| tracks.first());
    let removed = Vec::from_iter(
        first_tracks
            .filter_map(|path| Some((places.iter().position(|place| place.as_ref() == Some(path))?, path.as_path()))),
    );
    file_changes::note_choices(&mut files, &mut places, [&added, &request.remove.concat()], &recording_path);
    let first_paths =
        files.iter().zip(&places).filter(|(file, _)| file.choice.is_none()).filter_map(|(_, place)| place.clone());
    let first_paths = Vec::from_iter(first_paths);
    let paths: Vec<PathBuf> = places.iter().flatten().chain(&added).cloned().collect();
    let Some(mut audio) = Audio::open(&paths, cache, failures, progress)? else {
        return Ok(Opening::Question(Question::Missing(files.into_iter().map(|file| file.path).collect())));
    };

    let is_list = recording_path.is_file() && files.iter().all(|file| Path::new(&file.path) != recording_path);
    if is_list || (!first_paths.is_empty() && first_paths.iter().all(|path| path.starts_with(&recording_path))) {
        audio.recording.path = recording_path;
    }
    let indices: HashMap<&PathBuf, usize> =
        audio.recording.files_on_disk().map(|(_, file)| &file.path).zip(0..).collect();
    let pairs: Vec<_> = places.iter().map(|place| indices.get(place.as_ref()?).copied()).collect();
    for (index, path) in removed {
        file_changes::detach(&mut found.stored, index, path, &audio.recording, &pairs);
    }
    let paired: HashSet<usize> = pairs.iter().flatten().copied().collect();
    for (_, source) in audio.sources.iter_mut().enumerate().filter(|(index, _)| !paired.contains(index)) {
        source.choice = Some(FileChoice::Added);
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
    let candidate = Candidate { found, files, pairs };
    Ok(match (candidate.changed(&audio), request.if_changed) {
        (changed, IfChanged::Ask) if !changed.is_empty() => Opening::Question(Question::Changed(changed)),
        (changed, IfChanged::StartAfresh) if !changed.is_empty() => Opening::Ready(Box::new(fresh(audio, store))),
        _ => {
            let ready = candidate.ready(audio, store, true);
            let is_outdated = ready.is_outdated || request.changes_files() || !change.is_empty();
            Opening::Ready(Box::new(Ready { is_outdated, change, ..ready }))
        }
    })
}

/// Where each of a project's files is now: where it was, beside the project, among `given`, or in `search`.
fn locate(
    found: &FoundProject,
    files: &[AudioFileId],
    given: &[PathBuf],
    search: Option<&Path>,
    progress: &Progress,
) -> Result<Vec<Option<PathBuf>>> {
    let folder = folder_of(&found.path);
    let former = found.stored.files_from(Path::new(&found.stored.saved_in));
    let near = files
        .iter()
        .zip(&former)
        .flat_map(|(file, former)| [PathBuf::from(&file.path), PathBuf::from(&former.path), folder.join(file.name())]);
    let mut paths: Vec<PathBuf> = near.filter(|path| path.is_file()).collect();
    let to_search = Vec::from_iter(given.iter().cloned().chain(search.map(tidy)));
    let searched: Vec<PathBuf> = find_audio_files(&to_search, progress)?.into_iter().flatten().collect();
    let (names, sizes): (HashSet<_>, HashSet<_>) = files.iter().map(|file| (file.name(), file.bytes)).unzip();
    let is_likely = |path: &&PathBuf| {
        names.contains(&text::file_name(path)) || path.metadata().is_ok_and(|metadata| sizes.contains(&metadata.len()))
    };
    paths.extend(searched.iter().filter(is_likely).cloned());
    let mut seen = HashSet::new();
    let mut present = Vec::new();
    for path in paths.into_iter().filter(|path| seen.insert(path.clone())) {
        progress.check()?;
        present.extend(AudioFileId::of(&path).map(|source| (path, source)));
    }
    let (paths, sources): (Vec<_>, Vec<_>) = present.into_iter().unzip();
    let mut places: Vec<_> = pair(files, &sources).into_iter().map(|pair| pair.map(|at| paths[at].clone())).collect();
    // One file picked for the one that is missing is meant, whatever it has become.
    let picked = search.map(tidy).filter(|path| path.is_file() && !places.contains(&Some(path.clone())));
    if let ([only], Some(picked)) =
        (&mut places.iter_mut().filter(|place| place.is_none()).collect::<Vec<_>>()[..], picked)
    {
        **only = Some(picked);
    }
    Ok(places)
}

/// The projects beside the recording and in the index that are for it, the likeliest first.
fn candidates(
    audio: &Audio,
    mut paths: BTreeSet<PathBuf>,
    store: &ProjectStore,
    failures: &mut Vec<Error>,
) -> Vec<Candidate> {
    let recording_path = &audio.recording.path;
    let name = format!("{}.{EXTENSION}", text::file_name(recording_path));
    paths.extend([
        recording_path.with_file_name(&name),
        if recording_path.is_dir() { recording_path.join(&name) } else { recording_path.with_extension(EXTENSION) },
    ]);
    let found = paths
        .iter()
        .filter(|path| path.exists())
        .filter_map(|path| FoundProject::read(path, store).map_err(|error| failures.push(error)).ok());
    let paired = found.map(|found| {
        let files = found.stored.files_from(folder_of(&found.path));
        Candidate { pairs: pair(&files, &audio.sources), found, files }
    });
    let mut matches: Vec<Candidate> = paired.filter(|candidate| candidate.is_of(audio)).collect();
    let rank = |candidate: &Candidate| {
        let is_in_place = candidate.paired(&audio.sources).all(|(before, now)| before.path == now.path);
        (candidate.is_unchanged(audio), is_in_place, candidate.found.stored.edited)
    };
    matches.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).expect("JSON has no NaN"));
    matches
}

fn find_project(
    audio: Audio,
    if_changed: IfChanged,
    store: &ProjectStore,
    cache: &Cache,
    failures: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Opening> {
    let keys = IndexKeys::of(&audio.recording, &audio.sources);
    let mut paths = store.look_up(&keys);
    let gone = paths.iter().find(|path| !path.exists() && !store.holds(path)).cloned();
    paths.insert(store.usual_path(&audio.recording, &keys));
    let (mut same, changed): (Vec<_>, Vec<_>) =
        candidates(&audio, paths, store, failures).into_iter().partition(|candidate| candidate.is_unchanged(&audio));
    // Without a mark in it, a project of other audio is not worth a question.
    let doubtful =
        changed.into_iter().find(Candidate::has_marks).map(|candidate| (candidate.changed(&audio), candidate));
    let ready = match doubtful {
        _ if !same.is_empty() => {
            let (candidate, audio) = same.remove(0).with_file_choices(audio, cache, failures, progress)?;
            let mut ready = candidate.ready(audio, store, false);
            ready.others.extend(same.into_iter().filter(Candidate::has_marks).map(|other| other.found.path));
            ready
        }
        Some((changed, _)) if if_changed == IfChanged::Ask && !changed.is_empty() => {
            return Ok(Opening::Question(Question::Changed(changed)));
        }
        Some((changed, candidate)) if if_changed == IfChanged::UseMarks || changed.is_empty() => {
            let (candidate, audio) = candidate.with_file_choices(audio, cache, failures, progress)?;
            let mut ready = candidate.ready(audio, store, false);
            // It may be another card with the same names, whose marks must stay as they are.
            ready.project_file.leave_file_in_store();
            ready
        }
        _ => {
            let cause = "a project of this recording was saved here, and is gone";
            let mut ready = fresh(audio, store);
            ready.warnings.extend(gone.map(|path| Error::file(&path, cause)));
            ready
        }
    };
    Ok(Opening::Ready(Box::new(ready)))
}

/// A recording that has no project yet.
fn fresh(Audio { recording, sources, warnings }: Audio, store: &ProjectStore) -> Ready {
    let recording = Arc::new(recording);
    let project_file = ProjectFile::new(store, &recording, sources);
    Ready {
        recording,
        project: None,
        project_file,
        is_outdated: false,
        missing: Vec::new(),
        others: Vec::new(),
        change: FileChange::default(),
        warnings,
    }
}
