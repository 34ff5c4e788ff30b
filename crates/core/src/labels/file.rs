//! What the reader of each format fills in: a label file's rows, extra columns and warnings.

use std::path::{Path, PathBuf};

use super::column_choice::TableColumns;
use super::row_clock::RowClock;
use super::warnings::Warnings;
use crate::audio_formats::has_audio_extension;
use crate::base::text;
use crate::project::{Annotation, Segment};

/// A label file as it was read, before its times are put on a recording's timeline.
#[derive(Default)]
pub struct LabelFile {
    pub path: PathBuf,
    pub columns: Vec<String>,
    /// The indices of those `columns` whose names say nothing of what they hold.
    pub unknown_columns: Vec<usize>,
    pub rows: Vec<Row>,
    pub warnings: Warnings,
    /// Whether it is from a program that plays a time-expanded file at the rate in its header.
    pub goes_by_header_rate: bool,
    /// Whether its times start again with each audio file, though it does not say which that is.
    pub counts_in_each_file: bool,
    /// Which columns were taken, if it is another program's table and has others to choose from.
    pub table: Option<TableColumns>,
}

impl LabelFile {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), ..Self::default() }
    }

    #[track_caller]
    pub fn warn(&mut self, cause: String) {
        self.warnings.about(&self.path, cause);
    }

    /// The audio file that each row names, which is empty if it names none. Where no column is known by its name to
    /// hold them, one is found by its values: they are files that `is_known`, or else they look like audio files.
    /// `is_like_known` says whether a name is of the same pattern as a known one.
    pub fn names_of_audio(&self, is_known: impl Fn(&str) -> bool, is_like_known: impl Fn(&str) -> bool) -> Vec<&str> {
        if self.rows.iter().any(|row| !row.file.is_empty()) {
            return self.rows.iter().map(|row| row.file.as_str()).collect();
        }
        let cells = |column: usize| self.rows.iter().map(move |row| row.segment.annotation().cell(column));
        let rank = |&column: &usize| {
            let distinct = std::collections::HashSet::<&str>::from_iter(cells(column).filter(|cell| !cell.is_empty()));
            // A bare `2` is more likely a channel than a file, and a bare `owl` a label.
            let is_telling = |name: &str| {
                has_audio_extension(name) || (name.len() >= 6 && name.contains(|c: char| c.is_ascii_digit()))
            };
            let known = Vec::from_iter(distinct.iter().filter(|name| is_known(name)));
            let are_all_known = known.len() > 1
                && known.len() == distinct.len()
                && known.iter().all(|name| name.len() > 2 && name.parse::<f64>().is_err());
            // A file for each row is the clip that was cut for it.
            let are_clips = distinct.len() == self.rows.len() && distinct.len() > 1;
            let is_audio =
                |name: &&str| (has_audio_extension(name) && !are_clips) || (is_telling(name) && is_like_known(name));
            let look_like_audio = !distinct.is_empty() && distinct.iter().all(is_audio);
            (are_all_known || known.iter().any(|name| is_telling(name)) || look_like_audio)
                .then_some((known.len(), column))
        };
        let best = self.unknown_columns.iter().filter_map(rank).min_by_key(|&(known, _)| std::cmp::Reverse(known));
        if let Some((_, column)) = best {
            return cells(column).collect();
        }
        // A table's column of files may be called "name". An editor's labels lie on one timeline, whatever they say.
        let labels = Vec::from_iter(self.rows.iter().map(|row| row.segment.annotation().label.as_str()));
        let are_files =
            labels.iter().all(|label| has_audio_extension(label)) && labels.iter().any(|label| is_known(label));
        if are_files && !self.goes_by_header_rate { labels } else { vec![""; self.rows.len()] }
    }

    /// The index of the extra column called `name`, which is added if there is none.
    pub fn column(&mut self, name: &str) -> usize {
        self.columns.iter().position(|existing| existing == name).unwrap_or_else(|| {
            self.columns.push(name.to_owned());
            self.columns.len() - 1
        })
    }

    /// Adds a column called `name`, with a number if one has that name already. Returns its index.
    pub fn new_column(&mut self, name: &str) -> usize {
        let is_free = |name: &str| self.columns.iter().all(|column| column != name);
        self.columns.push(text::first_free_name(name, |copy| format!("{name} {copy}"), is_free));
        self.columns.len() - 1
    }

    /// A row's cells from its values by column name. Columns that are new are added.
    pub fn cells<N: AsRef<str>>(&mut self, values: impl IntoIterator<Item = (N, String)>) -> Vec<String> {
        let mut cells = Vec::new();
        for (name, value) in values {
            let index = self.column(name.as_ref());
            cells.resize(cells.len().max(index + 1), String::new());
            cells[index] = value;
        }
        cells
    }
}

/// `segment` with this label and these cells, and no other texts.
pub fn labelled(segment: Segment, label: &str, cells: Vec<String>) -> Segment {
    segment.with_annotation(Annotation { label: label.to_owned(), ..Annotation::default() }.with_cells(cells))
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
    /// When it starts by the clock, in a table that gives dates and times of day. Its span then counts from midnight.
    pub clock: Option<RowClock>,
    /// Whether its program lets a label run from one file into the next.
    pub may_cross_files: bool,
}

impl Row {
    pub fn new(line: usize, segment: Segment) -> Self {
        Self {
            line,
            segment,
            file: String::new(),
            offset_secs: None,
            has_running_times: false,
            clock: None,
            may_cross_files: false,
        }
    }

    /// Where the row's audio file starts in the table's time. `None` for a row without an offset.
    pub fn origin_secs(&self) -> Option<f64> {
        Some(self.segment.span.start_secs - self.offset_secs?)
    }
}
