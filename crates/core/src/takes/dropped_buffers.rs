//! Finds where a recorder lost a buffer of samples, which is a pause too short to show in the activity.
//!
//! The lag between two takes is tracked window by window. It steps forward where the first take lost samples, and back
//! where the second did. It also steps where a sound from another place takes over, but that brings other echoes.

use super::correlation::{Correlator, MAX_DRIFT};
use super::lag_line::LagReading;
use super::matching::{Coverage, Match};
use super::pauses::Pause;
use super::sketch::{RATE_HZ, Sketch};
use super::window_correlation::{
    FFT_SIZE, MIN_PEAK_DEVIATIONS, PhaseTransform, WINDOW_FRAMES, WINDOW_SECS, WindowCorrelation, frames_from_secs,
    window_start,
};
use crate::base::{Progress, Result, Span};
use crate::dsp::running::running_sums;

/// A smaller step may be drift, or the next ripple of the same peak.
const SHORTEST_DROP_SECS: f64 = 0.004;
/// Half a second. The activity shows a longer one.
const LONGEST_DROP_FRAMES: usize = RATE_HZ / 2;
/// A peak this near to the last is the same one: 2.5 ms.
const SAME_PEAK_FRAMES: usize = 10;
/// A peak under this share of the highest is an echo or a ripple of it.
const MIN_PEAK_SHARE: f32 = 0.4;
/// The echoes are compared in this many windows on each side of a step.
const COMPARED_WINDOWS: usize = 4;
/// Echoes are compared up to 0.1 s from the peak.
const ECHO_FRAMES: usize = 400;
/// Unrelated echoes are about this alike.
const CHANCE_LIKENESS: f32 = 0.1;
/// Where noise hides the echoes, the likenesses of one source differ by up to this.
const LIKENESS_ERROR: f32 = 0.02;

/// Readings in order, between which the lag only drifts.
type Run = Vec<LagReading>;

pub struct DropFinder {
    transform: PhaseTransform,
    correlator: Correlator,
}

impl DropFinder {
    pub fn new() -> Self {
        Self { transform: PhaseTransform::new(FFT_SIZE), correlator: Correlator::new() }
    }

    /// The dropped buffers of each of `takes`, tracked outward from each of their `matches`. The sides' `takes` are not set.
    pub fn drops(&self, takes: [&Sketch; 2], matches: &[Match], progress: &Progress) -> Result<[Vec<Pause>; 2]> {
        let mut runs = Vec::<Run>::new();
        for matched in matches {
            let is_tracked = |reading: &LagReading| is_same_lag(matched.lag_secs_at(reading.secs), reading.lag_secs);
            if !runs.iter().flatten().any(is_tracked) {
                runs.extend(self.runs(takes, matched, progress)?);
            }
        }
        let mut drops = [Vec::new(), Vec::new()];
        for runs in strongest_in_order(runs).chunk_by(|before, after| Step::between(before, after).is_within_reach()) {
            for (side, pause) in self.drops_between(takes, runs) {
                drops[side].push(pause);
            }
        }
        Ok(drops)
    }

    /// The runs that are reached from `matched`, in order.
    fn runs(&self, takes: [&Sketch; 2], matched: &Match, progress: &Progress) -> Result<Vec<Run>> {
        let overlap = Span::new(matched.anchors_secs[0][0], matched.anchors_secs[1][0]);
        let count = (overlap.length_secs() / WINDOW_SECS).ceil() as usize;
        let times = Vec::from_iter(
            (0..count).map(|at| overlap.start_secs + overlap.length_secs() * (at as f64 + 0.5) / count as f64),
        );
        let clear_peak = |&secs: &f64| {
            let lag_secs = matched.lag_secs_at(secs);
            let peak = self.transform.correlate(takes, secs, lag_secs)?.peak_near(lag_secs, SAME_PEAK_FRAMES);
            (peak.deviations >= 1.5 * MIN_PEAK_DEVIATIONS).then_some(peak)
        };
        let Some(LagReading { secs, lag_secs, .. }) = times.iter().find_map(clear_peak) else { return Ok(Vec::new()) };
        let (earlier, later) = times.split_at(times.partition_point(|&other_secs| other_secs < secs));
        let mut readings = self.track(takes, earlier.iter().rev(), lag_secs, progress)?;
        readings.reverse();
        readings.extend(self.track(takes, later.iter(), lag_secs, progress)?);
        let mut runs = runs_of(&readings);
        // A lone low peak is chance, and may have cut a run in two.
        runs.retain(|run| strength_of(run) >= 3.0 * MIN_PEAK_DEVIATIONS);
        Ok(runs_of(&runs.concat()))
    }

