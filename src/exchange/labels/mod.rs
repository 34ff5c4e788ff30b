//! Label files of other editors, in and out. The format is recognised from the content.

mod audacity;
mod columns;
mod cue;
mod grid;
mod json;
mod markers;
mod numbers;
mod placing;
mod table_reader;
mod table_writer;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use cue::cue_text;
pub use markers::own_markers;
use placing::Row;

use super::report;
use crate::audio::{Recording, is_wave};
use crate::base::{AtPath, Error, Progress, Result, TextFile};
use crate::project::{Segment, Verdict};

/// A label file as it was read, before its times are put on a recording's timeline.
pub struct LabelFile {
    path: PathBuf,
    columns: Vec<String>,
    rows: Vec<Row>,
    warnings: Vec<Error>,
}

/// Segments of one recording, with the names of the extra columns that their cells stand under.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    pub columns: Vec<String>,
    /// In order of start. They may overlap.
    pub segments: Vec<Segment>,
}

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

    /// The audio files that its rows name, looked for from its own folder and then from the current one.
    pub fn audio_files(&self, failures: &mut Vec<Error>) -> Result<Vec<PathBuf>> {
        let names: BTreeSet<&str> =
            self.rows.iter().map(|row| row.file.as_str()).filter(|name| !name.is_empty()).collect();
        let (folder, mut found, mut missing) =
            (self.path.parent().unwrap_or(Path::new("")), BTreeSet::new(), Vec::new());
        for name in names {
            match [folder.join(name), name.into()].into_iter().find(|path| path.is_file()) {
                Some(path) => drop(found.insert(std::path::absolute(&path).at(&path)?)),
                None => missing.push(Path::new(name)),
            }
        }
        if found.is_empty() {
            let lack = missing
                .first()
                .map_or("it names no audio file".to_owned(), |first| format!("{} is not there", first.display()));
            return Err(Error::file(&self.path, format!("{lack}; open the recording first, and then these labels")));
        }
        failures.extend(missing.into_iter().map(|path| Error::file(path, "the labels name it, but it is not there")));
        Ok(found.into_iter().collect())
    }

    fn warn(&mut self, cause: String) {
        self.warnings.push(Error::file(&self.path, cause));
    }
}

impl Labels {
    /// A rejected row is a record of what is not there, so it is neither a clip nor a right answer.
    pub fn unrejected(&self) -> Vec<Segment> {
        self.segments.iter().filter(|segment| segment.verdict != Some(Verdict::Rejected)).cloned().collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LabelFormat {
    Audacity,
    #[default]
    Raven,
    Reaper,
    SonicVisualiser,
    Cue,
    Csv,
    Json,
    Wav,
}

impl LabelFormat {
    pub const ALL: [Self; 8] =
        [Self::Audacity, Self::Raven, Self::Reaper, Self::SonicVisualiser, Self::Cue, Self::Csv, Self::Json, Self::Wav];

    pub fn label(self) -> &'static str {
        match self {
            Self::Audacity => "Audacity labels",
            Self::Raven => "Raven table",
            Self::Reaper => "REAPER regions",
            Self::SonicVisualiser => "Sonic Visualiser layer",
            Self::Cue => "CUE sheet",
            Self::Csv => "CSV",
            Self::Json => "JSON",
            Self::Wav => "WAV with markers",
        }
    }

    pub fn holds_verdicts(self) -> bool {
        matches!(self, Self::Raven | Self::Csv | Self::Json)
    }

    /// What it has a place for.
    pub fn holds(self) -> &'static str {
        match self {
            Self::Raven | Self::Csv | Self::Json => {
                "It holds everything: times, bands, verdicts, labels, names, notes and imported columns."
            }
            Self::Audacity => "It holds times, bands and one text, but no verdicts, notes or columns.",
            Self::Reaper => "It holds times and one text, but no verdicts, notes or columns.",
            Self::SonicVisualiser => "It holds times, strengths and one text, but no verdicts, notes or columns.",
            Self::Cue => "It holds up to 99 starts, ends and titles, to 1/75 s, but no verdicts or notes.",
            Self::Wav => "A copy of the whole recording, with times, one text and notes, but no verdicts.",
        }
    }

    /// How a file's name ends. Raven looks for its own ending.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Audacity => "labels.txt",
            Self::Raven => "selections.txt",
            Self::Reaper => "regions.csv",
            Self::SonicVisualiser => "layer.csv",
            Self::Cue => "cue",
            Self::Csv => "segments.csv",
            Self::Json => "segments.json",
            Self::Wav => "marked.wav",
        }
    }

    /// `path` is where `out` leads, for errors.
    pub fn write(
        self,
        (out, path): (&mut dyn Write, &Path),
        recording: &Arc<Recording>,
        labels: &Labels,
        progress: &Progress,
    ) -> Result<()> {
        match self {
            Self::Audacity => audacity::write(out, &labels.segments),
            Self::Raven => table_writer::raven(out, recording, labels),
            Self::Reaper => table_writer::reaper(out, labels),
            Self::SonicVisualiser => table_writer::sonic_visualiser(out, &labels.segments),
            Self::Cue => cue::write(out, recording, labels),
            Self::Csv => report::segments_csv(out, recording, labels, true),
            Self::Json => report::segments_json(out, recording, labels, None, &[]),
            Self::Wav => return markers::write_copy(out, path, recording, &labels.segments, progress),
        }
        .at(path)
    }
}

/// For formats in which a tab or a line's end would start a new field or row.
fn one_line(text: &str) -> String {
    text.replace(['\t', '\n', '\r'], " ")
}

fn at_line(line: usize) -> impl Fn(String) -> String + Copy {
    move |cause| format!("line {line}: {cause}")
}
