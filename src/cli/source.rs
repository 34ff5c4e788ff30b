//! The flags shared by every command that works on a recording's segments.

use std::path::PathBuf;

use clap::Args;

use super::detector_flags::DetectorFlags;
use crate::audio::ChannelChoice;

/// Where recordings and their segments come from.
#[derive(Debug, Args)]
pub struct Source {
    #[arg(required = true, value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    /// Treat all the files as one timeline
    #[arg(long)]
    pub join: bool,
    /// Analyse only these channels, such as 2 or 1,3-4
    #[arg(long, value_name = "LIST")]
    pub channels: Option<ChannelChoice>,
    /// Take the segments from a label file, of any format that --format writes or from BirdNET, instead of detecting them
    #[arg(long, value_name = "FILE", conflicts_with = "detection")]
    pub labels: Option<PathBuf>,
    /// Neither read nor keep a stored analysis
    #[arg(long)]
    pub no_cache: bool,
    #[command(flatten)]
    pub flags: DetectorFlags,
}
