//! The JSON that batdetect2 writes for each recording, and that its annotation tool keeps. Its times are true times.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::file::{LabelFile, Row};
use super::json::{cell_text, error_text};
use super::numbers;
use crate::base::TextFile;
use crate::project::{Annotation, Segment};

#[derive(Deserialize)]
struct RecordingResult {
    /// The audio file's name.
    #[serde(default)]
    id: String,
    annotation: Vec<Call>,
}

#[derive(Deserialize)]
struct Call {
    start_time: f64,
    end_time: f64,
    low_freq: Option<f32>,
    high_freq: Option<f32>,
    #[serde(default)]
    class: String,
    det_prob: Option<f32>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

pub fn recognises(file: &TextFile) -> bool {
    let text = file.text();
    text.trim_start().starts_with('{') && text.contains("\"annotation\"") && !text.contains("\"segments\"")
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let RecordingResult { id, annotation: calls } = serde_json::from_str(file.text()).map_err(error_text)?;
    for (number, call) in (1..).zip(calls) {
        let in_call = |cause| format!("call {number}: {cause}");
        let cells = labels.cells(call.others.into_iter().map(|(name, value)| (name, cell_text(value))));
        let segment = Segment {
            band_hz: numbers::band(
                [call.low_freq, call.high_freq].map(|hz| hz.filter(|hz| (0.0..f32::MAX).contains(hz))),
            )
            .map_err(in_call)?,
            strength: call.det_prob.filter(|probability| probability.is_finite()),
            ..Segment::new(numbers::span(call.start_time, call.end_time).map_err(in_call)?)
        };
        let annotation = Annotation { label: call.class, ..Annotation::default() }.with_cells(cells);
        labels.rows.push(Row { file: id.clone(), ..Row::new(number, segment.with_annotation(annotation)) });
    }
    Ok(())
}
