//! From paths to a recording: finding the files, opening them, and putting them in order.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::multitrack::with_tracks_together;
use super::{Joint, Recording};
use crate::audio_formats::{AudioFile, FoundFiles, find_recordings, natural_order};
use crate::base::{Cache, Error, Progress, Result, parallel};

/// The share of the progress that probing the files has when ffmpeg must decode some of them afterwards.
const PROBING_SHARE: f32 = 0.1;

/// The result of opening several paths. An unreadable file never stops the others.
pub struct Opened {
    pub recording: Option<Recording>,
    pub failures: Vec<Error>,
    /// What was left out on purpose.
    pub warnings: Vec<Error>,
}

/// Opens one file. If ffmpeg must decode it, that goes into `cache`, and `progress` follows it.
pub fn open_file(path: &Path, cache: &Cache, progress: &Progress) -> Result<Recording> {
    Recording::of_file(AudioFile::open(path, cache, progress)?)
}

/// Opens files and folders as one timeline: the dated in time order, then the rest in natural order.
pub fn open_joined(paths: &[PathBuf], cache: &Cache, progress: &Progress) -> Result<Opened> {
    let FoundFiles { paths: mut found, warnings } = find_recordings(paths, progress)?;
    let mut seen = HashSet::new();
    found.retain(|path| {
        path.as_ref().map_or(true, |path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())))
    });
    let (mut files, failures) = open_all(&found, cache, progress)?;
    // Without the extension, `take` comes before `take-0001`, which is its second part.
    let without_extension = |file: &AudioFile| file.path.with_extension("");
    files.sort_by(|a, b| natural_order(&without_extension(a), &without_extension(b)).then_with(|| a.path.cmp(&b.path)));
    let mut files = with_tracks_together(files);
    let dated = |file: &AudioFile| file.contents.clock.filter(|clock| clock.date().is_some());
    if let Some(origin) = files.iter().find_map(dated) {
        let start_secs = |file: &AudioFile| dated(file).map_or(f64::INFINITY, |clock| clock.secs_since(origin));
        files.sort_by(|a, b| start_secs(a).total_cmp(&start_secs(b)));
    }
    let name = match (paths, &files[..]) {
        (_, []) => return Ok(Opened { recording: None, failures, warnings }),
        ([only], _) => only.clone(),
        (_, [first, ..]) => first.path.clone(),
    };
    let mut joints = Vec::new();
    let joint_after = |index: usize| Joint::before(&files, index + 1);
    let keep = |_, joint| {
        joints.push(joint);
        progress.check()
    };
    parallel::for_each_in_order(files.len() - 1, 16, || joint_after, keep)?;
    Ok(Opened { recording: Some(Recording::new(&name, files, joints)?), failures, warnings })
}

/// The files that open, and an error for each that does not.
fn open_all(paths: &[Result<PathBuf>], cache: &Cache, progress: &Progress) -> Result<(Vec<AudioFile>, Vec<Error>)> {
    let mut files = Vec::new();
    let mut failures = Vec::new();
    let mut for_ffmpeg = Vec::new();
    let open = |index: usize| AudioFile::open_quickly(&paths[index].clone()?);
    let keep = |index: usize, file| {
        match file {
            Ok(Some(file)) => files.push(file),
            Ok(None) => for_ffmpeg.extend(paths[index].clone()),
            Err(error) => failures.push(error),
        }
        let share = if for_ffmpeg.is_empty() { 1.0 } else { f64::from(PROBING_SHARE) };
        progress.report(share * index as f64, paths.len() as f64)
    };
    parallel::for_each_in_order(paths.len(), 1, || open, keep)?;
    let progress = progress.part(PROBING_SHARE..1.0);
    for (index, path) in for_ffmpeg.iter().enumerate() {
        match AudioFile::open(path, cache, &progress.step(index, for_ffmpeg.len())) {
            Ok(file) => files.push(file),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => failures.push(error),
        }
    }
    Ok((files, failures))
}
