//! Follows each candidate along the broadcast for as long as it matches, and shares out the time among them.

use std::collections::HashMap;
use std::ops::Range;

use super::correlation::{BroadcastChanges, Levels, SIGN_ROWS_PER_SEC};
use super::fingerprint::unpacked_signs;
use super::line::{Line, Pair};
use super::play::{Finding, confidence_from};
use super::votes::{Block, Candidate};
use super::{FingerprintMethod, Library};
use crate::base::{Result, Span};

const STEP_SECS: f64 = 0.2;
/// A correlation over this counts for a play, and one under it against. Evidence is the difference summed over time, in
/// seconds.
const NEUTRAL_CORRELATION: f32 = 0.1;
/// The evidence for a confidence of 0.5. Clean music gathers it in four seconds; under loud talk it takes twenty.
const CONVINCING_EVIDENCE: f32 = 1.8;
const MIN_EVIDENCE: f32 = 0.3 * CONVINCING_EVIDENCE;
/// A play must gather convincing evidence within this time somewhere. Another piece with like chords on the same beat
/// correlates a little over [`NEUTRAL_CORRELATION`] throughout, and would convince by its length alone.
const CONVINCING_WITHIN_SECS: f64 = 20.0;
/// A track that has been drowned out for longer than this must be found anew.
const LONGEST_LOST_SECS: f64 = 60.0;
const MAX_GROWTH_ROUNDS: usize = 5;
const PAIR_WITHIN_SECS: f64 = 0.12;

/// One line into one track, followed from block to block.
struct Trail {
    track: i64,
    /// The line as it was last fitted.
    line: Line,
    /// Both ends of each stretch that it was fitted to, in the broadcast and in the track.
    moments: Vec<[f64; 2]>,
    /// The strongest stretch's evidence and pitch.
    pitch: (f32, f64),
    first_step: usize,
    /// The evidence in each step of [`STEP_SECS`], from `first_step` on.
    evidence: Vec<f32>,
    pairs: Vec<Pair>,
}

/// All trails in one unbroken span, whose blocks come in order.
pub struct Trails {
    span: Span,
    trails: Vec<Trail>,
}

impl Trails {
    pub fn new(span: Span) -> Self {
        Self { span, trails: Vec::new() }
    }

    /// Extends the live trails through `block`, and starts one for each new candidate that is worth following.
    pub fn follow(&mut self, block: &Block, library: &Library) -> Result<()> {
        let is_alive = |trail: &Trail| {
            trail.moments.last().is_some_and(|last| block.span.start_secs - last[0] < LONGEST_LOST_SECS)
        };
        let mut by_track: HashMap<i64, (Vec<usize>, Vec<&Candidate>)> = HashMap::new();
        for (at, trail) in self.trails.iter().enumerate().filter(|(_, trail)| is_alive(trail)) {
            by_track.entry(trail.track).or_default().0.push(at);
        }
        for candidate in &block.candidates {
            by_track.entry(candidate.track).or_default().1.push(candidate);
        }
        let mut by_track = Vec::from_iter(by_track);
        by_track.sort_by_key(|(track, _)| *track);
        for (track, (mut alive, candidates)) in by_track {
            // The track may have been removed from the library meanwhile.
            let signs =
                unpacked_signs(&library.fingerprint_data(track, FingerprintMethod::Relief)?.unwrap_or_default());
            let comparison = Comparison { block, signs: &signs, origin_secs: self.span.start_secs };
            for &at in &alive {
                let line = self.trails[at].line;
                comparison.extend(&mut self.trails[at], line, block.span);
            }
            for &Candidate { line, window, .. } in candidates {
                let is_followed = |line: Line| alive.iter().any(|&at| self.trails[at].runs_along(line));
                if is_followed(line) {
                    continue;
                }
                let (line, total) = block.changes_at(line.tempo).fitted(&signs, line, window);
                let mut trail = Trail {
                    track,
                    line,
                    moments: Vec::new(),
                    pitch: (0.0, line.pitch),
                    first_step: 0,
                    evidence: Vec::new(),
                    pairs: Vec::new(),
                };
                if total >= MIN_EVIDENCE && !is_followed(line) && comparison.extend(&mut trail, line, window) {
                    alive.push(self.trails.len());
                    self.trails.push(trail);
                }
            }
        }
        Ok(())
    }

    /// Turns the trails into findings. The strongest run takes its time first, and the others get what is left.
    pub fn finish(mut self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut runs = Vec::from_iter(self.trails.iter().map(|trail| best_run(&trail.evidence)));
        while let Some(best) =
            (0..runs.len()).filter(|&at| runs[at].0 >= MIN_EVIDENCE).max_by(|&a, &b| runs[a].0.total_cmp(&runs[b].0))
        {
            let (evidence, run) = runs[best].clone();
            let trail = &self.trails[best];
            let densest = densest_sum(&trail.evidence[run.clone()]);
            let evidence = if densest >= CONVINCING_EVIDENCE { evidence } else { densest };
            let steps = trail.first_step + run.start..trail.first_step + run.end;
            let span = span_of(&steps).shifted(self.span.start_secs).within(self.span);
            let line = Line { pitch: trail.pitch.1, ..trail.line.through(&trail.moments) };
            let pairs = trail.pairs.iter().copied().filter(|pair| span.contains(pair.heard[0])).collect();
            findings.push(Finding {
                span,
                track: trail.track,
                line,
                confidence: confidence_from(evidence, CONVINCING_EVIDENCE),
                pairs,
            });
            for (trail, run) in self.trails.iter_mut().zip(&mut runs) {
                let [from, to] = [steps.start, steps.end]
                    .map(|step| step.saturating_sub(trail.first_step).min(trail.evidence.len()));
                if from < to {
                    trail.evidence[from..to].fill(f32::NEG_INFINITY);
                    *run = best_run(&trail.evidence);
                }
            }
        }
        findings
    }
}

