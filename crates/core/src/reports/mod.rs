//! Tables, figures and pages about a recording, for people and their scripts. None of them is read back.

pub mod activity;
pub mod added_columns;
pub mod curve_table;
pub mod figure;
pub mod file_info;
pub mod html;
pub mod play_log;
pub mod score_report;
pub mod thresholds;

use std::io::{self, Write};
use std::path::Path;

use crate::base::cell::escape_formula;

/// Writes one CSV row about the file at `path`: that path, and then `fields`.
fn csv_row(out: &mut dyn Write, path: &Path, fields: impl serde::Serialize) -> io::Result<()> {
    let mut csv = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    csv.serialize((escape_formula(&path.to_string_lossy()), fields))?;
    csv.flush()
}
