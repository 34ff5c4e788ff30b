//! Segments as JSON lines and CSV. Scripts rely on these names: add, never rename.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use super::Labels;
use crate::analysis::ReadProblems;
use crate::audio_formats::Clock;
use crate::base::cell::escape_formula;
use crate::base::{Band, Error};
use crate::detect::Tempo;
use crate::project::{Segment, TrackMatch, Verdict};
use crate::recording::Recording;

#[derive(Serialize)]
struct RecordingLine<'a> {
    file: Cow<'a, str>,
    duration: f64,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    columns: &'a [String],
    segments: Vec<SegmentFields<'a>>,
    #[serde(flatten)]
    rhythm: Option<RhythmFields>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    preset: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    band: Option<String>,
}

/// The preset and band that a recording's segments were detected with, and their tempo if the preset gives one.
#[derive(Clone, Copy)]
pub struct DetectedWith<'a> {
    pub preset: &'a str,
    pub band: Band,
    pub rhythm: Option<Tempo>,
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
    strength: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    low_hz: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    high_hz: Option<f32>,
    #[serde(skip_serializing_if = "str::is_empty")]
    label: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    clock: Option<String>,
    /// The file that the segment starts in, and how far into it.
    source: Cow<'a, str>,
    source_start: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    verdict: Option<Verdict>,
    #[serde(skip_serializing_if = "str::is_empty")]
    name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    note: &'a str,
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    columns: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten)]
    play: Option<PlayFields>,
}

#[derive(Serialize)]
struct PlayFields {
    reference: String,
    reference_start: f64,
    tempo: f64,
    pitch: f64,
    confidence: Option<f32>,
}

/// Rounds seconds to the nanosecond: finer than any sample, and without the stray last digits of a binary fraction.
pub(crate) fn rounded_secs(secs: f64) -> f64 {
    (secs * 1e9).round() / 1e9
}

impl<'a> SegmentFields<'a> {
    fn of(segment: &'a Segment, recording: &'a Recording, columns: &[String]) -> Self {
        let (file, source_secs) = recording.place_of(segment.span.start_secs);
        let annotation = segment.annotation();
        let cells = columns.iter().zip(annotation.cells()).filter(|(_, cell)| !cell.is_empty());
        Self {
            start: rounded_secs(segment.span.start_secs),
            end: rounded_secs(segment.span.end_secs),
            strength: segment.strength,
            low_hz: segment.band_hz[0],
            high_hz: segment.band_hz[1],
            label: &annotation.label,
            clock: recording.clock_at(segment.span.start_secs).map(Clock::iso_8601),
            source: recording.files()[file].path.to_string_lossy(),
            source_start: rounded_secs(source_secs),
            verdict: segment.verdict,
            name: &annotation.name,
            note: &annotation.note,
            columns: cells.map(|(name, cell)| (name.clone(), cell.as_str().into())).collect(),
            play: TrackMatch::of(segment, columns).map(|TrackMatch { reference, line, .. }| PlayFields {
                reference,
                reference_start: line.track_secs,
                tempo: line.tempo,
                pitch: line.pitch,
                confidence: segment.strength,
            }),
        }
    }
}

pub(crate) fn json_line(out: &mut dyn Write, line: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, line)?;
    writeln!(out)
}

pub fn segments_json(
    out: &mut dyn Write,
    recording: &Recording,
    Labels { columns, segments }: &Labels,
    detected_with: Option<DetectedWith>,
    problems: &ReadProblems,
) -> io::Result<()> {
    let line = RecordingLine {
        file: recording.path.to_string_lossy(),
        duration: rounded_secs(recording.duration_secs()),
        columns,
        segments: segments.iter().map(|segment| SegmentFields::of(segment, recording, columns)).collect(),
        rhythm: detected_with.and_then(|detection| detection.rhythm).map(|Tempo { tempo_bpm }| RhythmFields {
            beats: segments.iter().map(|segment| rounded_secs(segment.span.start_secs)).collect(),
            tempo_bpm,
        }),
        warnings: problems.all().map(Error::to_string).collect(),
        preset: detected_with.map(|detection| detection.preset),
        band: detected_with.map(|detection| detection.band.argument()),
    };
    json_line(out, &line)
}

/// The CSV header for segments: the fixed columns, then the extra `columns`.
pub(crate) fn segment_header(columns: &[String]) -> impl Iterator<Item = String> {
    let fixed = "file,start,end,length,strength,low_hz,high_hz,label,clock,source,source_start,verdict,name,note";
    fixed.split(',').map(str::to_owned).chain(columns.iter().map(|name| escape_formula(name)))
}

/// A segment's CSV row, with `column_count` extra cells after the fixed ones.
pub(crate) fn segment_cells(
    recording: &Recording,
    segment: &Segment,
    column_count: usize,
) -> impl Iterator<Item = String> {
    let fields = SegmentFields::of(segment, recording, &[]);
    let times = [fields.start, fields.end, rounded_secs(fields.end - fields.start), fields.source_start];
    let [start, end, length, source_start] = times.map(|secs| secs.to_string());
    let numbers = [fields.strength, fields.low_hz, fields.high_hz];
    let [strength, low_hz, high_hz] = numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default());
    let [file, label, source, name, note] =
        [&*recording.path.to_string_lossy(), fields.label, &fields.source, fields.name, fields.note]
            .map(escape_formula);
    let clock = fields.clock.unwrap_or_default();
    let verdict = Verdict::cell(fields.verdict).to_owned();
    let fixed =
        [file, start, end, length, strength, low_hz, high_hz, label, clock, source, source_start, verdict, name, note];
    fixed.into_iter().chain((0..column_count).map(|column| escape_formula(segment.annotation().cell(column))))
}

pub fn segments_csv(out: &mut dyn Write, recording: &Recording, labels: &Labels, has_header: bool) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    if has_header {
        csv.write_record(segment_header(&labels.columns))?;
    }
    for segment in &labels.segments {
        csv.write_record(segment_cells(recording, segment, labels.columns.len()))?;
    }
    csv.flush()
}
