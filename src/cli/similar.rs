//! `similar`: the places that sound like a given one.

use std::num::NonZeroUsize;
use std::sync::Arc;

use clap::Args;
use earmark_core::base::{Band, Error, Region, Result, Span, text};
use earmark_core::project::{Segment, Verdict};
use earmark_core::sounds::{Alike, Embedder, SearchArea, Sought};

use super::console::Console;
use super::format::Format;
use super::output::Output;
use super::segment_flags::SegmentFlags;
use super::value_parsers::span;
use super::{inputs, kinds};

#[derive(Debug, Args)]
pub struct SimilarArguments {
    /// The sound to look for, such as 12.5-14 or 1:30-1:32
    #[arg(long, value_name = "START-END", value_parser = span)]
    span: Span,
    /// Its frequencies, such as 2k-8k, where other sounds lie over or under it
    #[arg(long, value_name = "LOW-HIGH")]
    span_band: Option<Band>,
    /// Print only the best N
    #[arg(long, value_name = "N")]
    count: Option<NonZeroUsize>,
    /// Rank only the segments, and not the time between them
    #[arg(long)]
    marked_only: bool,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    source: SegmentFlags,
}

pub fn similar(arguments: &SimilarArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(arguments.format, console);
    inputs::for_each_recording(&arguments.source, true, console, |found| {
        let recording = Arc::clone(&found.analysis.recording);
        let rejected = found.segments().iter().filter(|segment| segment.verdict == Some(Verdict::Rejected));
        let rejected = Vec::from_iter(rejected.map(|segment| segment.span));
        let span = kinds::span_of_flag(found, arguments.span, "--span")?;
        if arguments.span_band.is_some_and(|band| band.low_hz >= recording.top_hz()) {
            return Err(Error::file(
                &recording.path,
                format!("it has nothing over {}, where --span-band lies", text::frequency(recording.top_hz())),
            ));
        }
        let same_segment =
            found.labels.segments.iter().find(|segment| segment.span.intersection_over_union(span) > 0.95);
        let segment_band_hz = same_segment.map_or([None; 2], |segment| segment.region(found.is_imported()).band_hz);
        let query = Region {
            span,
            band_hz: arguments.span_band.map_or(segment_band_hz, |band| {
                [band.low_hz, band.high_hz.min(recording.top_hz())].map(|hz| Some(hz as f32))
            }),
        };
        let segments = &kinds::regions_of_segments(found, console);
        // A rejected segment is no place to offer again.
        let left_out = &[found.detection.left_out.clone(), rejected].concat();
        let among = SearchArea { segments, with_unmarked: !arguments.marked_only, left_out, itself: Some(span) };
        console.begin("Searching", &recording.name());
        let embedder = Embedder::new(&found.analysis, console.models())?;
        let (sought, mut problems) = Sought::at(query, &embedder);
        let (ranked, more_problems) = sought.rank(&embedder, &among, console.progress())?;
        problems.absorb(more_problems);
        console.report_problems(&problems);
        let as_segment = |alike: Alike| Segment {
            strength: Some((alike.likeness * 1e3).round() / 1e3),
            ..alike.segment.map_or(alike.region.into(), |index| found.labels.segments[index].clone())
        };
        found.labels.segments =
            ranked.into_iter().take(arguments.count.map_or(usize::MAX, usize::from)).map(as_segment).collect();
        output.segments(found)
    })
}
