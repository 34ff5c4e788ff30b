//! `takes`: groups, offsets and ranks, printed and perhaps written as mixes.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use earmark_core::analysis::{Analysis, AnalysisSettings};
use earmark_core::base::{Result, text};
use earmark_core::export::takes as files;
use earmark_core::recording::Recording;
use earmark_core::takes::{Alignment, Corrections, MatchingMethod, PairMatches};

use super::console::{Console, printable};
use super::format::{Format, report_format};
use super::output::Output;
use super::value_parsers::one_of;
use super::{logging, opening};

#[derive(Debug, Args)]
pub struct TakesArguments {
    /// The recordings to sync, or folders of them
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,
    /// How takes are matched: waveform is Earmark's own method, and the others are published ones
    #[arg(long, value_name = "NAME", default_value = "waveform", value_parser = one_of(MatchingMethod::ALL, MatchingMethod::name))]
    method: MatchingMethod,
    /// Write each group's best-of mix and REAPER project, and the tables, into this folder; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write each take padded and corrected for drift, so that they line up in any editor
    #[arg(long, requires = "out")]
    aligned: bool,
    /// Neither read nor keep what was measured in each file and each pair
    #[arg(long)]
    no_cache: bool,
    /// How to print the result
    #[arg(long, default_value = "table", value_parser = report_format())]
    format: Format,
}

pub fn takes(arguments: &TakesArguments, console: &Console) -> Result<()> {
    let cache = opening::cache(arguments.no_cache);
    let opened = opening::open_joined(&arguments.paths, &Default::default(), Default::default(), &cache, console)?;
    let Some((recording, mut problems)) = opened else { return Ok(()) };
    let recording = Arc::new(recording);
    logging::recording(&recording);
    logging::settings(&recording, arguments.method);
    problems.warnings.extend(recording.warnings());
    console.report_problems(&problems);

    console.begin("Matching", &text::count(recording.files().len(), "file"));
    let (matches, of_matching) = PairMatches::of(
        &Analysis::new(Arc::clone(&recording), AnalysisSettings::default(), cache),
        arguments.method,
        console.progress(),
    )?;
    problems.absorb(of_matching);
    console.report_problems(&problems);
    let failures = Vec::from_iter(problems.all().cloned());
    let alignment = Alignment::of(&matches, &Corrections::default());
    logging::results(&recording, alignment.groups.len(), "group");
    Output::new(arguments.format, console).print("", |out, format| match format {
        Format::Json => files::json(out, &recording, &alignment, &failures),
        Format::Csv => files::csv(out, &recording, &alignment),
        _ => table(out, &recording, &alignment),
    })?;
    let Some(folder) = &arguments.out else { return Ok(()) };
    console.begin("Mixing", &text::count(alignment.groups.len(), "group"));
    let extras = files::TakesExtras { with_aligned_takes: arguments.aligned, ..Default::default() };
    files::write_all(folder, &recording, &alignment, &failures, extras, console.progress())?;
    console.say(&format!("Wrote {} to {}", text::count(alignment.groups.len(), "group"), folder.display()));
    Ok(())
}

fn table(out: &mut dyn Write, recording: &Recording, alignment: &Alignment) -> io::Result<()> {
    for (number, group) in (1..).zip(&alignment.groups) {
        writeln!(
            out,
            "Group {number}: {}, {}",
            text::count(group.takes.len(), "take"),
            text::length(group.length_secs)
        )?;
        writeln!(out, "  {:>8} {:>13} {:>10}  File", "Quality", "Offset", "Drift")?;
        for take in &group.takes {
            let offset = text::time(take.span.start_secs, 3);
            let drift = take.drift_text();
            writeln!(
                out,
                "  {:>8.0} {offset:>13} {drift:>10}  {}",
                take.quality.points,
                printable(&take.source.name(recording))
            )?;
        }
    }
    alignment.unmatched.iter().try_for_each(|source| writeln!(out, "Unmatched: {}", printable(&source.name(recording))))
}
