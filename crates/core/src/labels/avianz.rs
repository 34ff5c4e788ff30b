//! AviaNZ's `.data` files: a JSON array of perhaps a header, and then `[start, end, low, high, labels]` for each segment.

use serde_json::Value;

use super::file::{LabelFile, Row, labelled};
use super::json::{cell_text, error_text};
use super::numbers;
use crate::base::TextFile;
use crate::project::Segment;

pub fn recognises(file: &TextFile) -> bool {
    let Some(first) = file.text().trim_start().strip_prefix('[').map(str::trim_start) else { return false };
    let header = first.strip_prefix('{').and_then(|rest| rest.split('}').next());
    first.starts_with('[')
        || header.is_some_and(|header| {
            ["\"Operator\"", "\"Reviewer\"", "\"Duration\""].iter().any(|key| header.contains(key))
        })
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let items: Vec<Value> = serde_json::from_str(file.text()).map_err(error_text)?;
    // Old versions write the header as a segment that starts at −1.
    let segments = items.into_iter().filter(|item| !item.is_object() && item[0].as_f64() != Some(-1.0));
    for (number, item) in (1..).zip(segments) {
        let in_segment = |cause: String| format!("segment {number}: {cause}");
        let (start_secs, end_secs, one_hz, other_hz, given): (f64, f64, f32, f32, Value) = serde_json::from_value(item)
            .map_err(|_| in_segment("it is not two times, two frequencies and labels".to_owned()))?;
        // A segment across all frequencies has zeros, and a box that was drawn downwards has its edges swapped.
        let high_hz = Some(one_hz.max(other_hz)).filter(|hz| *hz > 0.0 && hz.is_finite());
        let band_hz = [high_hz.map(|_| one_hz.min(other_hz).max(0.0)), high_hz];
        let segment = Segment { band_hz, ..Segment::new(numbers::span(start_secs, end_secs).map_err(in_segment)?) };
        // Each species gets a row, so that each gets a verdict.
        let species = match given {
            Value::Array(species) if !species.is_empty() => species,
            Value::Array(_) => vec![Value::Null],
            only => vec![only],
        };
        for one in species {
            let (label, fields) = match one {
                Value::Object(mut fields) => (fields.shift_remove("species").unwrap_or_default(), fields),
                name => (name, serde_json::Map::new()),
            };
            let percent = fields.get("certainty").and_then(Value::as_f64);
            let strength = percent.map(|percent| percent as f32).filter(|percent| percent.is_finite());
            let cells = labels.cells(fields.into_iter().map(|(name, value)| (name, cell_text(value))));
            let segment = labelled(Segment { strength, ..segment.clone() }, &cell_text(label), cells);
            labels.rows.push(Row::new(number, segment));
        }
    }
    Ok(())
}
