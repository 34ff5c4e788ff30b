//! Reads what `--format json` prints: an object for each recording, however it has been laid out since.

use serde::Deserialize;
use serde_json::{Deserializer, Map, Value};

use super::file::{LabelFile, Row};
use super::numbers;
use crate::base::TextFile;
use crate::project::{Annotation, Segment, TrackMatch, Verdict};

/// Earmark's other files that are JSON: the first field of each, and what to say of it.
const OTHER_FILES: [(&str, &str); 3] = [
    ("earmark_project", "it is a project, not a label file; open it in the editor and export its labels"),
    ("earmark_learnt", "it holds what a search has learnt, not labels; use it with earmark find --learnt"),
    ("earmark_preset", "it is a preset, not a label file; use it with --preset"),
];

#[derive(Deserialize)]
struct RecordingLine {
    #[serde(default)]
    file: String,
    #[serde(default)]
    columns: Vec<String>,
    segments: Vec<CheckedSegment>,
}

#[derive(Deserialize)]
struct Fields {
    start: f64,
    end: f64,
    strength: Option<f32>,
    low_hz: Option<f32>,
    high_hz: Option<f32>,
    verdict: Option<Verdict>,
    label: Option<String>,
    name: Option<String>,
    note: Option<String>,
    source: Option<String>,
    source_start: Option<f64>,
    #[serde(default)]
    columns: Map<String, Value>,
    /// Whatever a script has added becomes a column too.
    #[serde(flatten)]
    others: Map<String, Value>,
}

/// A segment that is checked while it is parsed, so that an error gets its line and column.
#[derive(Deserialize)]
#[serde(try_from = "Fields")]
struct CheckedSegment(Segment, Fields);

impl TryFrom<Fields> for CheckedSegment {
    type Error = String;

    fn try_from(fields: Fields) -> Result<Self, String> {
        let segment = checked_segment(fields.start, fields.end, [fields.low_hz, fields.high_hz], fields.strength)?;
        Ok(Self(Segment { verdict: fields.verdict, ..segment }, fields))
    }
}

/// A segment from numbers in JSON. A frequency or a strength that is out of range is left out.
pub fn checked_segment(
    start_secs: f64,
    end_secs: f64,
    band_hz: [Option<f32>; 2],
    strength: Option<f32>,
) -> Result<Segment, String> {
    Ok(Segment {
        band_hz: numbers::band(band_hz.map(|hz| hz.filter(|hz| (0.0..f32::MAX).contains(hz))))?,
        strength: strength.filter(|strength| strength.is_finite()),
        ..Segment::new(numbers::span(start_secs, end_secs)?)
    })
}

pub fn recognises(file: &TextFile) -> bool {
    let text = file.text().trim_start();
    text.strip_prefix('[').unwrap_or(text).trim_start().starts_with('{')
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let text = file.text();
    let start = text.trim_start_matches(|c: char| c == '{' || c.is_whitespace());
    if let Some((_, cause)) = OTHER_FILES.iter().find(|(field, _)| start.starts_with(&format!("\"{field}\""))) {
        return Err((*cause).to_owned());
    }
    let lines: Result<Vec<RecordingLine>, _> = if text.trim_start().starts_with('[') {
        serde_json::from_str(text)
    } else {
        Deserializer::from_str(text).into_iter().collect()
    };
    let lines = lines.map_err(error_text)?;
    for (line, RecordingLine { file, columns, segments }) in (1..).zip(lines) {
        // These fields repeat what a segment has already, so they do not become columns.
        let is_derived = {
            let is_play = columns == TrackMatch::columns();
            move |name: &str| name == "clock" || (is_play && name == "confidence")
        };
        columns.iter().for_each(|name| _ = labels.column(name));
        for CheckedSegment(segment, fields) in segments {
            let others = fields.others.into_iter().filter(|(name, _)| !is_derived(name));
            let cells =
                labels.cells(fields.columns.into_iter().chain(others).map(|(name, value)| (name, cell_text(value))));
            let [label, name, note] = [fields.label, fields.name, fields.note].map(Option::unwrap_or_default);
            let segment =
                segment.with_annotation(Annotation { label, name, note, ..Annotation::default() }.with_cells(cells));
            let (file, offset_secs) = match fields.source.zip(fields.source_start) {
                Some((source, secs)) => (source, Some(secs)),
                None => (file.clone(), None),
            };
            labels.rows.push(Row { file, offset_secs, may_cross_files: true, ..Row::new(line, segment) });
        }
    }
    Ok(())
}

/// A JSON value as a table's cell holds it.
pub fn cell_text(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    }
}

/// A parser's error with its place first, as the other formats give it.
pub fn error_text(error: serde_json::Error) -> String {
    let cause = error.to_string();
    format!("line {}, column {}: {}", error.line(), error.column(), cause.split(" at line ").next().unwrap_or(&cause))
}
