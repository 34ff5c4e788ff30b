//! The metadata that says where an exported sound came from.

use crate::audio::{Format, Provenance, Recording};
use crate::base::text;

/// Of a copy that starts at `frame` of `run`, at the source's own rate.
pub fn provenance(recording: &Recording, run: usize, frame: u64) -> Provenance {
    let first = recording.runs()[run].anchor_at(frame);
    let file = &recording.files()[first.file];
    let (source, clock, elapsed_frames) =
        (&file.contents, file.clock_at(first.frame), file.frames_elapsed_at(first.frame));
    let stamped = source
        .time_reference
        .filter(|&reference| reference > 0)
        .map(|reference| reference.saturating_add(elapsed_frames));
    // Other editors count the stamp at the rate in the header.
    let stored = Format { rate_hz: source.format.rate_hz / source.time_expansion, ..source.format };
    let time_reference = match (stamped, clock) {
        // The clip's date has moved on past midnight, so its stamp starts again too.
        (Some(stamp), Some(clock)) if clock.date().is_some() => stamp % stored.frames_from_secs(86_400.0),
        (Some(stamp), _) => stamp,
        (None, Some(clock)) => stored.frames_from_secs(clock.secs_since_midnight()),
        (None, None) => elapsed_frames,
    };
    let description =
        format!("{} from {}", text::file_name(&file.path), text::time(source.format.secs_from_frames(first.frame), 3));
    Provenance { description, time_reference, clock, time_expansion: source.time_expansion, tags: Default::default() }
}
