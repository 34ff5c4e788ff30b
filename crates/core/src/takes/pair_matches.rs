//! Reads every file once, and finds the pairs of takes that hold the same sound.

use std::ops::Range;
use std::sync::Arc;

use super::landmarks::Peaks;
use super::matcher::{Matcher, SAME_PAUSE_SECS};
use super::matching::Coverage;
use super::pair_cache::PairCache;
use super::pauses::{Pause, SHORTEST_PAUSE_SECS};
use super::placing::place;
use super::sketch::{SecondStats, Sketch};
use super::{Match, MatchingMethod, TakeSource, published};
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Progress, Result, Span, parallel};
use crate::recording::Recording;

/// A match that puts the parts of a paused file in their order counts this many times as much as one that may be with a repeat.
const IN_ORDER_WEIGHT: f32 = 3.0;
/// The parts of split files are searched for further pauses at most twice. These are the two shares of the progress.
const SEARCHES_OF_PARTS: [Range<f32>; 2] = [0.8..0.85, 0.85..0.9];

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
        let new_worker = || |file: usize| Sketch::of(analysis, file, progress);
        parallel::for_each_in_order(count, 1, new_worker, |done, (sketch, file_seconds, file_problems)| {
            sketches.push(Arc::new(sketch));
            seconds.push(file_seconds);
            problems.absorb(file_problems);
            progress.report(0.7 * done as f64, count as f64)
        })?;
        let progress = progress.part(0.7..1.0);
        let mut matches = if method == MatchingMethod::Waveform {
            matches_across_pauses(analysis, &mut sketches, &progress)?
        } else {
            published::matches(method, &sketches, &progress)?
        };
        let sources = Vec::from_iter(sketches.iter().map(|sketch| sketch.source));
        matches.iter_mut().for_each(|matched| *matched = matched.ordered());
        matches.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let peaks = sketches.iter().map(|sketch| sketch.peaks.clone()).collect();
        Ok((Self { recording: Arc::clone(&analysis.recording), method, sources, matches, seconds, peaks }, problems))
    }
}

/// The default method's matches, in the files' own times. The sketch of a file that was paused is replaced by those of its parts.
fn matches_across_pauses(
    analysis: &Analysis,
    sketches: &mut Vec<Arc<Sketch>>,
    progress: &Progress,
) -> Result<Vec<Match>> {
    let recording = &analysis.recording;
    let cache = &PairCache::open(analysis);
    let matcher = Matcher { recording, cache, sketches };
    let mut of_files = matcher.matches(&progress.part(0.0..0.7))?;
    let mut pauses = matcher.pauses(&of_files, &progress.part(0.7..0.8))?;
    let count_of = |pauses: &[Vec<Pause>]| pauses.iter().map(Vec::len).sum::<usize>();
    let mut searched_count = 0;
    for shares in SEARCHES_OF_PARTS {
        if count_of(&pauses) > searched_count {
            searched_count = count_of(&pauses);
            let parts = &split_all(sketches, &pauses);
            add_pauses_of_parts(&mut pauses, &Matcher { recording, cache, sketches: parts }, &progress.part(shares))?;
        }
    }
    while pauses.iter().any(|of_file| !of_file.is_empty()) {
        let parts = split_all(sketches, &pauses);
        let matches =
            matches_of_parts(&Matcher { recording, cache, sketches: &parts }, &pauses, &progress.part(0.9..1.0))?;
        if !drop_false_pauses(&mut pauses, &Vec::from_iter(parts.iter().map(|part| part.source)), &matches) {
            *sketches = parts;
            return Ok(matches);
        }
    }
    of_files.retain(|matched| matched.coverage > Coverage::Part);
    Ok(of_files)
}

