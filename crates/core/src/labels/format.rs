//! The formats that labels can be written in, and the choice of a writer for each.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::timescale::Timescale;
use super::{Labels, audacity, cue, markers, segment_table, table_writer};
use crate::base::{AtPath, Error, Progress, Result};
use crate::recording::Recording;

/// A format that segments can be written in. Only `Raven`, `Csv` and `Json` hold verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LabelFormat {
    /// Audacity's labels.
    Audacity,
    /// Raven's selection table.
    #[default]
    Raven,
    /// REAPER's regions.
    Reaper,
    /// A layer for Sonic Visualiser.
    SonicVisualiser,
    /// A CUE sheet.
    Cue,
    /// Earmark's own table.
    Csv,
    /// One line of JSON.
    Json,
    /// A copy of the whole recording, with markers.
    Wav,
}

#[doc(hidden)]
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

    /// What can be written of `labels`. In a format without verdicts, a rejected segment would pass for a good one.
    pub fn writable(self, labels: &Labels) -> Labels {
        if self.holds_verdicts() {
            labels.clone()
        } else {
            Labels { segments: labels.unrejected(), columns: labels.columns.clone() }
        }
    }

    /// A sentence for the user that says what the format can store.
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

    /// The end of a file name in this format, after the first dot. Raven looks for `selections.txt`.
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

    /// The time that the programs which read this format count in.
    fn timescale(self, recording: &Recording) -> Timescale<'_> {
        match self {
            Self::Csv | Self::Json | Self::Wav => Timescale::true_time(recording),
            _ => Timescale::of_headers(recording),
        }
    }

    /// Says that the labels are written in slowed-down time, if they are.
    pub fn caveat(self, recording: &Recording) -> Option<Error> {
        self.timescale(recording).caveat("written")
    }

    /// Writes `labels` in this format. `path` is where `out` leads. One that is not absolute only names it in errors.
    pub fn write(
        self,
        out: &mut dyn Write,
        path: &Path,
        recording: &Arc<Recording>,
        labels: &Labels,
        progress: &Progress,
    ) -> Result<()> {
        let scale = self.timescale(recording);
        let segments = labels.segments.iter().map(|segment| scale.as_counted(segment.clone())).collect();
        let labels = &Labels { columns: labels.columns.clone(), segments };
        match self {
            Self::Audacity => audacity::write(out, &labels.segments),
            Self::Raven => table_writer::raven(out, &scale, labels),
            Self::Reaper => table_writer::reaper(out, labels),
            Self::SonicVisualiser => table_writer::sonic_visualiser(out, &labels.segments),
            Self::Cue => cue::write(out, path.parent().filter(|_| path.is_absolute()), &scale, labels),
            Self::Csv => segment_table::segments_csv(out, recording, labels, true),
            Self::Json => segment_table::segments_json(out, recording, labels, None, &Default::default()),
            Self::Wav => return markers::write_copy(out, path, recording, &labels.segments, progress),
        }
        .at(path)
    }
}
