//! `identify`: the plays of a library's tracks, printed and perhaps written as a log.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use earmark_core::analysis::ReadProblems;
use earmark_core::audio_formats::Clock;
use earmark_core::base::{Result, text};
use earmark_core::identify::{FingerprintMethod, MIN_CONFIDENCE, Play, PlayFilter, SHORTEST_PLAY, Search};
use earmark_core::labels::Labels;
use earmark_core::project::{Segment, TrackMatch};
use earmark_core::recording::{ChannelChoice, Recording};
use earmark_core::reports::play_log::PlayLog;

use super::console::{Console, printable};
use super::format::Format;
use super::logging;
use super::opening::{self, FOR_ONE_RECORDING};
use super::output::Output;
use super::timeline_flags::JointFlags;
use super::value_parsers::{one_of, within};

/// A shorter recording cannot keep the cores busy alone, so several are searched at once.
const SHORT_RECORDING_SECS: f64 = 300.0;

#[derive(Debug, Args)]
pub struct IdentifyArguments {
    /// The library of fingerprints, made by "earmark library add"
    library: PathBuf,
    /// The broadcasts to search, or folders of them
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,
    /// Take the files as one broadcast
    #[arg(long)]
    join: bool,
    /// The kind of fingerprint: relief is Earmark's own, and sift is the published method. The tracks must have been added with it
    #[arg(long, value_name = "NAME", default_value = "relief", value_parser = one_of(FingerprintMethod::ALL, FingerprintMethod::name))]
    method: FingerprintMethod,
    #[arg(long, value_name = "PERCENT", help = MIN_CONFIDENCE.help, default_value_t = MIN_CONFIDENCE.default, value_parser = within(&MIN_CONFIDENCE))]
    confidence: f64,
    #[arg(long, value_name = "SECS", help = SHORTEST_PLAY.help, default_value_t = SHORTEST_PLAY.default, value_parser = within(&SHORTEST_PLAY))]
    shortest: f64,
    /// Listen only to these channels, such as 2 or 1,3-4
    #[arg(long, value_name = "LIST")]
    channels: Option<ChannelChoice>,
    /// Neither read nor keep the plays, or the decoded copy of a file that needs ffmpeg
    #[arg(long)]
    no_cache: bool,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    /// Write a play log with totals into this folder, as CSV and HTML; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The clock at the start of the broadcast, for the log, such as "2026-03-01 06:00" [default: the recording's own]
    #[arg(long, value_name = "TIME", requires = "out", value_parser = Clock::from_typed)]
    starts_at: Option<Clock>,
    #[command(flatten)]
    joints: JointFlags,
}

/// A recording, with its plays if it is short enough to have been searched already.
type Prepared = (Arc<Recording>, Option<(Vec<Play>, ReadProblems)>);

pub fn identify(arguments: &IdentifyArguments, console: &Console) -> Result<()> {
    let channels = arguments.channels.clone().unwrap_or_default();
    let cache = opening::cache(arguments.no_cache);
    let search = Search { library: &arguments.library, method: arguments.method, channels: &channels, cache: &cache };
    let paths = if arguments.join { Vec::new() } else { opening::find_files(&arguments.paths, console)? };
    if !arguments.join {
        arguments.joints.refuse_if_given(console);
    }
    if paths.len() > 1 && (arguments.starts_at.is_some() || arguments.format.is_for_one_recording()) {
        console.usage_error(FOR_ONE_RECORDING);
    }
    if let Some(warning) = search.check()? {
        console.warn(&warning);
    }
    let filter = PlayFilter { least_confidence_percent: arguments.confidence, shortest_secs: arguments.shortest };
    let mut output = Output::new(arguments.format, console);
    let mut log = PlayLog::default();
    let silent_progress = console.progress().silent_part();
    let prepare = |recording: Recording| {
        logging::recording(&recording);
        logging::settings(&recording, (arguments.method, filter));
        recording.check_channels(&channels)?;
        let is_short = recording.duration_secs() < SHORT_RECORDING_SECS;
        let recording = Arc::new(recording);
        let early_plays = is_short.then(|| search.plays_in(&recording, &silent_progress)).transpose()?;
        Ok((recording, early_plays))
    };
    let mut finish = |prepared: Result<Prepared>, mut problems: ReadProblems| {
        let Some((recording, early_plays)) = console.or_report(prepared)? else { return Ok(()) };
        console.begin("Searching", &recording.name());
        let searched = early_plays.map_or_else(|| search.plays_in(&recording, console.progress()), Ok);
        let Some((plays, of_search)) = console.or_report(searched)? else { return Ok(()) };
        problems.absorb(of_search);
        problems.warnings.extend(recording.warnings());
        console.report_problems(&problems);
        let segments = plays.iter().filter(|play| filter.admits(play)).map(Segment::from).collect();
        let labels = Labels { columns: TrackMatch::columns(), segments };
        logging::results(&recording, labels.segments.len(), "play");
        log.add(&recording, &labels.segments, arguments.starts_at);
        match arguments.format {
            Format::Table => output.print("", |out, _| table(out, &recording, &labels)),
            _ => output.labels(&recording, &labels, None, &problems),
        }
    };

    if arguments.join
        && let Some((recording, problems)) =
            opening::open_joined(&arguments.paths, &arguments.joints, Default::default(), &cache, console)?
    {
        finish(prepare(recording), problems)?;
    }
    let prepare_file = |file| prepare(Recording::of_file(file)?);
    opening::for_each_file(&paths, &cache, console, prepare_file, |prepared| {
        finish(prepared, ReadProblems::default())
    })?;
    if let Some(folder) = arguments.out.as_ref().filter(|_| log.has_recordings()) {
        let page = log.write(folder)?;
        console.say(&format!(
            "Wrote {} to {} and the tables beside it",
            text::count(log.play_count(), "play"),
            page.display()
        ));
    }
    Ok(())
}

fn table(out: &mut dyn Write, recording: &Recording, Labels { columns, segments }: &Labels) -> io::Result<()> {
    let name = printable(&recording.path.to_string_lossy());
    if segments.is_empty() {
        return writeln!(out, "{name}: no match");
    }
    let [played, duration] =
        [segments.iter().map(|segment| segment.span.length_secs()).sum(), recording.duration_secs()].map(text::length);
    writeln!(out, "{name}: {}, {played} of {duration}", text::count(segments.len(), "play"))?;
    let mut row = |[start, end, from, tempo, pitch, confidence, track]: [String; 7]| {
        writeln!(out, "{start:>11} {end:>11} {from:>8} {tempo:>6} {pitch:>6} {confidence:>11}  {track}")
    };
    row(["Start", "End", "From", "Tempo", "Pitch", "Confidence", "Track"].map(str::to_owned))?;
    for (segment, track_match) in
        segments.iter().filter_map(|segment| Some((segment, TrackMatch::of(segment, columns)?)))
    {
        let [start, end, from] = [segment.span.start_secs, segment.span.end_secs, track_match.line.track_secs]
            .map(|secs| text::time(secs, 1));
        let [tempo, pitch] = [track_match.line.tempo, track_match.line.pitch].map(|factor| format!("{factor:.3}"));
        row([
            start,
            end,
            from,
            tempo,
            pitch,
            format!("{:.0}%", 100.0 * segment.strength.unwrap_or(0.0)),
            printable(&track_match.name()),
        ])?;
    }
    Ok(())
}