/// Adds the pauses that show only once the files are split at the known `pauses`, as `matcher`'s takes are. Both sides of
/// a pause must match, and a side that holds a dropped buffer does not.
fn add_pauses_of_parts(pauses: &mut [Vec<Pause>], matcher: &Matcher, progress: &Progress) -> Result<()> {
    let matches = matcher.matches(&progress.part(0.0..0.5))?;
    for pause in matcher.pauses(&matches, &progress.part(0.5..1.0))?.concat() {
        let sources = pause.sides[0].takes.map(|take| matcher.sketches[take].source);
        let starts_secs = sources.map(|source| source.span.start_secs);
        let secs = pause.secs + starts_secs[0];
        let of_file = &mut pauses[sources[0].file];
        if of_file.iter().all(|known| (known.secs - secs).abs() >= SAME_PAUSE_SECS) {
            let in_files = Pause { secs, sides: pause.sides.map(|side| side.shifted(starts_secs)) };
            of_file.push(in_files.between(sources.map(|source| source.file)));
            of_file.sort_by(|a, b| a.secs.total_cmp(&b.secs));
        }
    }
    Ok(())
}

/// The takes that the files' `sketches` give when each is split at its `pauses`.
fn split_all(sketches: &[Arc<Sketch>], pauses: &[Vec<Pause>]) -> Vec<Arc<Sketch>> {
    sketches.iter().zip(pauses).flat_map(|(sketch, pauses)| split(sketch, pauses)).collect()
}

/// The sketches of a file's parts, or the file's own if it has no pauses.
fn split(sketch: &Arc<Sketch>, pauses: &[Pause]) -> Vec<Arc<Sketch>> {
    if pauses.is_empty() {
        return vec![Arc::clone(sketch)];
    }
    let edges_secs = Vec::from_iter(
        [0.0].into_iter().chain(pauses.iter().map(|pause| pause.secs)).chain([sketch.source.span.end_secs]),
    );
    let part = |(number, edges): (usize, &[f64])| Arc::new(sketch.part(Span::new(edges[0], edges[1]), Some(number)));
    (1..).zip(edges_secs.windows(2)).map(part).collect()
}

/// The matches of takes that have been split at `pauses`, the strongest first, in the files' own times.
fn matches_of_parts(matcher: &Matcher, pauses: &[Vec<Pause>], progress: &Progress) -> Result<Vec<Match>> {
    let sources = Vec::from_iter(matcher.sketches.iter().map(|sketch| sketch.source));
    let found = matcher.matches(progress)?.into_iter().filter(|matched| matched.coverage > Coverage::Part);
    let mut matches =
        Vec::from_iter(found.map(|matched| matched.shifted(matched.takes.map(|take| sources[take].span.start_secs))));
    for side in pauses.iter().flatten().flat_map(|pause| pause.sides) {
        // A side that runs across another pause has one line through two lags, and fits no part.
        let take_of = |at: usize| {
            let span = Span::new(side.anchors_secs[0][at], side.anchors_secs[1][at]);
            let take = sources
                .iter()
                .position(|source| source.file == side.takes[at] && source.span.contains(span.middle_secs()))?;
            span.within(sources[take].span.padded(SAME_PAUSE_SECS)).is_about(span).then_some(take)
        };
        let strength = IN_ORDER_WEIGHT * side.strength;
        matches.extend(take_of(0).zip(take_of(1)).map(|takes| Match { takes: takes.into(), strength, ..side }));
    }
    matches.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    Ok(matches)
}

/// Drops each pause whose two parts would be placed with no gap between them, or in the wrong order. A repeat in the music
/// gives those. Says whether there were any.
fn drop_false_pauses(pauses: &mut [Vec<Pause>], sources: &[TakeSource], matches: &[Match]) -> bool {
    let placing = place(&Vec::from_iter(sources.iter().map(|source| source.span)), matches, true);
    let is_false = |&later: &usize| {
        let [before, after] = [later - 1, later].map(|take| placing.clocks[take].group_span(sources[take].span));
        let pause = pauses[sources[later].file].iter().find(|pause| pause.secs == sources[later].span.start_secs);
        let least_gap_secs = pause.map_or(0.0, |pause| SHORTEST_PAUSE_SECS.min(pause.length_secs() / 2.0));
        sources[later - 1].file == sources[later].file
            && placing.roots[later - 1] == placing.roots[later]
            && after.start_secs - before.end_secs < least_gap_secs
    };
    let after_false = Vec::from_iter((1..sources.len()).filter(is_false).map(|later| sources[later]));
    after_false.iter().for_each(|source| pauses[source.file].retain(|pause| pause.secs != source.span.start_secs));
    !after_false.is_empty()
}
