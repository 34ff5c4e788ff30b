//! The commands and flags. Scripts rely on these names: add, never rename.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::ambience::AmbienceArguments;
use super::catalogue::CatalogueArguments;
use super::clips::ClipFlags;
use super::compose::ComposeArguments;
use super::find::FindArguments;
use super::format::{Format, report_format};
use super::identify::IdentifyArguments;
use super::kinds::KindFlags;
use super::library::LibraryCommand;
use super::models::ModelsArguments;
use super::places::PlaceFlags;
use super::scoring::{FitArguments, ReferenceArguments};
use super::segment_flags::SegmentFlags;
use super::similar::SimilarArguments;
use super::songs::SongsArguments;
use super::summary::SummaryArguments;
use super::takes::TakesArguments;
use super::timeline_flags::ClockFlags;

/// Finds the moments worth hearing in long field recordings. Without a command, opens the editor.
#[derive(Parser)]
#[command(name = "earmark", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    /// What to open in the editor: recordings that become one timeline, a project, label files, or any of those together
    #[arg(value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    /// Write what would be printed into this new file
    #[arg(long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Print each file's format, true length, start time and faults
    Info(InfoArguments),
    /// Print the segments: the sounds that stand out from the background
    Segment(SegmentArguments),
    /// Write a clip and a picture of each segment, and an index.html
    Extract(ExtractArguments),
    /// Compare the segments with reference labels: precision, recall, F1 and boundary errors
    Score(ReferenceArguments),
    /// Find the threshold, kernel size and band that agree best with reference labels, or with --precision a threshold for each label
    Fit(FitArguments),
    /// Print the highlights: whole, clear sounds that are unlike each other. It also writes them as clips and a digest
    Summary(SummaryArguments),
    /// Print the segments and other places that sound like a given one, the best first
    Similar(SimilarArguments),
    /// Print more sounds like the kept examples, the sounds that a word names, or the stretches without them
    Find(FindArguments),
    /// Write a new piece made of a recording's sounds, over a bed of its own ambience
    Compose(ComposeArguments),
    /// Write a seamless loop of ambience: the background alone
    Ambience(AmbienceArguments),
    /// Print the marks in all recordings that a filter finds; or export, import or prune the catalogue of them
    Catalogue(CatalogueArguments),
    /// Split a concert into songs, and write them as tagged files
    Songs(SongsArguments),
    /// Sync recordings of the same events: sort them into groups, find their offsets and rank them
    Takes(TakesArguments),
    /// Add, list or remove the tracks whose fingerprints identify looks for
    #[command(subcommand)]
    Library(LibraryCommand),
    /// Print where a library's tracks are played, even at another tempo or pitch, and write a play log
    Identify(IdentifyArguments),
    /// List, fetch or remove the pretrained models, which know sounds by name
    Models(ModelsArguments),
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write a manual page for each command
    Manual {
        /// The folder to write into; pages of the same names are replaced
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

#[derive(Debug, Args)]
pub struct InfoArguments {
    /// Recordings, or folders of them
    #[arg(required = true, value_name = "FILE|FOLDER")]
    pub paths: Vec<PathBuf>,
    /// How to print the result
    #[arg(long, default_value = "table", value_parser = report_format())]
    pub format: Format,
    #[command(flatten)]
    pub clock: ClockFlags,
}

#[derive(Debug, Args)]
pub struct SegmentArguments {
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: Format,
    #[command(flatten)]
    pub source: SegmentFlags,
    #[command(flatten)]
    pub kinds: KindFlags,
    #[command(flatten)]
    pub place: PlaceFlags,
}

#[derive(Debug, Args)]
pub struct ExtractArguments {
    /// The folder to write into; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    #[command(flatten)]
    pub segment: SegmentArguments,
    #[command(flatten)]
    pub clips: ClipFlags,
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::fs;
    use std::path::Path;

    use clap::CommandFactory;

    use super::*;

    fn flags_of(command: &clap::Command) -> BTreeSet<String> {
        let shown = command.get_arguments().filter(|argument| !argument.is_hide_set()).filter_map(clap::Arg::get_long);
        shown.map(|name| format!("--{name}")).chain(command.get_subcommands().flat_map(flags_of)).collect()
    }

    #[test]
    fn the_reference_has_a_row_for_each_flag_and_for_no_other() {
        let pages = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference")).unwrap();
        let text = String::from_iter(pages.map(|page| fs::read_to_string(page.unwrap().path()).unwrap()));
        let mut documented = BTreeSet::new();
        for row in text.lines().filter(|line| line.starts_with("| `--")) {
            let first_cell = row.split(" | ").next().unwrap();
            let words = first_cell.split(|c: char| !c.is_alphanumeric() && c != '-');
            let flags = BTreeSet::from_iter(words.filter(|word| word.starts_with("--")).map(str::to_owned));
            assert_eq!(flags.len(), 1, "{row}");
            documented.extend(flags);
        }
        let flags = flags_of(&Arguments::command());
        let wrong = Vec::from_iter(flags.symmetric_difference(&documented));
        assert!(wrong.is_empty(), "{wrong:?}");
    }
}
