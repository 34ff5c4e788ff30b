//! Goes along a recording with a model, and gives the candidates a stretch at a time.

use std::ops::Range;

use super::picture::{Picture, PictureReader};
use super::proposals::Proposer;
use super::{Model, Patch, Score, THRESHOLD};
use crate::analysis::{Analysis, ReadProblems};
use crate::base::frame_priority::give_way;
use crate::base::{Progress, Region, Result, Span, parallel};

/// A worker takes this many columns at a time, which is five minutes at the usual hop, or `MIN_STRETCH_BLOCKS`.
const STRETCH_COLUMNS: usize = 1 << 15;
const MIN_STRETCH_BLOCKS: usize = 1024;
/// Two candidates of one label are the same sound if they share this much of the shorter one's time.
const SAME_LABEL_OVERLAP: f64 = 0.3;
/// A candidate that has this much of its time in a place is the sound there.
const SAME_SOUND_OVERLAP: f64 = 0.5;

/// A place that may hold a wanted sound.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub region: Region,
    /// From the model that found it.
    pub score: Score,
    /// The label that it was said to have, if it is an imported row.
    label: String,
    patch: Patch,
}

impl Candidate {
    fn at(span: Span, label: &str, picture: &Picture, model: &Model) -> Self {
        give_way();
        let patch = Patch::of(picture, span);
        let score = model.score(&patch, label);
        Self {
            region: Region { span, band_hz: score.band_hz.map(|hz| Some(hz.min(picture.top_hz))) },
            score,
            label: label.to_owned(),
            patch,
        }
    }

    /// Its score from a later model of the same [`Learner`](super::Learner).
    pub fn score_with(&self, model: &Model) -> Score {
        give_way();
        model.score(&self.patch, &self.label)
    }
}

fn shared_share_of_shorter(a: Span, b: Span) -> f64 {
    a.within(b).length_secs() / a.length_secs().min(b.length_secs()).max(f64::MIN_POSITIVE)
}

/// Whether a find is the sound at `other`, rather than a longer one that holds it.
/// An `other` with no band takes in all frequencies.
pub fn is_same_sound(found: &Region, other: &Region) -> bool {
    let has_band = other.band_hz[0].is_some_and(|low_hz| low_hz > 0.0);
    let is_mostly_inside = found.span.within(other.span).length_secs() > SAME_SOUND_OVERLAP * found.span.length_secs();
    (is_mostly_inside || found.span.intersection_over_union(other.span) > SAME_LABEL_OVERLAP)
        && if has_band { found.band_overlap(other) > SAME_LABEL_OVERLAP } else { found.shares_band_with(other) }
}

/// Searches all of the recording but the times `left_out`, and hands the finds to `take` in order of time. They have at
/// least the lowest score that [`THRESHOLD`] allows. Only the recording and the channels of `analysis` matter.
pub fn search(
    analysis: &Analysis,
    model: &Model,
    left_out: &[Span],
    progress: &Progress,
    take: impl FnMut(Vec<Candidate>) -> Result<()>,
) -> Result<ReadProblems> {
    let finds_in = |stretch: Span, picture: &Picture, proposer: &Proposer| {
        let spans = proposer.proposals(picture).into_iter().map(|rows| picture.span_of(rows));
        let wanted = spans.filter(|span| !left_out.iter().any(|out| out.contains(span.middle_secs())));
        let candidates = wanted.map(|span| Candidate::at(span, "", picture, model));
        let mut finds = best_of_each_sound(
            candidates.filter(|found| f64::from(found.score.value) >= *THRESHOLD.range.start()).collect(),
        );
        finds.retain(|found| stretch.contains(found.region.span.start_secs));
        finds
    };
    for_each_stretch(analysis, model, |_| true, finds_in, progress, take)
}

