//! The flags shared by every command that works on a recording's segments.

use std::path::PathBuf;

use clap::Args;
use earmark_core::labels::{ColumnChoices, has_label_extension};
use earmark_core::recording::ChannelChoice;

use super::detector_flags::DetectorFlags;
use super::label_input::COLUMN_HELP;
use super::row_flags::PerLabelFlags;
use super::timeline_flags::{ClockFlags, JointFlags};

/// Where recordings and their segments come from.
#[derive(Debug, Args)]
pub struct SegmentFlags {
    /// Recordings, folders of them, or projects
    #[arg(required = true, value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    /// Treat all the files as one timeline
    #[arg(long)]
    pub join: bool,
    /// Analyse only these channels, such as 2 or 1,3-4
    #[arg(long, value_name = "LIST")]
    pub channels: Option<ChannelChoice>,
    /// Take the segments from a label file, or a folder of them, instead of detecting them; may be repeated
    #[arg(long, value_name = "FILE|FOLDER", conflicts_with_all = ["beyond_sliders", "layer"])]
    pub labels: Vec<PathBuf>,
    #[arg(long, value_name = "ROLE=COLUMN", help = COLUMN_HELP)]
    pub column: Vec<ColumnChoices>,
    /// Which of a project's layers to take: detected, or the name of an imported file or a search [default: the one last shown]
    #[arg(long, value_name = "NAME")]
    pub layer: Option<String>,
    /// Neither read nor keep a stored analysis
    #[arg(long)]
    pub no_cache: bool,
    #[command(flatten)]
    pub flags: DetectorFlags,
    #[command(flatten)]
    pub per_label: PerLabelFlags,
    #[command(flatten)]
    pub joints: JointFlags,
    #[command(flatten)]
    pub clock: ClockFlags,
}

impl SegmentFlags {
    /// The paths of the recordings, and those of the label files. Of `--labels *.csv`, the shell gives all but the first
    /// as if they were recordings.
    pub fn recordings_and_labels(&self) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let may_be_labels = !self.labels.is_empty() && !self.paths.iter().all(|path| has_label_extension(path));
        let (more_labels, recordings): (Vec<_>, _) =
            self.paths.iter().cloned().partition(|path| may_be_labels && has_label_extension(path) && path.is_file());
        (recordings, [self.labels.clone(), more_labels].concat())
    }
}
