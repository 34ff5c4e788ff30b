//! From evidence to songs: picks the best runs of steps, then closes pauses and cuts segues.

use std::ops::Range;

use super::SplitSettings;
use super::change::SIDE_STEPS;
use super::cues::STEP_SECS;
use super::evidence::Evidence;
use crate::base::Span;
use crate::detect::Detection;
use crate::dsp::running::running_sums;

/// The evidence that each song costs: a gap must be clear for some 3 s to pay for another song.
pub const SONG_COST: f32 = 10.0;
const SHORTEST_GAP_STEPS: usize = 4;
/// 30 s. Runs are never forced to be longer, or they would reach across true gaps.
pub const USUAL_SHORTEST_STEPS: usize = 62;
/// A gap up to this long, with the same music on both sides, is a pause.
const LONGEST_PAUSE_STEPS: usize = 21;
/// Under this change, the music on both sides of a gap is the same.
const PAUSE_CHANGE: f32 = 0.35;
/// A change this large is a new song even without a gap.
const SEGUE_CHANGE: f32 = 0.95;
/// What a change of 1 is worth beside a gap's evidence, when boundaries are ranked.
const CHANGE_WEIGHT: f32 = 20.0;

/// The runs of at least `shortest_steps` steps with the highest sum of evidence, less `cost` for each.
pub fn best_runs(evidence: &[f32], cost: f32, shortest_steps: usize) -> Vec<Range<usize>> {
    let sums = running_sums(evidence);
    // For each step: the best score with a run that starts or ends there, and where the last one ended or started.
    let mut starts = Vec::<(f64, Option<usize>)>::new();
    let mut ends = Vec::<(f64, usize)>::new();
    let mut best_end = (0.0, None);
    let mut best_start = (f64::MIN, 0);
    for (at, sum) in sums.iter().enumerate() {
        if let Some(end) = at.checked_sub(SHORTEST_GAP_STEPS).filter(|&end| ends[end].0 > best_end.0) {
            best_end = (ends[end].0, Some(end));
        }
        starts.push((best_end.0 - sum - f64::from(cost), best_end.1));
        if let Some(start) = at.checked_sub(shortest_steps).filter(|&start| starts[start].0 > best_start.0) {
            best_start = (starts[start].0, start);
        }
        ends.push((best_start.0 + sum, best_start.1));
    }
    let last = (0..ends.len()).filter(|&end| ends[end].0 > 0.0).max_by(|&a, &b| ends[a].0.total_cmp(&ends[b].0));
    let mut runs: Vec<_> =
        std::iter::successors(last, |&end| starts[ends[end].1].1).map(|end| ends[end].1..end).collect();
    runs.reverse();
    runs
}

struct Song {
    steps: Range<usize>,
    stretch: Span,
}

struct Splitter<'a> {
    evidence: &'a Evidence,
    /// Running sums of the evidence.
    sums: Vec<f64>,
    shortest_steps: usize,
    songs: Vec<Song>,
}

/// Cuts each of `stretches` into songs. With a `count`, there are as near to that many as can be.
pub fn songs(
    evidence: &Evidence,
    stretches: &[Span],
    splitting: SplitSettings,
    count: Option<usize>,
) -> Vec<Detection> {
    let signed_sensitivity = splitting.signed_sensitivity();
    let shortest_steps = (splitting.shortest_secs / STEP_SECS).ceil() as usize;
    let mut splitter = Splitter { evidence, sums: running_sums(&evidence.values), shortest_steps, songs: Vec::new() };
    for &stretch in stretches {
        let [first, end] = [stretch.start_secs, stretch.end_secs]
            .map(|secs| evidence.values.len().min((secs / STEP_SECS).round() as usize));
        let runs = best_runs(
            &evidence.values[first..end],
            SONG_COST * 4f32.powf(-signed_sensitivity),
            shortest_steps.min(USUAL_SHORTEST_STEPS),
        );
        splitter.songs.extend(runs.into_iter().map(|run| Song { steps: first + run.start..first + run.end, stretch }));
    }
    splitter.close_pauses(PAUSE_CHANGE * (1.0 - signed_sensitivity));
    // A run that reaches the length only by taking in silence is not music for that long.
    let music_steps = |song: &Song| evidence.values[song.steps.clone()].iter().filter(|&&value| value > 0.0).count();
    splitter.songs.retain(|song| song.steps.len() >= shortest_steps && 4 * music_steps(song) >= 3 * shortest_steps);
    splitter.cut_segues(SEGUE_CHANGE * 2f32.powf(-signed_sensitivity));
    if let Some(count) = count {
        splitter.adjust_count(count);
    }
    // A first note must not be cut off, and a step is coarse.
    for at in 0..splitter.songs.len() {
        let earliest = at.checked_sub(1).map_or(0, |before| splitter.songs[before].steps.end);
        splitter.songs[at].steps.start = splitter.songs[at].steps.start.saturating_sub(1).max(earliest);
    }
    let detection = |song @ Song { steps, stretch }: &Song| {
        let [start_secs, end_secs] = [steps.start, steps.end].map(|step| step as f64 * STEP_SECS);
        let snapped = |secs: f64, edge_secs: f64| if (secs - edge_secs).abs() <= STEP_SECS { edge_secs } else { secs };
        let span =
            Span::new(snapped(start_secs, stretch.start_secs), snapped(end_secs, stretch.end_secs)).within(*stretch);
        Detection::new(span, (100.0 * music_steps(song) as f32 / steps.len() as f32).round() / 100.0)
    };
    splitter.songs.iter().map(detection).collect()
}

