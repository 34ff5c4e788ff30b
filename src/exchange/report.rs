//! Segments and file facts as JSON lines and CSV. Scripts rely on these names: add, never rename.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use crate::audio::{AudioFile, Clock, Recording};
use crate::base::Error;
use crate::detect::Rhythm;
use crate::project::Segment;

#[derive(Serialize)]
struct RecordingLine<'a> {
    file: Cow<'a, str>,
    duration: f64,
    segments: Vec<SegmentFields<'a>>,
    #[serde(flatten)]
    rhythm: Option<RhythmFields>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct RhythmFields {
    beats: Vec<f64>,
    tempo_bpm: Option<f64>,
}

#[derive(Serialize)]
struct SegmentFields<'a> {
    start: f64,
    end: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    strength: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    low_hz: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    high_hz: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clock: Option<String>,
    /// The file that the segment starts in, and how far into it.
    source: Cow<'a, str>,
    source_start: f64,
}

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

/// To the nanosecond: finer than any sample, and free of the binary fraction's tail.
pub(super) fn tidy_secs(secs: f64) -> f64 {
    (secs * 1e9).round() / 1e9
}

impl<'a> SegmentFields<'a> {
    fn of(segment: &'a Segment, recording: &'a Recording) -> Self {
        let file = recording.anchor_at(segment.span.start_secs).file;
        Self {
            start: tidy_secs(segment.span.start_secs),
            end: tidy_secs(segment.span.end_secs),
            strength: segment.strength.map(|strength| (f64::from(strength) * 100.0).round() / 100.0),
            low_hz: segment.band_hz[0],
            high_hz: segment.band_hz[1],
            label: segment.label.as_deref(),
            clock: recording.clock_at(segment.span.start_secs).map(Clock::iso_8601),
            source: recording.files()[file].path.to_string_lossy(),
            source_start: tidy_secs((segment.span.start_secs - recording.file_starts_secs()[file]).max(0.0)),
        }
    }
}

impl<'a> InfoLine<'a> {
    fn of(file: &'a AudioFile) -> Self {
        let contents = &file.contents;
        Self {
            file: file.path.to_string_lossy(),
            duration: tidy_secs(file.duration_secs()),
            sample_rate: contents.format.rate_hz,
            channels: contents.format.channels,
            frames: contents.frames,
            format: &contents.description,
            clock: contents.clock.map(Clock::iso_8601),
            warnings: &contents.warnings,
        }
    }
}

pub(super) fn json_line(out: &mut dyn Write, line: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, line)?;
    writeln!(out)
}

pub fn segments_json(
    out: &mut dyn Write,
    recording: &Recording,
    segments: &[Segment],
    rhythm: Option<Rhythm>,
    warnings: &[Error],
) -> io::Result<()> {
    let line = RecordingLine {
        file: recording.path.to_string_lossy(),
        duration: tidy_secs(recording.duration_secs()),
        segments: segments.iter().map(|segment| SegmentFields::of(segment, recording)).collect(),
        rhythm: rhythm.map(|Rhythm { tempo_bpm }| RhythmFields {
            beats: segments.iter().map(|segment| tidy_secs(segment.span.start_secs)).collect(),
            tempo_bpm,
        }),
        warnings: warnings.iter().map(Error::to_string).collect(),
    };
    json_line(out, &line)
}

pub fn info_json(out: &mut dyn Write, file: &AudioFile) -> io::Result<()> {
    json_line(out, &InfoLine::of(file))
}

pub const SEGMENTS_CSV_HEADER: &str = "file,start,end,length,strength,low_hz,high_hz,label,clock,source,source_start";
pub const INFO_CSV_HEADER: &str = "file,duration,sample_rate,channels,frames,format,clock,warnings";

pub fn segments_csv(out: &mut dyn Write, recording: &Recording, segments: &[Segment]) -> io::Result<()> {
    let (mut csv, file) = (csv::Writer::from_writer(out), cell(&recording.path.to_string_lossy()));
    for segment in segments {
        let SegmentFields { start, end, strength, low_hz, high_hz, label, clock, source, source_start } =
            SegmentFields::of(segment, recording);
        csv.serialize((
            &file,
            start,
            end,
            tidy_secs(end - start),
            strength,
            low_hz,
            high_hz,
            label.map(cell),
            clock,
            cell(&source),
            source_start,
        ))?;
    }
    csv.flush()
}

pub fn info_csv(out: &mut dyn Write, file: &AudioFile) -> io::Result<()> {
    let InfoLine { file, duration, sample_rate, channels, frames, format, clock, warnings } = InfoLine::of(file);
    let mut csv = csv::Writer::from_writer(out);
    csv.serialize((cell(&file), duration, sample_rate, channels, frames, format, clock, warnings.join(". ")))?;
    csv.flush()
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
pub(super) fn cell(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() }
}
