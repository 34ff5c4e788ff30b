//! An audio file's facts as a JSON line or a CSV row. Scripts rely on these names: add, never rename.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use super::csv_row;
use crate::audio_formats::{AudioFile, Clock};
use crate::labels::segment_table::{json_line, rounded_secs};

#[derive(Serialize)]
struct InfoLine<'a> {
    file: Cow<'a, str>,
    duration: f64,
    sample_rate: u32,
    channels: usize,
    frames: u64,
    format: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    clock: Option<String>,
    warnings: &'a [String],
}

impl<'a> InfoLine<'a> {
    fn of(file: &'a AudioFile) -> Self {
        let contents = &file.contents;
        Self {
            file: file.path.to_string_lossy(),
            duration: rounded_secs(file.duration_secs()),
            sample_rate: contents.format.rate_hz,
            channels: contents.format.channels,
            frames: contents.frames,
            format: &contents.description,
            clock: contents.clock.map(Clock::iso_8601),
            warnings: &contents.warnings,
        }
    }
}

pub fn json(out: &mut dyn Write, file: &AudioFile) -> io::Result<()> {
    json_line(out, &InfoLine::of(file))
}

pub const CSV_HEADER: &str = "file,duration,sample_rate,channels,frames,format,clock,warnings";

pub fn csv(out: &mut dyn Write, file: &AudioFile) -> io::Result<()> {
    let InfoLine { duration, sample_rate, channels, frames, format, clock, warnings, .. } = InfoLine::of(file);
    csv_row(out, &file.path, (duration, sample_rate, channels, frames, format, clock, warnings.join(". ")))
}