impl Splitter<'_> {
    fn sum(&self, steps: Range<usize>) -> f32 {
        (self.sums[steps.end] - self.sums[steps.start]) as f32
    }

    /// The gap after song `at` and the change across it, unless a break or the end comes first.
    fn gap_after(&self, at: usize) -> Option<(Range<usize>, f32)> {
        let song = &self.songs[at];
        let next = self.songs.get(at + 1).filter(|next| next.stretch == self.songs[at].stretch)?;
        let gap = song.steps.end..next.steps.start;
        Some((gap.clone(), self.evidence.feature_sums.change_across(gap, song.steps.start..next.steps.end)))
    }

    fn join(&mut self, at: usize) {
        self.songs[at].steps.end = self.songs.remove(at + 1).steps.end;
    }

    fn cut(&mut self, at: usize, step: usize) {
        let end = std::mem::replace(&mut self.songs[at].steps.end, step);
        self.songs.insert(at + 1, Song { steps: step..end, stretch: self.songs[at].stretch });
    }

    fn close_pauses(&mut self, most_change: f32) {
        for at in (0..self.songs.len()).rev() {
            if self.gap_after(at).is_some_and(|(gap, change)| {
                let has_a_short_side = self.songs[at..at + 2].iter().any(|song| song.steps.len() < self.shortest_steps);
                gap.len() <= LONGEST_PAUSE_STEPS && (has_a_short_side || (0.0 < change && change < most_change))
            }) {
                self.join(at);
            }
        }
    }

    /// The song and step with the highest `score` that leaves `margin` steps on both sides.
    fn best_cut(&self, margin: usize, score: impl Fn(&Song, usize) -> f32) -> Option<(usize, usize)> {
        let inner = |(at, song): (usize, &Song)| {
            (song.steps.start + margin..song.steps.end.saturating_sub(margin)).map(move |step| (at, step))
        };
        let scored =
            self.songs.iter().enumerate().flat_map(inner).map(|(at, step)| (score(&self.songs[at], step), (at, step)));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cut)| cut)
    }

    fn cut_segues(&mut self, least_change: f32) {
        let change = &self.evidence.change;
        while let Some((at, step)) = self
            .best_cut(self.shortest_steps.max(SIDE_STEPS), |_, step| change[step])
            .filter(|&(_, step)| change[step] > least_change)
        {
            self.cut(at, step);
        }
    }

    /// Brings the number of songs to `count`: closes the weakest gaps or drops the weakest songs, or cuts where there
    /// is most change and least music.
    fn adjust_count(&mut self, count: usize) {
        while self.songs.len() > count {
            let gap = |at| self.gap_after(at).map(|(gap, change)| (CHANGE_WEIGHT * change - self.sum(gap), at, true));
            let song = |at: usize| (self.sum(self.songs[at].steps.clone()) / 2.0, at, false);
            let choices = (0..self.songs.len()).flat_map(|at| gap(at).into_iter().chain([song(at)]));
            match choices.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, at, true)) => self.join(at),
                Some((_, at, false)) => drop(self.songs.remove(at)),
                None => return,
            }
        }
        while self.songs.len() < count {
            let around = |step: usize| step - SHORTEST_GAP_STEPS..step + SHORTEST_GAP_STEPS;
            let score = |song: &Song, step: usize| {
                // Near a song's ends the stored change takes in what lies outside it.
                let is_inner = song.steps.start + SIDE_STEPS <= step && step + SIDE_STEPS <= song.steps.end;
                let change = if is_inner {
                    self.evidence.change[step]
                } else {
                    self.evidence.feature_sums.change_across(step..step, song.steps.clone())
                };
                CHANGE_WEIGHT * change - self.sum(around(step))
            };
            let Some((at, step)) = self.best_cut(self.shortest_steps, score) else { return };
            self.cut(at, step);
        }
    }
}
