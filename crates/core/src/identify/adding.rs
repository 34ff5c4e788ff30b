//! Reads files into a library, several at a time, and writes them in batches.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use xxhash_rust::xxh3::Xxh3;

use super::fingerprint::Fingerprint;
use super::library::{FileIdentity, TrackUpdate};
use super::{FingerprintMethod, Library, Track};
use crate::analysis::{AnalysisSettings, ReadProblems, Scanner};
use crate::audio_formats::{Credits, find_audio_files};
use crate::base::{AtPath, Cache, Error, Progress, Result, parallel, paths, text};
use crate::recording::{Recording, open_file};

/// Each write touches pages all over the index, so a few large ones are quicker. A kill loses this much work.
const WRITE_EVERY: Duration = Duration::from_secs(3);
const SHORTEST_TRACK_SECS: f64 = 3.0;

/// How many files of each kind [`add`] came across.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Added {
    pub new: usize,
    /// Files whose contents changed since they were added.
    pub changed: usize,
    pub moved: usize,
    pub unchanged: usize,
}

impl Added {
    pub fn text(&self) -> String {
        let others = [(self.changed, "changed"), (self.moved, "moved"), (self.unchanged, "already there")];
        let others = others
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, what)| format!("; {} {what}", text::grouped(count)));
        format!("Added {}{}", text::count(self.new, "track"), others.collect::<String>())
    }
}

/// The outcome of reading one file.
#[derive(Default)]
struct FileOutcome<'a> {
    /// What is to be written. `None` if the library already has the file as it is.
    update: Option<TrackUpdate>,
    /// The track that used to be at its path.
    replaced: Option<&'a (Track, FileIdentity)>,
    problems: ReadProblems,
}

/// The tracks that the library held at the start.
struct KnownTracks {
    method: FingerprintMethod,
    tracks: Vec<(Track, FileIdentity)>,
    by_path: HashMap<PathBuf, usize>,
    by_content: HashMap<String, usize>,
}

/// Adds the audio files under `paths` to the library, which is made if there is none.
///
/// `report_problems` is given the problems with each file, and the other files go on. What was read before a cancel is
/// kept.
pub fn add(
    library: &Path,
    paths: &[PathBuf],
    method: FingerprintMethod,
    progress: &Progress,
    mut report_problems: impl FnMut(ReadProblems),
) -> Result<Added> {
    let files = find_audio_files(paths, progress)?;
    let mut library = Library::open_or_create(library)?;
    let known = KnownTracks::of(library.identified_tracks()?, method);
    let mut added = Added::default();
    let mut batch = Vec::new();
    let mut last_write = Instant::now();
    let mut paths_by_content = HashMap::<String, PathBuf>::new();
    let mut replaced_tracks = Vec::new();
    let new_worker = || |at: usize| known.read_file(&files[at].clone()?, progress);
    let outcome = parallel::for_each_in_order(files.len(), 1, new_worker, |at, read: Result<FileOutcome>| {
        let FileOutcome { update, replaced, mut problems } = match read {
            Ok(read) => read,
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                report_problems(ReadProblems { failures: vec![error], ..ReadProblems::default() });
                return progress.report(at as f64 + 1.0, files.len() as f64);
            }
        };
        replaced_tracks.extend(replaced);
        match update.map(|update| (paths_by_content.get(&update.identity.content), update)) {
            None => added.unchanged += 1,
            Some((Some(first), update)) => {
                problems.warnings.extend((*first != update.track.path).then(|| copy_of(&update.track.path, first)));
                added.unchanged += 1;
            }
            Some((None, update)) => {
                match (&update.fingerprint, replaced) {
                    (None, _) => added.moved += 1,
                    (Some(_), Some(_)) => added.changed += 1,
                    (Some(_), None) => added.new += 1,
                }
                paths_by_content.insert(update.identity.content.clone(), update.track.path.clone());
                batch.push(update);
            }
        }
        report_problems(problems);
        if !batch.is_empty() && last_write.elapsed() > WRITE_EVERY {
            library.write(std::mem::take(&mut batch))?;
            last_write = Instant::now();
        }
        progress.report(at as f64 + 1.0, files.len() as f64)
    });
    if !batch.is_empty() {
        library.write(batch)?;
    }
    // A file that has become a copy of another was skipped, but is no longer its old track.
    if !replaced_tracks.is_empty() {
        library.remove_replaced(&replaced_tracks)?;
    }
    outcome.map(|()| added)
}