impl Trail {
    fn runs_along(&self, line: Line) -> bool {
        self.line.has_tempo_and_pitch_of(line) && (self.line.track_secs_at(line.secs) - line.track_secs).abs() < 0.3
    }
}

/// The comparison of one track with one block.
struct Comparison<'a> {
    block: &'a Block,
    signs: &'a [Levels],
    /// Where step 0 begins.
    origin_secs: f64,
}

impl Comparison<'_> {
    /// Adds this block's evidence to `trail`, growing outwards from what matches within `seed`. Gives false if too
    /// little matches to fit a line to.
    fn extend(&self, trail: &mut Trail, mut line: Line, seed: Span) -> bool {
        let changes = self.block.changes_at(line.tempo);
        let best_in = |line: Line, span: Span| {
            let (first_step, evidence) = self.evidence(changes, line, span);
            let (sum, run) = best_run(&evidence);
            (sum, span_of(&(first_step + run.start..first_step + run.end)).shifted(self.origin_secs))
        };
        let (mut sum, mut matched) = best_in(line, seed);
        let is_fitted = sum >= MIN_EVIDENCE;
        // A line that fits twenty seconds is off at sixty, so fitting and growing take turns.
        for _ in (0..MAX_GROWTH_ROUNDS).filter(|_| is_fitted) {
            line = changes.fitted(self.signs, line, matched).0;
            let before = matched;
            (sum, matched) = best_in(line, self.block.span);
            if matched.intersection_over_union(before) > 0.95 {
                break;
            }
        }
        let (first_step, evidence) = self.evidence(changes, line, self.block.span);
        if trail.evidence.is_empty() {
            trail.first_step = first_step;
        }
        // Where two blocks overlap, the earlier one's end is the weaker, as its filters ran out there.
        let skipped = if trail.evidence.is_empty() { 0 } else { evidence.len().min((1.0 / STEP_SECS) as usize) };
        if let Some(kept) = (first_step + skipped).checked_sub(trail.first_step).filter(|_| !evidence.is_empty()) {
            trail.evidence.resize(kept, -NEUTRAL_CORRELATION * STEP_SECS as f32);
            trail.evidence.extend(&evidence[skipped..]);
        }
        if is_fitted {
            trail.line = line;
            trail.moments.extend([matched.start_secs, matched.end_secs].map(|secs| [secs, line.track_secs_at(secs)]));
            if sum > trail.pitch.0 {
                trail.pitch = (sum, changes.exact_pitch(self.signs, line, matched));
            }
            trail.pairs.extend(self.block.pairs_of(trail.track).filter(|&pair| line.passes(pair, PAIR_WITHIN_SECS)));
        }
        is_fitted
    }

    /// The number of the first step of `span` that the track reaches into, and the evidence in each such step.
    fn evidence(&self, changes: &BroadcastChanges, line: Line, span: Span) -> (usize, Vec<f32>) {
        let span = line.span_of_track(self.signs.len() as f64 / SIGN_ROWS_PER_SEC).within(span);
        let [first, end] =
            [span.start_secs, span.end_secs].map(|secs| ((secs - self.origin_secs) / STEP_SECS).round() as usize);
        let mut evidence = vec![0.0; end.saturating_sub(first)];
        let row_secs = (SIGN_ROWS_PER_SEC * line.tempo).recip() as f32;
        for (secs, correlation) in changes.along(self.signs, line, span) {
            if let Some(step_evidence) =
                evidence.get_mut((((secs - self.origin_secs) / STEP_SECS) as usize).saturating_sub(first))
            {
                *step_evidence += (correlation - NEUTRAL_CORRELATION) * row_secs;
            }
        }
        (first, evidence)
    }
}

fn span_of(steps: &Range<usize>) -> Span {
    Span::new(steps.start as f64 * STEP_SECS, steps.end as f64 * STEP_SECS)
}

/// The most evidence in any [`CONVINCING_WITHIN_SECS`].
fn densest_sum(evidence: &[f32]) -> f32 {
    let steps = ((CONVINCING_WITHIN_SECS / STEP_SECS) as usize).clamp(1, evidence.len().max(1));
    evidence.windows(steps).map(|window| window.iter().sum()).fold(0.0, f32::max)
}

/// The largest sum of consecutive values, and their indices (Kadane's algorithm).
fn best_run(values: &[f32]) -> (f32, Range<usize>) {
    let mut best = (0.0, 0..0);
    let mut sum = 0.0;
    let mut start = 0;
    for (at, value) in values.iter().enumerate() {
        sum += value;
        if sum <= 0.0 {
            sum = 0.0;
            start = at + 1;
        } else if sum > best.0 {
            best = (sum, start..at + 1);
        }
    }
    best
}
