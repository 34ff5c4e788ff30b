//! Tables with a row for each window of time and a column for each class, as OpenSoundscape writes them.

use super::columns::{Role, Roles, key};
use super::file::Row;
use super::grid::Record;
use super::numbers::NumberStyle;
use crate::project::Segment;

/// No score or logit is further from 0 than this.
const LARGEST_SCORE: f64 = 100.0;
/// A column with one of these words in its name holds a measurement or a count.
const MEASURE_WORDS: [&str; 18] = [
    "freq",
    "frequency",
    "rms",
    "snr",
    "db",
    "level",
    "amplitude",
    "peak",
    "energy",
    "power",
    "entropy",
    "index",
    "id",
    "count",
    "number",
    "temperature",
    "lat",
    "lon",
];

pub struct ClassColumns {
    names: Vec<String>,
    /// For each record, its value for each class.
    values: Vec<Vec<f64>>,
}

impl ClassColumns {
    /// `None` unless the file, the start and the end are followed by nothing but columns of scores.
    pub fn of(names: &[String], roles: &Roles, records: &[Record], number_style: NumberStyle) -> Option<Self> {
        const FIRST_CLASS: usize = 3;
        let has_window_first = [Role::File, Role::Start, Role::End].map(|role| roles.column(role))
            == [0, 1, 2].map(Some)
            && [Role::Start, Role::End].map(|role| roles.key_of(role)) == ["starttime", "endtime"];
        let is_class = |column: usize| {
            let name = names[column].to_lowercase();
            let is_measure = name.split(|c: char| !c.is_alphanumeric()).any(|word| MEASURE_WORDS.contains(&word));
            roles.role_of(column).is_none() && key(&name).1.is_none() && !name.is_empty() && !is_measure
        };
        if !has_window_first || names.len() == FIRST_CLASS || !(FIRST_CLASS..names.len()).all(is_class) {
            return None;
        }
        let value = |cell: &String| match cell.to_lowercase().as_str() {
            "true" => Some(1.0),
            "false" => Some(0.0),
            // A window that could not be scored has empty cells.
            "" | "nan" => Some(f64::NEG_INFINITY),
            _ => number_style.number(cell).ok().filter(|score| score.abs() <= LARGEST_SCORE),
        };
        let values_of = |record: &Record| record.cells.iter().take(names.len()).skip(FIRST_CLASS).map(value).collect();
        Some(Self {
            names: names[FIRST_CLASS..].to_vec(),
            values: records.iter().map(values_of).collect::<Option<_>>()?,
        })
    }

    /// A row for each class that is present in each of `windows`, which are the records as rows. Among scores that is
    /// the best one, and any other that is likelier than not.
    pub fn rows(&self, windows: Vec<Row>) -> Vec<Row> {
        let all = || self.values.iter().flatten().filter(|value| value.is_finite());
        let are_labels = all().all(|&value| value == 0.0 || value == 1.0);
        let even_odds = if all().all(|value| (0.0..=1.0).contains(value)) { 0.5 } else { 0.0 };
        let mut rows = Vec::new();
        for (window, values) in windows.into_iter().zip(&self.values) {
            let best = (0..values.len()).rev().max_by(|&a, &b| values[a].total_cmp(&values[b])).filter(|_| !are_labels);
            for (class, &value) in values.iter().enumerate() {
                if value > even_odds || (best == Some(class) && value.is_finite()) {
                    let segment = Segment { strength: (!are_labels).then_some(value as f32), ..window.segment.clone() };
                    rows.push(Row {
                        segment: segment.with_label(&self.names[class]),
                        file: window.file.clone(),
                        ..window
                    });
                }
            }
        }
        rows
    }
}
