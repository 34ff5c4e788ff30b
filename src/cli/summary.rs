//! `summary`: the highlights of a recording.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, Args};
use earmark_core::base::{Error, Result};
use earmark_core::detect::TYPICAL_EXCERPT_SECS;
use earmark_core::export::clips::Export;
use earmark_core::mixing::Arrangement;
use earmark_core::project::Segment;
use earmark_core::sounds::{Budget, LENGTH, SUMMARY_COUNT};
use earmark_core::{Segmentation, sounds};

use super::console::Console;
use super::format::Format;
use super::inputs;
use super::output::Output;
use super::segment_flags::SegmentFlags;
use super::value_parsers::within;

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("budget").args(["count", "length", "excerpt"])))]
pub struct SummaryArguments {
    #[arg(long, value_name = "N", help = SUMMARY_COUNT.help, default_value = SUMMARY_COUNT.default.to_string())]
    count: NonZeroUsize,
    /// In place of a count, take as many highlights as fit into this length
    #[arg(long, value_name = "SECS", value_parser = within(&LENGTH))]
    length: Option<f64>,
    /// In place of highlights, take the one excerpt of this length that is most like the whole
    #[arg(long, value_name = "SECS", value_parser = within(&LENGTH))]
    excerpt: Option<f64>,
    /// Write the digest, the clips and an index.html into this folder; nothing in it is replaced
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    source: SegmentFlags,
}

pub fn summary(arguments: &SummaryArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(arguments.format, console);
    let mut export = None;
    let is_for_one_recording = arguments.format.is_for_one_recording();
    let outcome = inputs::for_each_recording(&arguments.source, is_for_one_recording, console, |found| {
        let digest = choose(arguments, found, console)?;
        if let Some(folder) = arguments.out.as_ref().filter(|_| !found.labels.segments.is_empty()) {
            let export = match &mut export {
                Some(export) => export,
                None => {
                    export.insert(Export::new(folder, Default::default(), Default::default(), &found.labels.columns)?)
                }
            };
            let mut segments = found.labels.segments.clone();
            segments.sort_by(Segment::order);
            console.begin("Exporting", &found.analysis.recording.name());
            let padding_secs = if digest.is_some() { found.detection.params.padding_secs() } else { [0.0; 2] };
            let numbered: Vec<_> = (1..).zip(segments).collect();
            console.report_problems(&export.add(&found.analysis, &numbered, padding_secs, console.progress())?);
            digest.map_or(Ok(()), |digest| export.add_digest(&Arc::new(digest), console.progress()))?;
        }
        output.segments(found)
    });
    if let Some(exported) = export.map(|export| console.or_report(export.finish())).transpose()?.flatten() {
        console.say(&format!("Wrote {}", exported.page.display()));
    }
    outcome
}

/// Puts the highlights in place of the segments, and gives their digest. That is `None` if the summary is a single excerpt.
fn choose(arguments: &SummaryArguments, found: &mut Segmentation, console: &Console) -> Result<Option<Arrangement>> {
    if let Some(secs) = arguments.excerpt {
        return choose_excerpt(secs, found, console).map(|()| None);
    }
    console.begin("Choosing the highlights of", &found.analysis.recording.name());
    console.report_rejected(found.segments().len() - found.labels.unrejected().len());
    let budget = arguments.length.map_or(Budget::Count(arguments.count.into()), Budget::Secs);
    let (digest, problems) = found.keep_highlights(budget, console.models(), console.progress())?;
    console.report_problems(&problems);
    if found.segments().is_empty() {
        let cause = "it has no sound to choose from. The summary is its most typical excerpt";
        console.warn(&Error::file(&found.analysis.recording.path, cause));
        return choose_excerpt(arguments.length.unwrap_or(TYPICAL_EXCERPT_SECS), found, console).map(|()| None);
    }
    Ok(Some(digest))
}

/// Puts the most typical excerpt in place of the segments.
fn choose_excerpt(secs: f64, found: &mut Segmentation, console: &Console) -> Result<()> {
    console.begin("Summarising", &found.analysis.recording.name());
    let (span, problems) =
        sounds::most_representative(&found.analysis, secs, &found.detection.left_out, console.progress())?;
    console.report_problems(&problems);
    found.labels.segments = span.map(Segment::new).into_iter().collect();
    found.rhythm = None;
    Ok(())
}
