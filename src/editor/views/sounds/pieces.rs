//! The summary and the composition, each kept in step with the segments while its page is open.

use std::sync::Arc;

use super::atlas::{Atlas, AtlasJob};

use crate::audio::{Arrangement, Part};
use crate::base::{Progress, Result, Span};
use crate::discover::{self, Budget, CompositionParams, LENGTH, Thumbnail};
use crate::editor::session::Screen;
use crate::editor::tasks::{Derived, Worker};
use crate::project::{Segment, SoundsSettings, SummaryBy, Verdict};
use crate::study::TYPICAL_EXCERPT_SECS;

pub struct Summary {
    /// The catalogue's rows that were chosen. Empty for an excerpt.
    pub rows: Vec<usize>,
    pub excerpt: Option<Span>,
    pub digest: Arc<Arrangement>,
}

#[derive(Clone, PartialEq)]
pub enum SummaryInput {
    Excerpt { length_secs: f64, left_out: Vec<Span> },
    Sounds { budget: Budget, padding_secs: [f64; 2], rejected_rows: Vec<usize> },
}

pub type SummaryJob = Derived<SummaryInput, Summary>;

/// Gives true when the summary has changed.
pub fn update_summary(
    job: &mut SummaryJob,
    ctx: &egui::Context,
    atlas_job: &AtlasJob,
    settings: SoundsSettings,
    screen: &Screen,
) -> bool {
    let Some(atlas) = atlas_job.get().cloned() else { return false };
    let length_secs = LENGTH.clamp(settings.summary_secs);
    let excerpt =
        |length_secs| SummaryInput::Excerpt { length_secs, left_out: screen.detector.shown().left_out.clone() };
    let sounds = |budget| {
        let mut rejected_rows = Vec::from_iter(with_verdict(Verdict::Rejected, atlas_job, screen).map(|(row, _)| row));
        rejected_rows.sort_unstable();
        SummaryInput::Sounds { budget, padding_secs: screen.detector.settings().params.padding_secs(), rejected_rows }
    };
    // With no segments to choose from, the most typical excerpt is still a summary.
    let input = match (settings.summary_by, atlas.catalogue.sounds.is_empty()) {
        (SummaryBy::Count, true) => excerpt(TYPICAL_EXCERPT_SECS),
        (SummaryBy::Excerpt, _) | (SummaryBy::Length, true) => excerpt(length_secs),
        (SummaryBy::Count, false) => sounds(Budget::Count(settings.summary_count)),
        (SummaryBy::Length, false) => sounds(Budget::Secs(length_secs)),
    };
    job.update(ctx, input.clone(), || move |worker: &Worker| summarise(&atlas, input, worker.progress()))
}

fn summarise(Atlas { catalogue, analysis, .. }: &Atlas, input: SummaryInput, progress: &Progress) -> Result<Summary> {
    match input {
        SummaryInput::Excerpt { length_secs, left_out } => {
            let (excerpt, _) = discover::most_representative(analysis, length_secs, &left_out, progress)?;
            let parts = excerpt.iter().map(|&span| Part::of(&analysis.recording, span)).collect();
            Ok(Summary {
                rows: Vec::new(),
                excerpt,
                digest: Arc::new(Arrangement::of(parts, analysis.settings.channels.clone())),
            })
        }
        SummaryInput::Sounds { budget, padding_secs, rejected_rows } => {
            let is_allowed = |row: usize| rejected_rows.binary_search(&row).is_err();
            let (rows, digest) =
                discover::digest_of(catalogue, analysis, (budget, padding_secs), is_allowed, progress)?;
            Ok(Summary { rows, excerpt: None, digest: Arc::new(digest) })
        }
    }
}

/// The recording's quiet stretches, which a piece is laid over. The input is the times that are left out.
pub type BedJob = Derived<Vec<Span>, Vec<Span>>;

/// A piece made of the kept segments.
pub struct Composition {
    pub arrangement: Arc<Arrangement>,
    /// The review's generation and the settings that it was made from.
    source: (u64, CompositionParams),
}

/// Composes again if the segments or `params` have changed, as soon as the bed has been found.
pub fn update_composition(
    piece: &mut Option<Composition>,
    bed_job: &mut BedJob,
    ctx: &egui::Context,
    atlas_job: &AtlasJob,
    params: CompositionParams,
    screen: &Screen,
) {
    let source = (screen.review.generation(), params);
    let Some(atlas) = atlas_job.get().filter(|_| piece.as_ref().is_none_or(|piece| piece.source != source)) else {
        return;
    };
    let left_out = &screen.detector.shown().left_out;
    bed_job.update(ctx, left_out.clone(), || {
        let analysis = Arc::clone(screen.detector.analysis());
        let taken = taken_spans(screen);
        move |worker: &Worker| discover::quiet_stretches(&analysis, &taken, worker.progress())
    });
    let Some(bed) = bed_job.result_for(left_out) else { return };
    let settings = screen.detector.settings();
    let thumbnail = |(row, segment): (usize, &Segment)| {
        let title = segment.annotation().title();
        Thumbnail::new(&atlas.catalogue.sounds[row], title, screen.recording(), settings.params.padding_secs(), &params)
    };
    let thumbnails = Vec::from_iter(with_verdict(Verdict::Kept, atlas_job, screen).map(thumbnail));
    let arrangement = discover::compose(screen.recording(), &settings.channels, &thumbnails, bed, &params);
    *piece = Some(Composition { arrangement: Arc::new(arrangement), source });
}

/// The segments that have this verdict, each with its row in the catalogue.
fn with_verdict<'a>(
    verdict: Verdict,
    atlas: &'a AtlasJob,
    screen: &Screen<'a>,
) -> impl Iterator<Item = (usize, &'a Segment)> + use<'a> {
    let segments = screen.segments().iter().enumerate().filter(move |(_, segment)| segment.verdict == Some(verdict));
    segments.filter_map(|(index, segment)| Some((atlas.row_of(index)?, segment)))
}

/// The spans of all segments, and the times that are left out.
fn taken_spans(screen: &Screen) -> Vec<Span> {
    screen
        .segments()
        .iter()
        .map(|segment| segment.span)
        .chain(screen.detector.shown().left_out.iter().copied())
        .collect()
}
