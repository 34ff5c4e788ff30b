mod changes;
mod coded;
mod flac;
mod wave;

use std::sync::Arc;

use tempfile::TempDir;

use crate::base::{Cache, Error, Progress};
use crate::recording::{Reader, Recording, open_file};

/// Saves `bytes` as a file called `name` and opens it. Returns the recording and its folder, or the error message.
fn opened(name: &str, bytes: &[u8]) -> Result<(Arc<Recording>, TempDir), String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let recording = open_file(&path, &Cache::default(), &Progress::silent())
        .map_err(|error| error.to_string())
        .inspect_err(|message| assert!(message.contains(name), "{message}"))?;
    Ok((Arc::new(recording), folder))
}

fn warnings(recording: &Recording) -> String {
    recording.files()[0].contents.warnings.join("\n")
}

/// Checks that there is a warning with `part` in it, or no warning if `part` is empty.
#[track_caller]
fn assert_warns(recording: &Recording, part: &str) {
    let warnings = warnings(recording);
    assert!(warnings.contains(part) && warnings.is_empty() == part.is_empty(), "{part:?} in {warnings:?}");
}

/// The first `count` samples, and the warnings from reading them.
fn read_start(recording: Arc<Recording>, count: usize) -> (Vec<f64>, Vec<Error>) {
    let mut reader = Reader::new(recording);
    let mut samples = vec![0.0; count];
    reader.read(0, 0, &mut samples).unwrap();
    (samples, reader.take_warnings())
}
