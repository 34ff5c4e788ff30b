//! Reads every file once, and finds the pairs of takes that hold the same sound.

use std::sync::Arc;

use super::landmarks::Peaks;
use super::matcher::Matcher;
use super::matching::Coverage;
use super::pair_cache::PairCache;
use super::pauses::Pause;
use super::sketch::{SecondStats, Sketch};
use super::{Match, MatchingMethod, TakeSource, published};
use crate::analysis::{Analysis, ReadProblems};
use crate::audio::Recording;
use crate::base::{Progress, Result, Span, parallel};

/// A match that puts the parts of a paused file in their order counts this many times as much as one that may be with a repeat.
const IN_ORDER_WEIGHT: f32 = 3.0;

/// All matches between the takes of a recording, and the measurements that ranking them needs.
pub struct PairMatches {
    pub recording: Arc<Recording>,
    pub method: MatchingMethod,
    /// The takes, in the order of their files.
    pub sources: Vec<TakeSource>,
    /// The strongest first, with their anchors in the files' own times. A pair may have several, at different offsets.
    pub matches: Vec<Match>,
    /// For each file.
    pub(super) seconds: Vec<Vec<SecondStats>>,
    /// For each take.
    pub(super) peaks: Vec<Peaks>,
}

impl PairMatches {
    /// Reads and matches all takes. Only the recording and the cache of `analysis` are used.
    pub fn of(analysis: &Analysis, method: MatchingMethod, progress: &Progress) -> Result<(Self, ReadProblems)> {
        let count = analysis.recording.files().len();
        let mut problems = ReadProblems::default();
        let mut sketches = Vec::new();
        let mut seconds = Vec::new();
        let read = |file: usize| Sketch::of(analysis, file, progress);
        parallel::for_each_in_order(
            count,
            1,
            || read,
            |done, (sketch, file_seconds, file_problems)| {
                sketches.push(sketch);
                seconds.push(file_seconds);
                problems.absorb(file_problems);
                progress.report(0.7 * done as f64, count as f64)
            },
        )?;
        let progress = progress.part(0.7..1.0);
        let mut matches = if method == MatchingMethod::Waveform {
            matches_across_pauses(analysis, &mut sketches, &progress)?
        } else {
            published::matches(method, &sketches, &progress)?
        };
        let sources = Vec::from_iter(sketches.iter().map(|sketch| sketch.source));
        matches.iter_mut().for_each(|matched| *matched = matched.ordered());
        matches.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let peaks = sketches.into_iter().map(|sketch| sketch.peaks).collect();
        Ok((Self { recording: Arc::clone(&analysis.recording), method, sources, matches, seconds, peaks }, problems))
    }
}

/// The default method's matches, in the files' own times. The sketch of a file that was paused is replaced by those of its parts.
fn matches_across_pauses(analysis: &Analysis, sketches: &mut Vec<Sketch>, progress: &Progress) -> Result<Vec<Match>> {
    let recording = &analysis.recording;
    let cache = &PairCache::open(analysis);
    let matcher = Matcher { recording, cache, sketches };
    let mut matches = matcher.matches(&progress.part(0.0..0.7))?;
    let pauses = matcher.pauses(&matches, &progress.part(0.7..0.85))?;
    if pauses.iter().any(|of_file| !of_file.is_empty()) {
        *sketches = std::mem::take(sketches)
            .into_iter()
            .zip(&pauses)
            .flat_map(|(sketch, pauses)| split(sketch, pauses))
            .collect();
        matches = Matcher { recording, cache, sketches }.matches(&progress.part(0.85..1.0))?;
        matches.iter_mut().for_each(|matched| {
            *matched = matched.shifted(matched.takes.map(|take| sketches[take].source.span.start_secs))
        });
        for side in pauses.iter().flatten().flat_map(|pause| pause.sides) {
            let take_of = |at: usize| {
                let middle_secs = side.anchors_secs[0][at].midpoint(side.anchors_secs[1][at]);
                sketches
                    .iter()
                    .position(|sketch| sketch.source.file == side.takes[at] && sketch.source.span.contains(middle_secs))
            };
            let strength = IN_ORDER_WEIGHT * side.strength;
            matches.extend(take_of(0).zip(take_of(1)).map(|takes| Match { takes: takes.into(), strength, ..side }));
        }
    }
    matches.retain(|matched| matched.coverage > Coverage::Part);
    Ok(matches)
}

/// The sketches of a file's parts, or the file's own if it has no pauses.
fn split(sketch: Sketch, pauses: &[Pause]) -> Vec<Sketch> {
    if pauses.is_empty() {
        return vec![sketch];
    }
    let edges_secs = Vec::from_iter(
        [0.0].into_iter().chain(pauses.iter().map(|pause| pause.secs)).chain([sketch.source.span.end_secs]),
    );
    (1..)
        .zip(edges_secs.windows(2))
        .map(|(number, edges)| sketch.part(Span::new(edges[0], edges[1]), Some(number)))
        .collect()
}
