//! The lines that the commands log about each recording, for bug reports. `RUST_LOG=info` shows them.

use std::fmt::Debug;

use earmark_core::base::text;
use earmark_core::recording::Recording;

/// Logs the recording's length and the format of its first file.
pub fn recording(recording: &Recording) {
    if let Some(first) = recording.files().first() {
        log::info!(
            "{:?}: {:.3} s in {}; {}, {} Hz, {}",
            recording.path,
            recording.duration_secs(),
            text::count(recording.files().len(), "file"),
            first.contents.description,
            first.contents.format.rate_hz,
            text::count(first.contents.format.channels, "channel")
        );
    }
}

pub fn settings(recording: &Recording, settings: impl Debug) {
    log::info!("{:?}: using {settings:?}", recording.path);
}

/// `noun` is what one result is called, such as "segment".
pub fn results(recording: &Recording, count: usize, noun: &str) {
    log::info!("{:?}: gave {}", recording.path, text::count(count, noun));
}
