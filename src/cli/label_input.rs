//! Reads the label files that a flag names.

use std::path::PathBuf;

use earmark_core::base::{Result, text};
use earmark_core::labels::{ColumnChoices, LabelFiles};

use super::console::Console;

pub const COLUMN_HELP: &str =
    "Read a role, such as start, label or score, from another column of the label table: \"label=Latin name\"";

/// Says on standard error which columns were taken, where there were others to choose from.
pub fn read_labels(paths: &[PathBuf], columns: &[ColumnChoices], console: &Console) -> Result<LabelFiles> {
    let name = text::first_of(&paths[0], paths.len());
    console.begin("Reading", &name);
    let files = LabelFiles::read(paths, &columns.iter().cloned().collect(), console.progress())?;
    if let Some(table) = files.columns_taken() {
        console.say(&format!("{name}: took {}; --column chooses others", table.description()));
    }
    Ok(files)
}
