//! `songs`: a concert's songs, printed and perhaps written as an album.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use earmark_core::analysis::{Analysis, AnalysisSettings};
use earmark_core::base::{Cache, Error, Result, TextFile, text};
use earmark_core::export::clips::{ClipFormat, album};
use earmark_core::labels::{ColumnChoices, Labels};
use earmark_core::project::{Album, Segment, apply_titles};
use earmark_core::recording::{ChannelChoice, Recording};
use earmark_core::songs::{
    Classifier, Concert, NO_CONCERT, SENSITIVITY, SHORTEST_SONG, SongsMethod, SplitSettings, titles_in,
};

use super::console::Console;
use super::format::Format;
use super::label_input::{COLUMN_HELP, read_labels};
use super::output::Output;
use super::timeline_flags::{ClockFlags, JointFlags};
use super::value_parsers::{one_of, within};
use super::{logging, opening};

#[derive(Debug, Args)]
pub struct SongsArguments {
    /// One concert, in one file or in the several that the recorder made of it
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,
    /// How songs are found: musical is Earmark's own method, and the others are the published one on three kinds of spectrum
    #[arg(long, value_name = "NAME", default_value = "musical", value_parser = one_of(SongsMethod::ALL, SongsMethod::name))]
    method: SongsMethod,
    #[arg(long, value_name = "NAME", help = Classifier::HELP, value_parser = one_of(Classifier::ALL, Classifier::name))]
    classifier: Option<Classifier>,
    #[arg(long, value_name = "PERCENT", help = SENSITIVITY.help, default_value_t = SENSITIVITY.default, value_parser = within(&SENSITIVITY))]
    sensitivity: f64,
    #[arg(long, value_name = "SECS", help = SHORTEST_SONG.help, default_value_t = SHORTEST_SONG.default, value_parser = within(&SHORTEST_SONG))]
    shortest: f64,
    /// A text file with the songs' titles
    #[arg(long, value_name = "FILE")]
    set_list: Option<PathBuf>,
    /// Find as many songs as the set list has titles
    #[arg(long, requires = "set_list", conflicts_with = "count")]
    use_count: bool,
    /// Find this many songs
    #[arg(long, value_name = "N")]
    count: Option<NonZeroUsize>,
    /// Take the songs from a label file or CUE sheet instead of finding them
    #[arg(long, value_name = "FILE", conflicts_with_all = ["method", "classifier", "sensitivity", "shortest", "count", "use_count"])]
    labels: Option<PathBuf>,
    #[arg(long, value_name = "ROLE=COLUMN", help = COLUMN_HELP, requires = "labels")]
    column: Vec<ColumnChoices>,
    /// Listen only to these channels, such as 2 or 1,3-4
    #[arg(long, value_name = "LIST")]
    channels: Option<ChannelChoice>,
    /// Neither read nor keep a stored analysis
    #[arg(long)]
    no_cache: bool,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    export: AlbumFlags,
    #[command(flatten)]
    joints: JointFlags,
    #[command(flatten)]
    clock: ClockFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Album")]
struct AlbumFlags {
    /// Write a file for each song, a CUE sheet and the chapter times into this folder; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The files' format
    #[arg(long, value_name = "NAME", requires = "out", default_value = "wav", value_parser = one_of(ClipFormat::ALL, ClipFormat::extension))]
    clip_format: ClipFormat,
    /// Leave nothing out: each song runs on to the next
    #[arg(long, requires = "out")]
    gapless: bool,
    /// The artist, for the tags
    #[arg(long, value_name = "TEXT", requires = "out")]
    artist: Option<String>,
    /// The album, for the tags
    #[arg(long, value_name = "TEXT", requires = "out")]
    album: Option<String>,
    /// The date, for the tags [default: the recording's own, if it has one]
    #[arg(long, value_name = "TEXT", requires = "out")]
    date: Option<String>,
}

pub fn songs(arguments: &SongsArguments, console: &Console) -> Result<()> {
    if arguments.classifier.is_some() && arguments.method == SongsMethod::Musical {
        console.usage_error("--classifier is for the published method: give --method stft, mel or cqt too");
    }
    let mut output = Output::new(arguments.format, console);
    let set_list = arguments.set_list.as_deref().map(TextFile::read).transpose()?;
    let titles = set_list.as_ref().map(|set_list| titles_in(set_list.text())).unwrap_or_default();
    if let Some(path) = arguments.set_list.as_ref().filter(|_| titles.is_empty()) {
        return Err(Error::file(path, "there are no titles in it"));
    }

    let cache = opening::cache(arguments.no_cache);
    let opened =
        opening::open_joined(&arguments.paths, &arguments.joints, arguments.clock.correction(), &cache, console)?;
    let Some((recording, mut problems)) = opened else { return Ok(()) };
    let recording = Arc::new(recording);
    logging::recording(&recording);
    let count = arguments.count.map(usize::from).or(arguments.use_count.then_some(titles.len()));
    let (mut labels, mut warnings) = match &arguments.labels {
        Some(path) => read_labels(std::slice::from_ref(path), &arguments.column, console)?.on(&recording)?,
        None => find_songs(arguments, &recording, cache, count, console)?,
    };
    apply_titles(&mut labels.segments, &titles);
    let songs = labels.unrejected();
    logging::results(&recording, songs.len(), "song");
    if let Some(wanted) = count.or(set_list.as_ref().map(|_| titles.len())).filter(|&wanted| wanted != songs.len()) {
        let advice =
            if count.is_none() && arguments.labels.is_none() { "; --use-count looks for that many" } else { "" };
        warnings.push(Error::file(
            &recording.path,
            format!("it has {}, not {wanted}{advice}", text::count(songs.len(), "song")),
        ));
    }
    warnings.extend(set_list.and_then(|set_list| set_list.warning).into_iter().chain(recording.warnings()));
    problems.warnings.extend(warnings);
    console.report_problems(&problems);
    output.labels(&recording, &labels, None, &problems)?;
    let flags = &arguments.export;
    if let Some(folder) = flags.out.as_ref().filter(|_| !songs.is_empty()) {
        let [artist, title] = [&flags.artist, &flags.album].map(|text| text.clone().unwrap_or_default());
        let album = Album {
            artist,
            title,
            date: flags.date.clone().unwrap_or_else(|| recording.date_text()),
            is_gapless: flags.gapless,
        };
        console.begin("Exporting", &recording.name());
        let written = album::write(folder, &recording, &songs, &album, flags.clip_format, console.progress())?;
        written.warnings.iter().for_each(|warning| console.warn(warning));
        console.say(&format!("Wrote {} to {}", text::count(written.song_count, "song"), folder.display()));
    }
    Ok(())
}

/// The songs, and a warning if they do not seem to be any.
fn find_songs(
    arguments: &SongsArguments,
    recording: &Arc<Recording>,
    cache: Cache,
    count: Option<usize>,
    console: &Console,
) -> Result<(Labels, Vec<Error>)> {
    let channels = arguments.channels.clone().unwrap_or_default();
    recording.check_channels(&channels)?;

    let analysis =
        Analysis::new(Arc::clone(recording), AnalysisSettings { channels, ..AnalysisSettings::default() }, cache);
    let settings = SplitSettings {
        sensitivity: arguments.sensitivity,
        shortest_secs: arguments.shortest,
        classifier: arguments.classifier.unwrap_or_default(),
    };
    logging::settings(recording, (arguments.method, settings));
    console.begin("Listening to", &recording.name());
    let (concert, problems) = Concert::listen(&analysis, arguments.method, console.progress())?;
    console.report_problems(&problems);
    let songs = concert.songs(settings, count);
    let doubt = concert.seems_to_be_nature(&songs).then(|| Error::file(&recording.path, format!("it {NO_CONCERT}")));
    Ok((
        Labels { columns: Vec::new(), segments: songs.into_iter().map(Segment::from).collect() },
        Vec::from_iter(doubt),
    ))
}