/// Scores `rows`, which are in order of start and each have a label, and hands a candidate for each to `take` with
/// its index. That is the best place in the row, since a classifier's rows are not cut to their sounds.
pub fn search_rows(
    analysis: &Analysis,
    model: &Model,
    rows: &[(Span, String)],
    progress: &Progress,
    take: impl FnMut(Vec<(usize, Candidate)>) -> Result<()>,
) -> Result<ReadProblems> {
    let starting_in = |stretch: Span| {
        let first_from = |secs: f64| rows.partition_point(|(span, _)| span.start_secs < secs);
        first_from(stretch.start_secs)..first_from(stretch.end_secs)
    };
    let best_in_each = |stretch: Span, picture: &Picture, proposer: &Proposer| {
        let proposals = Vec::from_iter(proposer.proposals(picture).into_iter().map(|rows| picture.span_of(rows)));
        let best_in = |index: usize| {
            let (row, label) = &rows[index];
            let own = Candidate::at(*row, label, picture, model);
            let inside = proposals.iter().filter(|&&span| shared_share_of_shorter(span, *row) > SAME_SOUND_OVERLAP);
            let candidates = inside.map(|&span| Candidate::at(span, label, picture, model));
            (index, candidates.fold(own, |best, next| if next.score.value > best.score.value { next } else { best }))
        };
        starting_in(stretch).map(best_in).collect()
    };
    for_each_stretch(analysis, model, |stretch| !starting_in(stretch).is_empty(), best_in_each, progress, take)
}

/// Runs `work` on workers for each stretch that `is_wanted`, with a picture of it and its margins.
fn for_each_stretch<T: Send>(
    analysis: &Analysis,
    model: &Model,
    is_wanted: impl Fn(Span) -> bool,
    work: impl Fn(Span, &Picture, &Proposer) -> Vec<T> + Sync,
    progress: &Progress,
    mut take: impl FnMut(Vec<T>) -> Result<()>,
) -> Result<ReadProblems> {
    let grid = &model.grid;
    let analysis = &grid.analysis_like(analysis);
    let proposer = &Proposer::new(model);
    let stretch_blocks = (STRETCH_COLUMNS / grid.block_columns).max(MIN_STRETCH_BLOCKS);
    let mut stretches: Vec<(usize, Range<usize>, Span)> = Vec::new();
    for (index, run) in analysis.recording.runs().iter().enumerate() {
        let secs = |block: usize| run.span.end_secs.min(run.span.start_secs + block as f64 * grid.block_secs());
        for first in (0..analysis.columns_of_run(index).len().div_ceil(grid.block_columns)).step_by(stretch_blocks) {
            // The tolerance gives a find that starts on the border to one side alone.
            let span = Span::new(secs(first), secs(first + stretch_blocks)).shifted(-1e-7);
            stretches.extend(is_wanted(span).then_some((index, first..first + stretch_blocks, span)));
        }
    }
    let new_worker = || {
        let mut reader = PictureReader::new(analysis, grid);
        let stretches = &stretches;
        let work = &work;
        move |index: usize| {
            let (run, blocks, span) = &stretches[index];
            let margin = proposer.margin_blocks();
            let picture = reader.read(*run, blocks.start.saturating_sub(margin)..blocks.end + margin);
            (work(*span, &picture, proposer), reader.take_problems())
        }
    };
    let mut problems = ReadProblems::default();
    parallel::for_each_in_order(stretches.len(), 1, new_worker, |index, (results, new_problems)| {
        problems.absorb(new_problems);
        take(results)?;
        progress.report(index as f64 + 1.0, stretches.len() as f64)
    })?;
    Ok(problems)
}

/// Of `candidates`, which are in order of start, drops each that a better one of the same sound overlaps.
fn best_of_each_sound(candidates: Vec<Candidate>) -> Vec<Candidate> {
    let longest_secs = candidates.iter().map(|found| found.region.span.length_secs()).fold(0.0, f64::max);
    let mut best_first = Vec::from_iter(0..candidates.len());
    best_first.sort_by(|&a, &b| candidates[b].score.value.total_cmp(&candidates[a].score.value));
    let mut is_taken = vec![false; candidates.len()];
    for index in best_first {
        let found = &candidates[index];
        let first_from = |secs: f64| candidates.partition_point(|other| other.region.span.start_secs < secs);
        let near = first_from(found.region.span.start_secs - longest_secs)..first_from(found.region.span.end_secs);
        let is_rival = |other: &Candidate| {
            let is_same_label = other.score.class == found.score.class;
            (is_same_label && shared_share_of_shorter(found.region.span, other.region.span) > SAME_LABEL_OVERLAP)
                || is_same_sound(&found.region, &other.region)
                || is_same_sound(&other.region, &found.region)
        };
        is_taken[index] = !near.into_iter().any(|other| is_taken[other] && is_rival(&candidates[other]));
    }
    candidates.into_iter().zip(is_taken).filter(|(_, is_taken)| *is_taken).map(|(found, _)| found).collect()
}