    /// The peak of each window around `times` that has one. The last lag is kept for as long as it has a peak, since a
    /// beat gives others.
    fn track<'a>(
        &self,
        takes: [&Sketch; 2],
        times: impl Iterator<Item = &'a f64>,
        mut lag_secs: f64,
        progress: &Progress,
    ) -> Result<Vec<LagReading>> {
        let mut readings = Vec::<LagReading>::new();
        for &secs in times {
            progress.check()?;
            let Some(correlation) = self.transform.correlate(takes, secs, lag_secs) else { continue };
            let highest = correlation.peak_near(lag_secs, LONGEST_DROP_FRAMES);
            let same = correlation.peak_near(lag_secs, SAME_PEAK_FRAMES);
            let stays = same.deviations >= MIN_PEAK_DEVIATIONS && same.height >= MIN_PEAK_SHARE * highest.height;
            let reading = if stays { same } else { highest };
            if reading.deviations >= MIN_PEAK_DEVIATIONS {
                // One window alone does not move the lag.
                if stays || readings.last().is_some_and(|last| is_same_lag(last.lag_secs, reading.lag_secs)) {
                    lag_secs = reading.lag_secs;
                }
                readings.push(reading);
            }
        }
        Ok(readings)
    }

    /// The steps between `runs` that are dropped buffers, each with which of `takes` lost it. They must match on both sides of each.
    fn drops_between(&self, takes: [&Sketch; 2], runs: &[Run]) -> Vec<(usize, Pause)> {
        if runs.len() < 2 {
            return Vec::new();
        }
        let steps = Vec::from_iter(runs.windows(2).map(|pair| Step::between(&pair[0], &pair[1])));
        let cuts = Vec::from_iter(steps.iter().map(|step| self.cut_secs(takes, step)));
        let side = |at: usize| {
            let run = &runs[at];
            let start_secs = at.checked_sub(1).map_or(0.0, |before| cuts[before][0]);
            let end_secs = cuts.get(at).map_or(f64::MAX, |cut| cut[0]);
            let LagReading { secs, lag_secs, .. } = run[run.len() / 2];
            let span = span_of(run).within(Span::new(start_secs, end_secs.max(start_secs)));
            let matched = self.correlator.check_within(takes, span, [secs, secs + lag_secs])?;
            let length_secs = matched.anchors_secs[1][0] - matched.anchors_secs[0][0];
            (matched.coverage > Coverage::Part && length_secs >= WINDOW_SECS / 2.0).then_some(matched)
        };
        let drop_at = |at: usize| {
            let sides = [side(at)?, side(at + 1)?];
            Some(if steps[at].secs() > 0.0 {
                (0, Pause { secs: cuts[at][0], sides })
            } else {
                (1, Pause { secs: cuts[at][1], sides: sides.map(Match::reversed) })
            })
        };
        (0..steps.len()).filter(|&at| self.is_one_source(takes, &steps[at])).filter_map(drop_at).collect()
    }

    /// Whether one sound goes on across `step`, so that the echoes are about as alike across it as on each side.
    fn is_one_source(&self, takes: [&Sketch; 2], step: &Step) -> bool {
        let echoes_at = |reading: &LagReading| {
            Some(echoes_of(&self.transform.correlate(takes, reading.secs, reading.lag_secs)?, reading.lag_secs))
        };
        let echoes = step.sides.each_ref().map(|side| Vec::from_iter(side.iter().filter_map(echoes_at)));
        let within =
            mean_likeness(echoes.iter().flat_map(|side| {
                side.iter().enumerate().flat_map(move |(at, a)| side[..at].iter().map(move |b| [a, b]))
            }));
        let across = mean_likeness(echoes[0].iter().flat_map(|a| echoes[1].iter().map(move |b| [a, b])));
        echoes[0].len() + echoes[1].len() >= COMPARED_WINDOWS
            && across >= CHANCE_LIKENESS.midpoint(within).min(within - LIKENESS_ERROR)
    }

    /// Where the samples were lost, as a time in both takes: the moment that leaves most agreement before it at the one
    /// lag and after it at the other.
    fn cut_secs(&self, takes: [&Sketch; 2], step: &Step) -> [f64; 2] {
        let [before, after] = [0, 1].map(|side| step.sides[side][0]);
        let lags_secs = [before.lag_secs, after.lag_secs];
        // The first take has sound that the second lacks, if the step is back. Then the second's time has the one cut.
        let skipped_secs = (-step.secs()).max(0.0);
        let mut secs = before.secs.midpoint(after.secs);
        // A window that misses the cut puts it at its edge, and the next one is centred there.
        for _ in 0..3 {
            let sums = [(secs, lags_secs[0]), (secs + skipped_secs, lags_secs[1])]
                .map(|(secs, lag_secs)| self.agreement_sums(takes, secs, lag_secs));
            let [Some(earlier), Some(later)] = sums else { break };
            let gain = |frame: usize| earlier[frame] - later[frame];
            let frame = (0..=WINDOW_FRAMES).max_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap_or(0);
            secs += frame as f64 / RATE_HZ as f64 - WINDOW_SECS / 2.0;
        }
        [secs, secs + before.lag_secs]
    }

    /// The running sums, over the window around `secs`, of what each frame adds to the peak near `lag_secs`.
    fn agreement_sums(&self, [a, b]: [&Sketch; 2], secs: f64, lag_secs: f64) -> Option<Vec<f64>> {
        let correlation = self.transform.correlate([a, b], secs, lag_secs)?;
        let peak = correlation.peak_near(lag_secs, SAME_PEAK_FRAMES / 2);
        let sign = correlation.around(peak.lag_secs, 0)[0].signum();
        let whitened = |take: &Sketch, first: i64| {
            Some(self.transform.whitened(self.transform.spectrum(take, first, WINDOW_FRAMES)?))
        };
        let first = window_start(secs);
        let pairs = whitened(a, first)?.into_iter().zip(whitened(b, first + frames_from_secs(peak.lag_secs))?);
        Some(running_sums(&Vec::from_iter(pairs.map(|(a, b)| sign * a * b))))
    }
}

