//! Recognises a label file's format from its content, and hands the file to that format's reader.

use std::path::Path;

use super::file::LabelFile;
use super::{audacity, cue, grid, json, markers, table_reader};
use crate::audio::is_wave;
use crate::base::{AtPath, Result, TextFile};

impl LabelFile {
    pub fn read(path: &Path) -> Result<Self> {
        let mut labels = Self { path: path.to_owned(), columns: Vec::new(), rows: Vec::new(), warnings: Vec::new() };
        if is_wave(path) {
            labels.rows = markers::read(path)?;
            return Ok(labels);
        }
        let file = TextFile::read(path)?;
        labels.warnings.extend(file.warning.clone());
        if json::recognises(&file) {
            json::read(&file, &mut labels)
        } else if cue::recognises(&file) {
            cue::read(&file, &mut labels)
        } else if let Some(header) = grid::find_header(&file).filter(|_| !audacity::has_band_lines(&file)) {
            table_reader::read(&file, header, &mut labels)
        } else {
            audacity::read(&file, &mut labels)
        }
        .at(path)?;
        Ok(labels)
    }
}
