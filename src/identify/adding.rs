//! Reads files into a library, several at a time, and writes them in batches.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use xxhash_rust::xxh3::Xxh3;

use super::fingerprint::Fingerprint;
use super::library::{Arrival, Identity};
use super::{FingerprintMethod, Library, Track};
use crate::analysis::{ReadProblems, Scanner};
use crate::audio::{ChannelChoice, Credits, Recording, find_audio_files};
use crate::base::{AtPath, Band, Error, Progress, Result, parallel, text};

/// Each write touches pages all over the index, so few large ones are quicker. A kill loses this much work.
const WRITE_EVERY: Duration = Duration::from_secs(3);
const SHORTEST_TRACK_SECS: f64 = 3.0;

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

/// What one file came to.
#[derive(Default)]
struct Reading<'a> {
    /// `None` if the library has it as it is.
    arrival: Option<Arrival>,
    /// The track that used to be at its path.
    replaced: Option<&'a (Track, Identity)>,
    problems: ReadProblems,
}

struct Known {
    method: FingerprintMethod,
    tracks: Vec<(Track, Identity)>,
    by_path: HashMap<PathBuf, usize>,
    by_content: HashMap<String, usize>,
}

/// Makes the library if there is none. `tell` hears of files that could not be read, and the others go on.
///
/// What was read before a cancel is kept.
pub fn add(
    library: &Path,
    paths: &[PathBuf],
    method: FingerprintMethod,
    progress: &Progress,
    mut tell: impl FnMut(ReadProblems),
) -> Result<Added> {
    let files = find_audio_files(paths, progress)?;
    let mut library = Library::open_or_create(library)?;
    let known = Known::of(library.identified_tracks()?, method);
    let (mut added, mut batch, mut last_write, mut taken) =
        (Added::default(), Vec::new(), Instant::now(), HashMap::<String, PathBuf>::new());
    let mut gone = Vec::new();
    let read = |at: usize| known.arrival(&files[at].clone()?, progress);
    let outcome = parallel::for_each_in_order(
        files.len(),
        1,
        || read,
        |at, read: Result<Reading>| {
            let Reading { arrival, replaced, mut problems } = match read {
                Ok(read) => read,
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => {
                    tell(ReadProblems { failures: vec![error], ..ReadProblems::default() });
                    return progress.report(at as f64 + 1.0, files.len() as f64);
                }
            };
            gone.extend(replaced);
            match arrival.map(|own| (taken.get(&own.identity.content), own)) {
                None => added.unchanged += 1,
                Some((Some(first), own)) => {
                    problems.warnings.extend((*first != own.track.path).then(|| copy_of(&own.track.path, first)));
                    added.unchanged += 1;
                }
                Some((None, own)) => {
                    *(if own.print.is_none() {
                        &mut added.moved
                    } else if replaced.is_some() {
                        &mut added.changed
                    } else {
                        &mut added.new
                    }) += 1;
                    taken.insert(own.identity.content.clone(), own.track.path.clone());
                    batch.push(own);
                }
            }
            tell(problems);
            if !batch.is_empty() && last_write.elapsed() > WRITE_EVERY {
                library.write(std::mem::take(&mut batch))?;
                last_write = Instant::now();
            }
            progress.report(at as f64 + 1.0, files.len() as f64)
        },
    );
    if !batch.is_empty() {
        library.write(batch)?;
    }
    // A file that has become a copy of another was skipped, but is no longer its old track.
    if !gone.is_empty() {
        library.forget(&gone)?;
    }
    outcome.map(|()| added)
}

fn copy_of(path: &Path, first: &Path) -> Error {
    Error::file(path, format!("it is a copy of {}, which stands for both", first.display()))
}

impl Known {
    fn of(tracks: Vec<(Track, Identity)>, method: FingerprintMethod) -> Self {
        let by_path = tracks.iter().map(|(track, _)| track.path.clone()).zip(0..).collect();
        let by_content = tracks.iter().map(|(_, identity)| identity.content.clone()).zip(0..).collect();
        Self { method, tracks, by_path, by_content }
    }

    fn arrival(&self, path: &Path, progress: &Progress) -> Result<Reading<'_>> {
        progress.check()?;
        let (mut path, metadata) = (dunce::canonicalize(path).at(path)?, path.metadata().at(path)?);
        let written =
            metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
        let mut stamp = format!("{} {}", metadata.len(), written.as_nanos());
        let is_findable = |track: &Track| track.methods.contains(&self.method);
        let listed = self.by_path.get(&path).map(|&at| &self.tracks[at]);
        if listed.is_some_and(|(track, own)| own.stamp == stamp && is_findable(track)) {
            return Ok(Reading::default());
        }
        let recording = Arc::new(Recording::open_file(&path)?);
        let (content, mut problems) = (hash_of(&path, progress)?, ReadProblems::default());
        let (twin, Credits { title, artist }) =
            (self.by_content.get(&content).map(|&at| &self.tracks[at]), Credits::of(&path));
        let replaced = listed.filter(|(_, own)| own.content != content);
        let lost = replaced.iter().flat_map(|(track, _)| &track.methods).filter(|&&method| method != self.method);
        problems.warnings.extend(lost.map(|method| {
            Error::file(&path, format!("it has changed; add it again with the method {} too", method.name()))
        }));
        let is_in_place = |(track, _): &&(Track, Identity)| {
            track.path == path || hash_of(&track.path, progress).is_ok_and(|there| there == content)
        };
        if let Some((track, own)) = twin.filter(is_in_place) {
            problems.warnings.extend((track.path != path).then(|| copy_of(&path, &track.path)));
            if is_findable(track) {
                return Ok(Reading { arrival: None, replaced, problems });
            }
            (path, stamp) = (track.path.clone(), own.stamp.clone());
        }
        // If another file has taken its old path, its print may be gone by the time that this is written.
        let is_printed = twin.is_some_and(|(track, _)| is_findable(track) && !track.path.exists());
        let print = (!is_printed).then(|| print_of(&recording, self.method, &mut problems, progress)).transpose()?;
        let track = Track { id: 0, path, title, artist, duration_secs: recording.duration_secs(), methods: Vec::new() };
        Ok(Reading {
            arrival: Some(Arrival { track, identity: Identity { stamp, content }, print }),
            replaced,
            problems,
        })
    }
}

fn print_of(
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
    let mut scanner = Scanner::new(Arc::clone(recording), ChannelChoice::default(), Band::WHOLE);
    let print = Fingerprint::of(&mut scanner, recording.duration_secs(), method, progress)?;
    let warnings = scanner.take_problems().into_warnings()?;
    if print.data.is_empty() || (method == FingerprintMethod::Relief && print.entries.is_empty()) {
        return Err(Error::file(&recording.path, "it is silent, or has nothing to be recognised by"));
    }
    problems.warnings.extend(recording.warnings().chain(warnings));
    Ok(print)
}

fn hash_of(path: &Path, progress: &Progress) -> Result<String> {
    let (mut file, mut hasher, mut block) = (File::open(path).at(path)?, Xxh3::new(), vec![0; 1 << 18]);
    while let len @ 1.. = file.read(&mut block).at(path)? {
        progress.check()?;
        hasher.update(&block[..len]);
    }
    Ok(format!("{:032x}", hasher.digest128()))
}
