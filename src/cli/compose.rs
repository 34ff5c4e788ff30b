//! `compose`: a new piece from a recording's sounds.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use earmark_core::base::{Error, Result, Span};
use earmark_core::export::piece::{self, PieceExtras, REAPER_HELP, STEMS_HELP};
use earmark_core::project::{Segment, Verdict};
use earmark_core::sounds::{
    self, BED_GAIN, CompositionParams, DENSITY, ISOLATE_HELP, LENGTH, OVERLAP, Order, Quiet, SHORTEST_BED_SECS, SPREAD,
    Thumbnail,
};

use super::console::Console;
use super::format::Format;
use super::kinds::KindFlags;
use super::output::Output;
use super::segment_flags::SegmentFlags;
use super::value_parsers::{one_of, span, within};
use super::{inputs, kinds};

#[derive(Debug, Args)]
pub struct ComposeArguments {
    /// The file to write, with its cue list beside it; they must not exist yet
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
    /// Use this stretch, unchanged, as the bed [default: the recording's ambience]
    #[arg(long, value_name = "START-END", value_parser = span, conflicts_with = "no_bed")]
    bed: Option<Span>,
    #[arg(long, value_name = "DB", help = BED_GAIN.help, default_value_t = BED_GAIN.default, value_parser = within(&BED_GAIN), allow_negative_numbers = true, conflicts_with = "no_bed")]
    bed_level: f64,
    #[arg(long, help = ISOLATE_HELP)]
    isolate: bool,
    #[arg(long, help = STEMS_HELP)]
    stems: bool,
    #[arg(long, help = REAPER_HELP)]
    reaper: bool,
    /// How to print the segments that it is made of
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    source: SegmentFlags,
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
        bed_gain_db: arguments.bed_level,
        isolates_sounds: arguments.isolate,
    };
    console.require_wav_name(&arguments.out);
    if arguments.bed.is_some_and(|span| span.length_secs() < SHORTEST_BED_SECS) {
        console.usage_error("--bed must be a second long or more");
    }
    arguments.kinds.prepare(console)?;
    inputs::for_each_recording(&arguments.source, true, console, |found| {
        let recording = Arc::clone(&found.analysis.recording);
        let occupied = found.occupied_spans();
        let is_kept = |segment: &Segment| segment.verdict == Some(Verdict::Kept);
        if found.labels.segments.iter().any(is_kept) {
            found.labels.segments.retain(is_kept);
        }
        arguments.kinds.apply(found, console)?;
        let (sounds, rows) = kinds::sounds_of_segments(found, console)?;
        if rows.is_empty() {
            return Err(Error::file(&recording.path, kinds::no_segments_message(found, "compose with")));
        }
        // The flags make a new piece, so the blocks that were edited in a project's own do not apply.
        let thumbnail = |(segment, &row): (&Segment, &usize)| {
            let mut thumbnail =
                segment.thumbnail(&sounds[row], found.detection.params.padding_secs(), found.is_imported());
            thumbnail.edits.clear();
            thumbnail
        };
        let thumbnails: Vec<Thumbnail> = found.labels.segments.iter().zip(&rows).map(thumbnail).collect();
        console.begin("Composing from", &recording.name());
        let quiet = match arguments.bed {
            Some(span) => match kinds::span_of_flag(found, span, "--bed")? {
                span if span.length_secs() >= SHORTEST_BED_SECS => vec![Quiet::chosen(span)],
                _ => return Err(Error::file(&recording.path, "it ends less than a second after --bed starts")),
            },
            None if params.has_bed => {
                let (quiet, problems) = sounds::quiet_stretches(
                    &found.analysis,
                    console.models(),
                    recording.span(),
                    &occupied,
                    params.length_secs,
                    console.progress(),
                )?;
                console.report_problems(&problems);
                quiet
            }
            None => Vec::new(),
        };
        if quiet.is_empty() && params.has_bed {
            console.warn(&Error::file(
                &recording.path,
                "it has no quiet stretch, so the piece has no bed; --bed chooses one",
            ));
        }
        let piece = sounds::compose(&recording, &found.analysis.settings.channels, &thumbnails, &quiet, &params);
        let extras =
            PieceExtras { has_stems: arguments.stems, has_reaper_project: arguments.reaper, ..PieceExtras::default() };
        let written = piece::write(&arguments.out, &piece.arrangement, extras, console.progress())?;
        console
            .say(&format!("Wrote {}", Vec::from_iter(written.iter().map(|path| path.to_string_lossy())).join(" and ")));
        let used: HashSet<usize> = piece.blocks.iter().map(|block| block.sound).collect();
        let mut is_used = (0..).map(|sound| used.contains(&sound));
        found.labels.segments.retain(|_| is_used.next() == Some(true));
        output.segments(found)
    })
}
