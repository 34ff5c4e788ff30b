//! The values of `--format`. Scripts rely on these names: add, never rename.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use earmark_core::labels::LabelFormat;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// A table for people to read
    Table,
    /// One object a line for each recording
    Json,
    /// Comma-separated values, with a header row
    Csv,
    /// Audacity's labels, for one recording
    Audacity,
    /// A Raven selection table, for one recording
    Raven,
    /// REAPER's regions and markers, for one recording
    Reaper,
    /// A Sonic Visualiser region layer, for one recording
    SonicVisualiser,
    /// A CUE sheet, for one recording
    Cue,
    /// A copy of the recording with markers in it, for one recording
    Wav,
}

impl Format {
    pub fn is_for_one_recording(self) -> bool {
        self.single_recording_format().is_some()
    }

    /// The label format, if this format holds only one recording. `None` for those that can hold several.
    pub fn single_recording_format(self) -> Option<LabelFormat> {
        match self {
            Self::Table | Self::Json | Self::Csv => None,
            Self::Audacity => Some(LabelFormat::Audacity),
            Self::Raven => Some(LabelFormat::Raven),
            Self::Reaper => Some(LabelFormat::Reaper),
            Self::SonicVisualiser => Some(LabelFormat::SonicVisualiser),
            Self::Cue => Some(LabelFormat::Cue),
            Self::Wav => Some(LabelFormat::Wav),
        }
    }
}

/// Parses `--format` for the commands whose result is not a list of segments.
pub fn report_format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["table", "json", "csv"]).try_map(|name| Format::from_str(&name, false))
}
