//! `compose`: a new piece from a recording's sounds.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::console::Console;
use super::format::Format;
use super::inputs;
use super::kinds::KindFlags;
use super::output::Output;
use super::source::Source;
use super::value_parsers::{one_of, within};
use crate::base::{Error, Result};
use crate::discover::{self, CompositionParams, DENSITY, LENGTH, OVERLAP, Order, SPREAD, Thumbnail};
use crate::exchange::mix;
use crate::project::{Segment, Verdict};

#[derive(Debug, Args)]
pub struct ComposeArguments {
    /// The file to write, with its cue list beside it; neither may exist
    #[arg(long, value_name = "WAV")]
    out: PathBuf,
    #[arg(long, value_name = "SECS", help = LENGTH.help, default_value_t = LENGTH.default, value_parser = within(&LENGTH))]
    length: f64,
    /// The same seed gives the same piece
    #[arg(long, value_name = "N", default_value_t = CompositionParams::default().seed)]
    seed: u32,
    #[arg(long, value_name = "N", help = DENSITY.help, default_value_t = DENSITY.default, value_parser = within(&DENSITY))]
    density: f64,
    #[arg(long, value_name = "NAME", help = Order::HELP, default_value = "shuffled", value_parser = one_of(Order::ALL, Order::label))]
    order: Order,
    #[arg(long, value_name = "PERCENT", help = OVERLAP.help, default_value_t = OVERLAP.default, value_parser = within(&OVERLAP))]
    overlap: f64,
    #[arg(long, value_name = "PERCENT", help = SPREAD.help, default_value_t = SPREAD.default, value_parser = within(&SPREAD))]
    spread: f64,
    /// Put the sounds over silence
    #[arg(long)]
    no_bed: bool,
    /// How to print the segments that it is made of
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    kinds: KindFlags,
}

pub fn compose(arguments: &ComposeArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(arguments.format, console);
    let params = CompositionParams {
        length_secs: arguments.length,
        per_minute: arguments.density,
        order: arguments.order,
        overlap_percent: arguments.overlap,
        spread_percent: arguments.spread,
        has_bed: !arguments.no_bed,
        seed: arguments.seed,
    };
    if !arguments.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav")) {
        console.usage_error("the name after --out must end in .wav");
    }
    inputs::for_each_recording(&arguments.source, true, console, |found| {
        let recording = Arc::clone(&found.analysis.recording);
        let occupied = found.occupied_spans();
        let is_kept = |segment: &Segment| segment.verdict == Some(Verdict::Kept);
        if found.labels.segments.iter().any(is_kept) {
            found.labels.segments.retain(is_kept);
        }
        arguments.kinds.apply(found, console)?;
        let (sounds, rows) = found.sounds(console)?;
        if rows.is_empty() {
            return Err(Error::file(&recording.path, found.no_segments_message("compose with")));
        }
        let thumbnail = |(segment, &row): (&Segment, &usize)| {
            Thumbnail::new(&sounds[row], segment.annotation().title(), &recording, found.params.padding_secs(), &params)
        };
        let thumbnails: Vec<Thumbnail> = found.labels.segments.iter().zip(&rows).map(thumbnail).collect();
        console.begin("Composing from", &recording.name());
        let bed = discover::quiet_stretches(&found.analysis, &occupied, console.progress())?;
        if bed.is_empty() && params.has_bed {
            console.warn(&Error::file(&recording.path, "it has no quiet stretch of a second, so the piece has no bed"));
        }
        let piece =
            Arc::new(discover::compose(&recording, &found.analysis.settings.channels, &thumbnails, &bed, &params));
        let cues = mix::write_with_cues(&arguments.out, &piece, console.progress())?;
        console.say(&format!("Wrote {} and {}", arguments.out.display(), cues.display()));
        let mut is_used =
            thumbnails.iter().map(|thumbnail| piece.foreground_parts().any(|part| part.source == thumbnail.span));
        found.labels.segments.retain(|_| is_used.next() == Some(true));
        output.segments(found)
    })
}