/// A change of the lag between two runs.
struct Step {
    /// A few readings before it and after it, the nearest first.
    sides: [Vec<LagReading>; 2],
}

impl Step {
    fn between(before: &[LagReading], after: &[LagReading]) -> Self {
        let earlier = before.iter().rev().take(COMPARED_WINDOWS).copied().collect();
        Self { sides: [earlier, after.iter().take(COMPARED_WINDOWS).copied().collect()] }
    }

    /// Whether it is more than drift, and no more than a dropped buffer.
    fn is_within_reach(&self) -> bool {
        !is_drift(&self.sides[0][0], &self.sides[1][0])
            && frames_from_secs(self.secs().abs()) <= LONGEST_DROP_FRAMES as i64
    }

    /// By how much the lag grows.
    fn secs(&self) -> f64 {
        self.sides[1][0].lag_secs - self.sides[0][0].lag_secs
    }
}

fn is_same_lag(lag_secs: f64, other_lag_secs: f64) -> bool {
    (lag_secs - other_lag_secs).abs() < SHORTEST_DROP_SECS
}

fn is_drift(earlier: &LagReading, later: &LagReading) -> bool {
    (later.lag_secs - earlier.lag_secs).abs() < SHORTEST_DROP_SECS.max(MAX_DRIFT * (later.secs - earlier.secs))
}

fn runs_of(readings: &[LagReading]) -> Vec<Run> {
    readings.chunk_by(is_drift).map(<[_]>::to_vec).collect()
}

fn strength_of(run: &[LagReading]) -> f32 {
    run.iter().map(|reading| reading.deviations).sum()
}

/// What the windows of `run` cover, in the first take.
fn span_of(run: &[LagReading]) -> Span {
    Span::new(run[0].secs, run[run.len() - 1].secs).padded(WINDOW_SECS / 2.0)
}

/// `runs` in the order of time, without those that lie mostly under stronger ones. Those follow a repeat in the music.
fn strongest_in_order(mut runs: Vec<Run>) -> Vec<Run> {
    runs.sort_by(|a, b| strength_of(b).total_cmp(&strength_of(a)));
    let mut kept = Vec::<Run>::new();
    for mut run in runs {
        let count = run.len();
        run.retain(|reading| {
            kept.iter().all(|other| !span_of(other).padded(-WINDOW_SECS / 4.0).contains(reading.secs))
        });
        if 2 * run.len() > count {
            kept.push(run);
        }
    }
    kept.sort_by(|a, b| a[0].secs.total_cmp(&b[0].secs));
    kept
}

/// The correlation around its peak at `lag_secs`, without that peak, scaled to a length of 1.
fn echoes_of(correlation: &WindowCorrelation, lag_secs: f64) -> Vec<f32> {
    let mut values = correlation.around(lag_secs, ECHO_FRAMES);
    values[ECHO_FRAMES - SAME_PEAK_FRAMES..=ECHO_FRAMES + SAME_PEAK_FRAMES].fill(0.0);
    let length = values.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-9);
    values.into_iter().map(|value| value / length).collect()
}

/// How alike the echoes of each of `pairs` are on average, from 0 to about 1. Their peaks may be a frame or two apart.
fn mean_likeness<'a>(pairs: impl Iterator<Item = [&'a Vec<f32>; 2]>) -> f32 {
    let likeness = |[a, b]: [&Vec<f32>; 2]| {
        let product = |shift: usize| a[2..].iter().zip(&b[shift..]).map(|(a, b)| a * b).sum::<f32>();
        (0..=4).map(|shift| product(shift).powi(2)).sum::<f32>().sqrt()
    };
    let all = Vec::from_iter(pairs.map(likeness));
    all.iter().sum::<f32>() / all.len().max(1) as f32
}
