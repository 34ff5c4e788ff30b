//! What an imported row was before the user corrected it. A sample goes by that, or a correction would take the row out
//! of it, and leave only the rows that the classifier got right.
//!
//! It is kept in columns, so that it shows in the table and goes into every export.

use super::{Segment, Verdict};
use crate::recording::Recording;

const LABEL_COLUMN: &str = "Original label";
/// In seconds from the start of the row's audio file.
const START_COLUMN: &str = "Original start";
/// Stands for an empty label, since an empty cell says that the label is unchanged.
const NO_LABEL: &str = "(none)";

/// The indices of those columns in one table.
#[derive(Clone, Copy)]
pub struct Originals {
    label: Option<usize>,
    start: Option<usize>,
}

impl Originals {
    pub fn among(columns: &[String]) -> Self {
        let [label, start] = [LABEL_COLUMN, START_COLUMN].map(|name| columns.iter().position(|column| column == name));
        Self { label, start }
    }

    pub fn label_of(self, row: &Segment) -> &str {
        self.noted_label(row).unwrap_or(row.label())
    }

    fn noted_label(self, row: &Segment) -> Option<&str> {
        // Comparing with "" would go through `memcmp`, which is slow on an empty string's dangling pointer.
        let cell = Some(row.annotation().cell(self.label?)).filter(|cell| !cell.is_empty())?;
        Some(if cell == NO_LABEL { "" } else { cell })
    }

    fn is_relabelled(self, row: &Segment) -> bool {
        self.noted_label(row).is_some_and(|label| label != row.label())
    }

    /// The row's start in its audio file before it was moved, if it was.
    pub fn start_secs_of(self, row: &Segment) -> Option<f64> {
        row.annotation().cell(self.start?).parse().ok()
    }

    /// Whether the label that the row came with was right. A corrected one was not. `None` if nobody has said.
    pub fn was_right(self, row: &Segment) -> Option<bool> {
        match row.verdict {
            Some(Verdict::Unsure) => None,
            _ if self.is_relabelled(row) => Some(false),
            verdict => verdict.map(|verdict| verdict == Verdict::Kept),
        }
    }

    pub fn is_corrected(self, row: &Segment) -> bool {
        self.is_relabelled(row) || self.start_secs_of(row).is_some()
    }

    /// `new`, which replaces `old`, with the label that `old` came with if that is another. `columns` grows if it must.
    pub fn with_label_noted(old: &Segment, new: Segment, columns: &mut Vec<String>) -> Segment {
        if old.annotation().label == new.annotation().label {
            return new;
        }
        let cell = match Self::among(columns).label_of(old) {
            original if original == new.annotation().label => "",
            "" => NO_LABEL,
            original => original,
        };
        with_cell(new, LABEL_COLUMN, cell.to_owned(), columns)
    }

    /// `new`, which replaces `old`, with the start that `old` came with if it has moved. `columns` grows if it must.
    pub fn with_start_noted(old: &Segment, new: Segment, recording: &Recording, columns: &mut Vec<String>) -> Segment {
        if old.span.start_secs == new.span.start_secs || Self::among(columns).start_secs_of(old).is_some() {
            return new;
        }
        with_cell(
            new,
            START_COLUMN,
            ((recording.place_of(old.span.start_secs).1 * 1e3).round() / 1e3).to_string(),
            columns,
        )
    }
}

pub(super) fn with_cell(row: Segment, name: &str, cell: String, columns: &mut Vec<String>) -> Segment {
    let column = columns.iter().position(|column| column == name).unwrap_or_else(|| {
        columns.push(name.to_owned());
        columns.len() - 1
    });
    let annotation = row.annotation().clone().with_cell(column, cell);
    row.with_annotation(annotation)
}
