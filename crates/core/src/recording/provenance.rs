//! The metadata that says where an exported sound came from.

use super::Recording;
use crate::audio_formats::{Format, Provenance};
use crate::base::text;

/// The time stamps and the time expansion of a copy that starts at `frame` of `run`. It says nothing else of the source,
/// since a copy may be published. The time reference is in frames at the source's rate.
pub fn provenance(recording: &Recording, run: usize, frame: u64) -> Provenance {
    let first = recording.runs()[run].anchor_at(frame);
    let file = &recording.files()[first.file];
    let source = &file.contents;
    let clock = recording.clock_in_file(first);
    let elapsed_frames = source.frames_elapsed_at(first.frame);
    // The recorder's stamp would contradict a clock that the user has corrected.
    let is_recorders_clock = recording.start_of_file(first.file) == source.clock;
    let stamped = source
        .time_reference
        .filter(|&reference| reference > 0 && is_recorders_clock)
        .map(|reference| reference.saturating_add(elapsed_frames));
    // Other editors count the time reference at the rate in the header, which is lower for a time-expanded file.
    let stored = Format { rate_hz: source.format.rate_hz / source.time_expansion, ..source.format };
    let time_reference = match (stamped, clock) {
        // The clip's date moves on at midnight, so its time reference starts again from 0 too.
        (Some(stamp), Some(clock)) if clock.date().is_some() => stamp % stored.frames_from_secs(86_400.0),
        (Some(stamp), _) => stamp,
        (None, Some(clock)) => stored.frames_from_secs(clock.secs_since_midnight()),
        (None, None) => elapsed_frames,
    };
    Provenance { time_reference, clock, time_expansion: source.time_expansion, ..Provenance::described_as("") }
}

/// The [`provenance`] with the source's name and all its GUANO, which may give away the place and the recorder.
pub fn archival_provenance(recording: &Recording, run: usize, frame: u64) -> Provenance {
    let first = recording.runs()[run].anchor_at(frame);
    let file = &recording.files()[first.file];
    let name = text::file_name(&file.path);
    let description = format!("{name} from {}", text::time(file.contents.format.secs_from_frames(first.frame), 3));
    let mut guano = file.contents.guano.clone();
    if !guano.is_empty() && guano.get("Original Filename").is_none() {
        guano.set("Original Filename", Some(name));
    }
    Provenance { description, guano, ..provenance(recording, run, frame) }
}
