//! The command line. Results go to standard output; progress, warnings and errors to standard error.

mod ambience;
mod arguments;
mod catalogue;
mod clips;
mod compose;
mod console;
mod detector_flags;
mod find;
mod find_by_name;
mod format;
mod identify;
mod inputs;
mod kinds;
mod label_input;
mod library;
mod logging;
mod models;
mod opening;
mod output;
mod output_file;
mod places;
mod row_flags;
mod scoring;
mod segment_flags;
mod similar;
mod songs;
mod summary;
mod takes;
mod thresholds;
mod timeline_flags;
mod value_parsers;
mod wildcards;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use arguments::{Arguments, Command, ExtractArguments, InfoArguments, SegmentArguments};
use clap::{CommandFactory, Parser};
use console::{Console, exit_with_usage};
use earmark_core::base::{AtPath, Cache, Error, Result, text};
use earmark_core::export::clips::Export;
use format::Format;
use output::Output;

pub fn run() -> ExitCode {
    let words = if cfg!(windows) { wildcards::expanded(std::env::args_os()) } else { std::env::args_os().collect() };
    let Arguments { paths, output, command } = Arguments::parse_from(words);
    let Some(command) = command else {
        if output.is_some() {
            exit_with_usage(Arguments::command(), "--output goes after a command");
        }
        let is_bare_word = |path: &&PathBuf| path.to_string_lossy().chars().all(char::is_alphabetic) && !path.exists();
        if let Some(word) = paths.first().filter(is_bare_word) {
            exit_with_usage(Arguments::command(), &format!("{} is neither a command nor a file", word.display()));
        }
        log::info!("opening the editor on {paths:?}");
        return match earmark_editor::run(paths) {
            Ok(()) => ExitCode::SUCCESS,
            Err(cause) => {
                eprintln!(
                    "earmark: the window could not be opened: {cause}\nThe subcommands need no display; see earmark --help."
                );
                ExitCode::FAILURE
            }
        };
    };
    log::info!("running {command:?}");
    let mut console = Console::new(Arguments::command);
    if let Err(error) = output.map_or(Ok(()), |path| console.print_into(&path)) {
        return console.exit_code(Err(error));
    }
    let outcome = match command {
        Command::Info(arguments) => info(&arguments, &console),
        Command::Segment(arguments) => segment(&arguments, &console),
        Command::Extract(arguments) => extract(&arguments, &console),
        Command::Score(arguments) => scoring::score(&arguments, &console),
        Command::Fit(arguments) => scoring::fit(&arguments, &console),
        Command::Catalogue(arguments) => catalogue::catalogue(&arguments, &console),
        Command::Songs(arguments) => songs::songs(&arguments, &console),
        Command::Takes(arguments) => takes::takes(&arguments, &console),
        Command::Library(command) => library::library(&command, &console),
        Command::Identify(arguments) => identify::identify(&arguments, &console),
        Command::Summary(arguments) => summary::summary(&arguments, &console),
        Command::Similar(arguments) => similar::similar(&arguments, &console),
        Command::Find(arguments) => find::find(&arguments, &console),
        Command::Compose(arguments) => compose::compose(&arguments, &console),
        Command::Ambience(arguments) => ambience::ambience(&arguments, &console),
        Command::Models(arguments) => models::models(&arguments, &console),
        Command::Completions { shell } => completions(shell, &console),
        Command::Manual { out } => manual(&out),
    };
    console.exit_code(outcome)
}

fn info(arguments: &InfoArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(arguments.format, console);
    let paths = opening::find_files(&arguments.paths, console)?;
    if paths.len() > 1 && arguments.clock.starts_at.is_some() {
        console.usage_error("--starts-at is for one file; --shift-clock moves the clocks of many");
    }
    opening::for_each_file(&paths, &Cache::of_user(), console, Ok, |file| {
        let Some(mut file) = console.or_report(file)? else { return Ok(()) };
        file.contents.clock = arguments.clock.correction().start_of(&file);
        file.contents.warnings.iter().for_each(|warning| console.warn(&Error::file(&file.path, warning)));
        output.info(&file)
    })
}

fn segment(SegmentArguments { source, format, kinds, place }: &SegmentArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(*format, console);
    kinds.prepare(console)?;
    inputs::for_each_recording(source, format.is_for_one_recording(), console, |found| {
        kinds.apply(found, console)?;
        if console.or_report(place.add_columns(found, *format, console))?.is_none() {
            return Ok(());
        }
        output.segments(found)
    })
}

fn extract(arguments: &ExtractArguments, console: &Console) -> Result<()> {
    let SegmentArguments { source, format, kinds, place } = &arguments.segment;
    let mut output = Output::new(*format, console);
    kinds.prepare(console)?;
    let mut export = None;
    let outcome = inputs::for_each_recording(source, format.is_for_one_recording(), console, |found| {
        kinds.apply(found, console)?;
        let recording = &found.analysis.recording;
        if found.why_nothing_found().is_some() && !found.is_from_project {
            let no_segments = kinds::no_segments_message(found, "extract");
            let advice =
                format!("{no_segments}. For a good stretch of it, run earmark summary in place of earmark extract");
            console.warn(&Error::file(&recording.path, advice));
        }
        // The folder is made only once there is something to put in it.
        let export = match &mut export {
            Some(export) => export,
            None => export.insert(Export::new(
                &arguments.out,
                arguments.clips.options(),
                Default::default(),
                &found.labels.columns,
            )?),
        };
        let wanted = found.clips();
        if !found.is_from_project {
            console.report_rejected(found.labels.segments.len() - wanted.len());
        } else if wanted.is_empty() {
            console.warn(&Error::file(&recording.path, "no segment is kept in its project, so there is no clip"));
        }
        console.begin("Exporting", &recording.name());
        let padding_secs = arguments.clips.padding_secs(&found.detection.params);
        console.report_problems(&export.add(&found.analysis, &wanted, padding_secs, console.progress())?);
        // They come after the clips, since times of sunrise in a manifest would give the place away.
        if console.or_report(place.add_columns(found, *format, console))?.is_none() {
            return Ok(());
        }
        output.segments(found)
    });
    if let Some(export) = export.filter(|export| outcome.is_ok() || export.clip_count() > 0)
        && let Some(exported) = console.or_report(export.finish())?
    {
        console.say(&format!("Wrote {} and {}", text::count(exported.clip_count, "clip"), exported.page.display()));
    }
    outcome
}

fn completions(shell: clap_complete::Shell, console: &Console) -> Result<()> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "earmark", &mut script);
    Output::new(Format::Table, console).print("", |out, _| out.write_all(&script))
}

fn manual(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Arguments::command(), folder)).at(folder)
}
