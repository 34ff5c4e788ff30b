//! The JSON that batdetect2 writes for each recording, and that its annotation tool keeps. Its times are true times, and
//! `time_exp` says how many times slower the audio file runs.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::file::{LabelFile, Row, labelled};
use super::json::{cell_text, checked_segment, error_text};
use crate::base::TextFile;

#[derive(Deserialize)]
struct RecordingResult {
    /// The audio file's name.
    #[serde(default)]
    id: String,
    time_exp: Option<f64>,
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
    let RecordingResult { id, time_exp, annotation: calls } = serde_json::from_str(file.text()).map_err(error_text)?;
    // With the factor, the calls can be found in the file whether or not its own metadata says that it is slowed.
    labels.goes_by_header_rate = time_exp.is_some();
    let factor = time_exp.unwrap_or(1.0);
    if !(1e-3..=1e3).contains(&factor) {
        return Err(format!("its time_exp, {factor}, is no factor of time expansion"));
    }
    for (number, call) in (1..).zip(calls) {
        let cells = labels.cells(call.others.into_iter().map(|(name, value)| (name, cell_text(value))));
        let band_hz = [call.low_freq, call.high_freq].map(|hz| hz.map(|hz| hz / factor as f32));
        let segment = checked_segment(factor * call.start_time, factor * call.end_time, band_hz, call.det_prob)
            .map_err(|cause| format!("call {number}: {cause}"))?;
        labels.rows.push(Row { file: id.clone(), ..Row::new(number, labelled(segment, &call.class, cells)) });
    }
    Ok(())
}
