//! Recognises a label file's format from its content, and hands the file to that format's reader.

use std::path::Path;

use super::column_choice::ColumnChoices;
use super::file::LabelFile;
use super::{audacity, avianz, batdetect, cue, grid, headerless, json, markers, praat, subtitles, svl, table_reader};
use crate::audio_formats::is_wave;
use crate::base::{AtPath, Result, TextFile};

struct Reader {
    recognises: fn(&TextFile) -> bool,
    read: fn(&TextFile, &mut LabelFile) -> Result<(), String>,
    /// Whether the format's program plays a time-expanded file at the rate in its header.
    goes_by_header_rate: bool,
}

/// The formats that are not tables. The first that recognises a file reads it.
const READERS: [Reader; 7] = [
    Reader { recognises: avianz::recognises, read: avianz::read, goes_by_header_rate: true },
    Reader { recognises: batdetect::recognises, read: batdetect::read, goes_by_header_rate: false },
    Reader { recognises: json::recognises, read: json::read, goes_by_header_rate: false },
    Reader { recognises: svl::recognises, read: svl::read, goes_by_header_rate: true },
    Reader { recognises: praat::recognises, read: praat::read, goes_by_header_rate: true },
    Reader { recognises: subtitles::recognises, read: subtitles::read, goes_by_header_rate: true },
    Reader { recognises: cue::recognises, read: cue::read, goes_by_header_rate: true },
];

pub fn read(path: &Path, choices: &ColumnChoices) -> Result<LabelFile> {
    let mut labels = LabelFile::new(path);
    if is_wave(path) {
        let mut warnings = Vec::new();
        labels.rows = markers::read(path, &mut warnings)?;
        warnings.into_iter().for_each(|warning| labels.warnings.add(warning));
        return Ok(labels);
    }
    let file = TextFile::read(path)?;
    if let Some(warning) = &file.warning {
        labels.warnings.add(warning.clone());
    }
    let header = || headerless::header_for(&file).or_else(|| grid::find_header(&file, choices));
    if let Some(reader) = READERS.iter().find(|reader| (reader.recognises)(&file)) {
        labels.goes_by_header_rate = reader.goes_by_header_rate;
        (reader.read)(&file, &mut labels)
    } else if let Some(header) = header().filter(|_| !audacity::has_band_lines(&file)) {
        table_reader::read(&file, header, choices, &mut labels)
    } else if let Some(header) = grid::first_line_as_header(&file).filter(|_| !choices.is_empty()) {
        choices
            .check(&header.names)
            .and(Err("none of its columns is known to be the start; choose that one too".to_owned()))
    } else {
        labels.goes_by_header_rate = true;
        audacity::read(&file, &mut labels)
    }
    .at(path)?;
    // BirdNET says in this way that it found nothing in a file.
    labels.rows.retain(|row| {
        !(row.segment.annotation().label == "nocall"
            && row.segment.strength == Some(1.0)
            && row.segment.verdict.is_none())
    });
    labels.rows.iter_mut().for_each(|row| row.segment = row.segment.clone().with_doubt_from_label());
    Ok(labels)
}