fn copy_of(path: &Path, first: &Path) -> Error {
    Error::file(path, format!("it is a copy of {}, which stands for both", first.display()))
}

impl KnownTracks {
    fn of(tracks: Vec<(Track, FileIdentity)>, method: FingerprintMethod) -> Self {
        let by_path = tracks.iter().map(|(track, _)| track.path.clone()).zip(0..).collect();
        let by_content = tracks.iter().map(|(_, identity)| identity.content.clone()).zip(0..).collect();
        Self { method, tracks, by_path, by_content }
    }

    /// Compares the file at `path` with the known tracks, and fingerprints it if need be.
    fn read_file(&self, path: &Path, progress: &Progress) -> Result<FileOutcome<'_>> {
        progress.check()?;
        let canonical = paths::canonical(path).at(path)?;
        let metadata = path.metadata().at(path)?;
        let mut path = canonical;
        let written =
            metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
        let mut stamp = format!("{} {}", metadata.len(), written.as_nanos());
        let is_findable = |track: &Track| track.methods.contains(&self.method);
        let listed = self.by_path.get(&path).map(|&at| &self.tracks[at]);
        if listed.is_some_and(|(track, identity)| identity.stamp == stamp && is_findable(track)) {
            return Ok(FileOutcome::default());
        }
        let recording = Arc::new(open_file(&path, &Cache::default(), &progress.silent_part())?);
        let content = hash_of(&path, progress)?;
        let mut problems = ReadProblems::default();
        let same_content = self.by_content.get(&content).map(|&at| &self.tracks[at]);
        let Credits { title, artist } = Credits::of(&path);
        let replaced = listed.filter(|(_, identity)| identity.content != content);
        let lost = replaced.iter().flat_map(|(track, _)| &track.methods).filter(|&&method| method != self.method);
        problems.warnings.extend(lost.map(|method| {
            Error::file(&path, format!("it has changed; add it again with the method {} too", method.name()))
        }));
        let is_in_place = |(track, _): &&(Track, FileIdentity)| {
            track.path == path || hash_of(&track.path, progress).is_ok_and(|there| there == content)
        };
        if let Some((track, identity)) = same_content.filter(is_in_place) {
            problems.warnings.extend((track.path != path).then(|| copy_of(&path, &track.path)));
            if is_findable(track) {
                return Ok(FileOutcome { update: None, replaced, problems });
            }
            path = track.path.clone();
            stamp = identity.stamp.clone();
        }
        // If another file has taken its old path, its fingerprint may be gone by the time that this is written.
        let is_fingerprinted = same_content.is_some_and(|(track, _)| is_findable(track) && !track.path.exists());
        let fingerprint = (!is_fingerprinted)
            .then(|| fingerprint_of(&recording, self.method, &mut problems, progress))
            .transpose()?;
        let track = Track { id: 0, path, title, artist, duration_secs: recording.duration_secs(), methods: Vec::new() };
        Ok(FileOutcome {
            update: Some(TrackUpdate { track, identity: FileIdentity { stamp, content }, fingerprint }),
            replaced,
            problems,
        })
    }
}

fn fingerprint_of(
    recording: &Arc<Recording>,
    method: FingerprintMethod,
    problems: &mut ReadProblems,
    progress: &Progress,
) -> Result<Fingerprint> {
    if recording.duration_secs() < SHORTEST_TRACK_SECS {
        return Err(Error::file(
            &recording.path,
            format!("it is shorter than {SHORTEST_TRACK_SECS} s, too short to be recognised"),
        ));
    }
    let mut scanner = Scanner::new(Arc::clone(recording), AnalysisSettings::default());
    let fingerprint = Fingerprint::of(&mut scanner, recording.duration_secs(), method, progress)?;
    let warnings = scanner.take_problems().into_warnings()?;
    if fingerprint.data.is_empty() || (method == FingerprintMethod::Relief && fingerprint.entries.is_empty()) {
        return Err(Error::file(&recording.path, "it is silent, or has nothing to be recognised by"));
    }
    problems.warnings.extend(recording.warnings().chain(warnings));
    Ok(fingerprint)
}

fn hash_of(path: &Path, progress: &Progress) -> Result<String> {
    let mut file = File::open(path).at(path)?;
    let mut hasher = Xxh3::new();
    let mut block = vec![0; 1 << 18];
    while let len @ 1.. = file.read(&mut block).at(path)? {
        progress.check()?;
        hasher.update(&block[..len]);
    }
    Ok(format!("{:032x}", hasher.digest128()))
}
