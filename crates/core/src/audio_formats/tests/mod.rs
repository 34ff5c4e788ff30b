mod changes;
mod coded;
mod flac;
mod wave;

use std::sync::Arc;

use tempfile::TempDir;

use crate::base::{Cache, Progress};
use crate::recording::{Recording, open_file};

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
