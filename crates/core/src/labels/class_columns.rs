//! Tables with a row for each window of time and a column for each class, as OpenSoundscape writes them.

use super::columns::{Role, Roles, key};
use super::file::Row;
use super::grid::Record;
use super::numbers::NumberStyle;
use crate::project::Segment;

/// No score or logit is higher than this.
const LARGEST_SCORE: f64 = 100.0;
/// A column with one of these words in its name holds a measurement or a count.
const MEASURE_WORDS: &str = "freq frequency rms snr db level amplitude peak energy power entropy index id count number \
                             temperature lat lon site plot year month week day hour";

pub struct ClassColumns {
    names: Vec<String>,
    /// For each record, its value for each class.
    values: Vec<Vec<f64>>,
}

impl ClassColumns {
    /// `None` unless the table has OpenSoundscape's file, start and end, nothing else that is known, and columns of scores.
    pub fn of(names: &[String], roles: &Roles, records: &[Record], number_style: NumberStyle) -> Option<Self> {
        let has_windows = roles.column(Role::File).is_some()
            && [Role::Start, Role::End].map(|role| roles.key_of(role)) == ["starttime", "endtime"]
            && roles.count() == 3;
        if !has_windows {
            return None;
        }
        let value = |record: &Record, column: usize| match record.cells.get(column).map_or("", String::as_str) {
            "True" | "TRUE" => Some(1.0),
            "False" | "FALSE" => Some(0.0),
            // A window that could not be scored has empty cells.
            "" | "nan" | "NaN" => Some(f64::NEG_INFINITY),
            cell => number_style.number(&cell.replace('−', "-")).ok(),
        };
        let is_unknown = |&column: &usize| roles.role_of(column).is_none() && !names[column].is_empty();
        let columns = Vec::from_iter((0..names.len()).filter(is_unknown));
        let values_of =
            |record: &Record| columns.iter().map(|&column| value(record, column)).collect::<Option<Vec<_>>>();
        let classes = Self {
            names: columns.iter().map(|&column| names[column].clone()).collect(),
            values: records.iter().map(values_of).collect::<Option<_>>()?,
        };
        let is_measure = |name: &String| {
            let lower = name.to_lowercase();
            key(name).1.is_some()
                || lower
                    .split(|c: char| !c.is_alphanumeric())
                    .any(|word| MEASURE_WORDS.split(' ').any(|known| known == word))
        };
        let has_gap = |window: &Vec<f64>| window.iter().any(|value| value.is_finite() != window[0].is_finite());
        let are_scores = classes.numbers().any(|value| value.fract() != 0.0)
            && classes.numbers().all(|value| value <= LARGEST_SCORE);
        // One column of ones and zeros may as well be a remark on each row.
        let are_classes =
            are_scores || (classes.are_labels() && columns.len() > 1 && classes.numbers().next().is_some());
        (are_classes && !classes.names.iter().any(is_measure) && !classes.values.iter().any(has_gap)).then_some(classes)
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        self.values.iter().flatten().copied().filter(|value| value.is_finite())
    }

    /// Whether it says only which classes are present, with ones and zeros.
    fn are_labels(&self) -> bool {
        self.numbers().all(|value| value == 0.0 || value == 1.0)
    }

    /// A row for each class that is present in each of `windows`, which are the records as rows. Among scores that is
    /// the best one, and any other that is likelier than not.
    pub fn rows(&self, windows: Vec<Row>) -> Vec<Row> {
        let are_labels = self.are_labels();
        let even_odds = if self.numbers().all(|value| (0.0..=1.0).contains(&value)) { 0.5 } else { 0.0 };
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
