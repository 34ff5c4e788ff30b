//! Copies a stretch of a recording into a WAV: the very samples, at the source's depth, rate and channels.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use crate::audio::{Format, Provenance, Reader, Recording, WaveWriter};
use crate::base::{AtPath, Progress, Result, text};

/// `path` is where `out` leads, for errors.
pub fn write(
    out: impl Write,
    path: &Path,
    reader: &mut Reader<f64>,
    run: usize,
    frames: Range<u64>,
    progress: &Progress,
) -> Result<()> {
    let recording = reader.recording();
    let (format, provenance) = describe(recording, run, &frames);
    let mut writer = WaveWriter::new(out, format, frames.end - frames.start, Some(&provenance)).at(path)?;
    reader.for_each_block(run, frames, |block| {
        progress.check()?;
        writer.write(block).at(path)
    })?;
    writer.finish().at(path)
}

fn describe(recording: &Recording, run: usize, frames: &Range<u64>) -> (Format, Provenance) {
    let run = &recording.runs()[run];
    let (first, last) = (run.anchor_at(frames.start), run.anchor_at(frames.end - 1));
    let files = &recording.files()[first.file..=last.file];
    let source = &files[0].contents;
    let encoding =
        files.iter().fold(source.format.encoding, |encoding, file| encoding.holding(file.contents.format.encoding));
    let clock = files[0].clock_at(first.frame);
    let elapsed_frames = files[0].frames_elapsed_at(first.frame);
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
    let description = format!(
        "{} from {}",
        text::file_name(&files[0].path),
        text::time(source.format.secs_from_frames(first.frame), 3)
    );
    (
        Format { encoding, ..source.format },
        Provenance { description, time_reference, clock, time_expansion: source.time_expansion },
    )
}
