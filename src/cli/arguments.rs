//! The commands and flags. Scripts rely on these names: add, never rename.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use super::clips::ClipFlags;
use super::compose::ComposeArguments;
use super::detector_flags::DetectorFlags;
use super::identify::IdentifyArguments;
use super::kinds::KindFlags;
use super::library::LibraryCommand;
use super::similar::SimilarArguments;
use super::songs::SongsArguments;
use super::summary::SummaryArguments;
use super::takes::TakesArguments;
use crate::audio::ChannelChoice;
use crate::base::Parameter;
use crate::exchange::labels::LabelFormat;
use crate::exchange::preset_store::check_name;
use crate::study::OVERLAP;

/// Finds the moments worth hearing in long recordings. Without a command, opens the editor.
#[derive(Parser)]
#[command(name = "earmark", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    /// What to open in the editor: a project, or recordings that become one timeline, or a label file with or without them
    #[arg(value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print each file's format, true length, start time and faults
    Info(InfoArguments),
    /// Print the notable moments
    Segment(SegmentArguments),
    /// Write a clip and a picture of each notable moment, and an index.html
    Extract(ExtractArguments),
    /// Compare the segments with reference labels: precision, recall, F1 and boundary errors
    Score(ReferenceArguments),
    /// Find the threshold, kernel size and band that agree best with reference labels
    Fit(FitArguments),
    /// Print the few segments that cover most of what happened, and write them as a digest
    Summary(SummaryArguments),
    /// Print the segments and other places that sound like a given one, the best first
    Similar(SimilarArguments),
    /// Write a new piece made of a recording's sounds, over a bed of its quiet
    Compose(ComposeArguments),
    /// Print a concert's songs, and write them as tagged files
    Songs(SongsArguments),
    /// Sort recordings of the same events into groups, line them up and rank them
    Takes(TakesArguments),
    /// Add, list or remove the tracks that identify looks for
    #[command(subcommand)]
    Library(LibraryCommand),
    /// Print where a library's tracks are played, even at another tempo or pitch, and write a play log
    Identify(IdentifyArguments),
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write a manual page for each command
    Manual {
        /// The folder to write into; pages of the same names are replaced
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// For people
    Table,
    /// One object a line for each recording
    Json,
    /// With a header row
    Csv,
    /// Audacity's labels, for one recording
    Audacity,
    /// A Raven selection table, likewise
    Raven,
    /// REAPER's regions and markers, likewise
    Reaper,
    /// A Sonic Visualiser region layer, likewise
    SonicVisualiser,
    /// A CUE sheet, likewise
    Cue,
    /// A copy of the recording with markers in it, likewise
    Wav,
}

impl Format {
    /// `None` for those that can hold several recordings.
    pub fn of_one_recording(self) -> Option<LabelFormat> {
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

#[derive(Args)]
pub struct InfoArguments {
    #[arg(required = true, value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    /// How to print the result
    #[arg(long, default_value = "table", value_parser = report_format())]
    pub format: Format,
}

#[derive(Args)]
pub struct SegmentArguments {
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: Format,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub kinds: KindFlags,
}

#[derive(Args)]
pub struct ExtractArguments {
    /// The folder to write into; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    #[command(flatten)]
    pub segment: SegmentArguments,
    #[command(flatten)]
    pub clips: ClipFlags,
}

#[derive(Args)]
pub struct ReferenceArguments {
    /// The right answer, as a label file
    #[arg(long, value_name = "LABELS")]
    pub reference: PathBuf,
    #[arg(long, value_name = "SHARE", help = OVERLAP.help, default_value_t = OVERLAP.default, value_parser = within(&OVERLAP), allow_negative_numbers = true)]
    pub overlap: f64,
    /// How to print the result
    #[arg(long, default_value = "table", value_parser = report_format())]
    pub format: Format,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct FitArguments {
    /// Save the fitted settings as a preset, replacing any of that name
    #[arg(long, value_name = "NAME", value_parser = |name: &str| check_name(name).map(str::to_owned))]
    pub save: Option<String>,
    #[command(flatten)]
    pub judged: ReferenceArguments,
}

/// Where recordings and their segments come from.
#[derive(Args)]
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

/// Exits with status 2, as for any other wrong call.
pub fn wrong_call(cause: &str) -> ! {
    Arguments::command().error(ErrorKind::ValueValidation, cause).exit()
}

pub fn within(parameter: &Parameter) -> impl Fn(&str) -> Result<f64, String> + Clone + use<> {
    let parameter = parameter.clone();
    move |text| parameter.check(text.parse().map_err(|_| "it is not a number")?)
}

pub fn report_format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["table", "json", "csv"]).try_map(|name| Format::from_str(&name, false))
}
