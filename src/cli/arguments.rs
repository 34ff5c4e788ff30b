//! The commands and flags. Scripts rely on these names: add, never rename.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::audio::ChannelChoice;
use crate::base::Parameter;
use crate::detect::{Cut, DETECTORS, Detector, KERNEL};
use crate::exchange::PADDING;

/// Finds the moments worth hearing in long recordings. Without a command, opens the editor.
#[derive(Parser)]
#[command(name = "earmark", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    /// What to open in the editor; several become one timeline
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
    /// Write a WAV and a picture of each notable moment, and an index.html
    Extract(ExtractArguments),
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// For people
    Table,
    /// One object a line for each recording
    Json,
    /// With a header row
    Csv,
    /// A label file, for one recording
    Audacity,
}

#[derive(Args)]
pub struct InfoArguments {
    #[arg(required = true, value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    /// How to print the result
    #[arg(long, default_value = "table", value_parser = PossibleValuesParser::new(["table", "json", "csv"]).try_map(|name| Format::from_str(&name, false)))]
    pub format: Format,
}

#[derive(Args)]
pub struct SegmentArguments {
    #[command(flatten)]
    pub source: Source,
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: Format,
}

#[derive(Args)]
pub struct ExtractArguments {
    /// The folder to write into; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    #[arg(long, value_name = "SECS", help = PADDING.help, default_value_t = PADDING.default, value_parser = within(&PADDING), allow_negative_numbers = true)]
    pub pad: f64,
    #[command(flatten)]
    pub segment: SegmentArguments,
}

/// Where recordings and their segments come from.
#[derive(Args)]
pub struct Source {
    #[arg(required = true, value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    /// Treat all the files as one timeline
    #[arg(long)]
    pub join: bool,
    /// How change is measured
    #[arg(long, value_name = "NAME", default_value = Detector::default().name, value_parser = detector_parser())]
    pub detector: &'static Detector,
    #[arg(long, value_name = "X", help = threshold_help(), allow_negative_numbers = true)]
    threshold: Option<f64>,
    #[arg(long, value_name = "SECS", help = KERNEL.help, default_value_t = KERNEL.default, value_parser = within(&KERNEL), allow_negative_numbers = true)]
    kernel: f64,
    /// Keep only the N strongest segments of each recording
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
    /// Analyse only these channels, such as 2 or 1,3-4
    #[arg(long, value_name = "LIST")]
    pub channels: Option<ChannelChoice>,
    /// Take the segments from an Audacity label file instead of detecting them
    #[arg(long, value_name = "FILE", conflicts_with_all = ["detector", "threshold", "kernel", "top"])]
    pub labels: Option<PathBuf>,
    /// Neither read nor keep a stored analysis
    #[arg(long)]
    pub no_cache: bool,
}

impl Source {
    pub fn cut(&self) -> Cut {
        let parameter = &self.detector.threshold;
        let threshold =
            parameter.check(self.threshold.unwrap_or(parameter.default)).unwrap_or_else(|cause| wrong_call(&cause));
        Cut { threshold, kernel_secs: self.kernel, top: self.top }
    }
}

/// Exits with status 2, as for any other wrong call.
pub fn wrong_call(cause: &str) -> ! {
    Arguments::command().error(ErrorKind::ValueValidation, cause).exit()
}

fn within(parameter: &Parameter) -> impl Fn(&str) -> Result<f64, String> + Clone + use<> {
    let parameter = parameter.clone();
    move |text| parameter.check(text.parse().map_err(|_| "it is not a number")?)
}

fn detector_parser() -> impl TypedValueParser<Value = &'static Detector> {
    let names = DETECTORS.map(|detector| PossibleValue::new(detector.name).help(detector.summary));
    PossibleValuesParser::new(names).try_map(|name| Detector::named(&name).ok_or("there is no such detector"))
}

fn threshold_help() -> String {
    let defaults = DETECTORS.map(|detector| format!("{} for {}", detector.threshold.default, detector.name));
    format!("How far a moment must stand out; lower finds more [default: {}]", defaults.join(", "))
}
