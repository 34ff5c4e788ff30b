//! `ambience`: the background alone, as a seamless loop.

use std::path::PathBuf;

use clap::Args;
use earmark_core::base::new_file::{NewFile, make_parent_folder};
use earmark_core::base::{Result, Span};
use earmark_core::export::ambience::{Ambience, LOOP_LENGTH};

use super::console::Console;
use super::segment_flags::SegmentFlags;
use super::value_parsers::{span, within};
use super::{inputs, kinds};

#[derive(Debug, Args)]
pub struct AmbienceArguments {
    /// The file to write; it must not exist yet
    #[arg(long, value_name = "WAV")]
    out: PathBuf,
    #[arg(long, value_name = "SECS", help = LOOP_LENGTH.help, default_value_t = LOOP_LENGTH.default, value_parser = within(&LOOP_LENGTH))]
    length: f64,
    /// Take the background from this stretch only
    #[arg(long, value_name = "START-END", value_parser = span)]
    span: Option<Span>,
    #[command(flatten)]
    source: SegmentFlags,
}

pub fn ambience(arguments: &AmbienceArguments, console: &Console) -> Result<()> {
    let out = &arguments.out;
    console.require_wav_name(out);
    inputs::for_each_recording(&arguments.source, true, console, |found| {
        let recording = &found.analysis.recording;
        let within = arguments.span.map_or(Ok(recording.span()), |span| kinds::span_of_flag(found, span, "--span"))?;
        console.begin("Finding the quiet of", &recording.name());
        let (ambience, problems) = Ambience::of(
            &found.analysis,
            console.models(),
            within,
            &found.occupied_spans(),
            arguments.length,
            console.progress(),
        )?;
        console.report_problems(&problems);
        console.begin("Writing the ambience of", &recording.name());
        make_parent_folder(out)?;
        NewFile::write(out, |file| ambience.write(file, out, console.progress()))?.keep();
        console.say(&format!("Wrote {}", out.display()));
        Ok(())
    })
}
