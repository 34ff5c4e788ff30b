//! What the reader of each format fills in: a label file's rows, extra columns and warnings.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::base::{AtPath, Error, Result};
use crate::project::Segment;

/// A label file as it was read, before its times are put on a recording's timeline.
pub struct LabelFile {
    pub(super) path: PathBuf,
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<Row>,
    pub(super) warnings: Vec<Error>,
}

impl LabelFile {
    /// The audio files that the rows name, looked for from the label file's folder and then from the current one. Those
    /// that are missing are added to `failures`.
    pub fn audio_files(&self, failures: &mut Vec<Error>) -> Result<Vec<PathBuf>> {
        let names: BTreeSet<&str> =
            self.rows.iter().map(|row| row.file.as_str()).filter(|name| !name.is_empty()).collect();
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let mut found = BTreeSet::new();
        let mut missing = Vec::new();
        for name in names {
            match [folder.join(name), name.into()].into_iter().find(|path| path.is_file()) {
                Some(path) => drop(found.insert(std::path::absolute(&path).at(&path)?)),
                None => missing.push(Path::new(name)),
            }
        }
        if found.is_empty() {
            let cause = missing
                .first()
                .map_or("it names no audio file".to_owned(), |first| format!("{} is not there", first.display()));
            return Err(Error::file(&self.path, format!("{cause}; open the recording first, and then these labels")));
        }
        failures.extend(missing.into_iter().map(|path| Error::file(path, "the labels name it, but it is not there")));
        Ok(found.into_iter().collect())
    }

    pub(super) fn warn(&mut self, cause: String) {
        self.warnings.push(Error::file(&self.path, cause));
    }
}

/// One label, with its times as the label file gives them.
pub struct Row {
    pub line: usize,
    /// An end at infinity stands for the end of the row's audio file.
    pub segment: Segment,
    /// The audio file as the row names it. Empty if it names none.
    pub file: String,
    /// How far into that file the row starts, in a table whose times run on over several files.
    pub offset_secs: Option<f64>,
    /// Whether the times may run on over several files even without an offset, as Raven's do.
    pub has_running_times: bool,
}

impl Row {
    pub fn new(line: usize, segment: Segment) -> Self {
        Self { line, segment, file: String::new(), offset_secs: None, has_running_times: false }
    }

    /// Where the row's audio file starts in the table's time. `None` for a row without an offset.
    pub fn origin_secs(&self) -> Option<f64> {
        Some(self.segment.span.start_secs - self.offset_secs?)
    }
}
