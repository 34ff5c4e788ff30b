//! How strongly each step suggests a song.
//!
//! A classifier, with harmony and rhythm, gives a first answer. That yields examples of this recording's songs and gaps, and each step is
//! scored again by its nearest examples of both, which finds an intro without a tune.

use std::array::from_fn;

use super::Trace;
use super::change::FeatureSums;
use super::classifiers::LogOdds;
use super::cues::{Cues, STEP_SECS, Step, TIMBRE_COEFFICIENTS};
use super::decoding::{SONG_COST, USUAL_SHORTEST_STEPS, best_runs};
use crate::base::{Progress, Result};
use crate::dsp::bands::sum_of;
use crate::dsp::running::{add_scaled, highest_near, mean_row, smoothed};
use crate::dsp::statistics::quantile;
use crate::dsp::whitening::Whitener;

const FEATURE_COUNT: usize = 32;
/// Harmony counts from this far over the recording's own floor, and fully at this much more.
const HARMONY_MARGIN: [f32; 2] = [0.09, 0.06];
/// A recording that is all music has no floor to learn.
const HIGHEST_FLOOR: f32 = 0.2;
/// Rhythm counts from this level, and fully at this much more.
const RHYTHM_LEVEL: [f32; 2] = [0.24, 0.1];

/// The weight of harmony and rhythm in the first answer. They guard against a crowd that the classifier does not know.
const CUES_WEIGHT: f32 = 0.6;
/// Applause is over within this time, a minute. Where the classifier alone hears music for most of it, it is believed.
const TUNELESS_STEPS: usize = 125;

/// Examples keep this far from a boundary.
const MARGIN_STEPS: usize = 4;
/// The last 15 s of a song are no example, since that is where applause that was taken for music would lie.
const ENDING_STEPS: usize = 30;
/// Added to the logarithm of the distance to the gaps over that to the songs. The gaps of a concert are all alike, so a
/// step that is far from both is more likely a song.
const SONG_BIAS: f32 = 0.1;
/// Examples this close to a step are skipped, since they would only confirm the first answer.
const SURROUNDING_STEPS: usize = 20;
const NEAREST: usize = 4;
const MAX_EXAMPLES: usize = 1000;
const MIN_EXAMPLES: usize = 10;

type FeatureVector = [f32; FEATURE_COUNT];

pub struct Evidence {
    /// For each step: above zero for a song, and below it for a gap.
    pub values: Vec<f32>,
    pub feature_sums: FeatureSums,
    /// How much the music differs on the two sides of each step.
    pub change: Vec<f32>,
    pub log_odds: LogOdds,
}

impl Evidence {
    pub fn of(cues: &Cues, progress: &Progress) -> Result<Self> {
        let log_odds = LogOdds::of(cues);
        let first_answer = first_answer(cues, &log_odds);
        let points = standardised(&cues.steps);
        let mut values = first_answer.clone();
        for round in [0.0, 0.5] {
            let runs = best_runs(&values, SONG_COST / 2.0, USUAL_SHORTEST_STEPS);
            let mut is_gap = vec![true; values.len()];
            for run in &runs {
                is_gap[run.start.saturating_sub(MARGIN_STEPS)..values.len().min(run.end + MARGIN_STEPS)].fill(false);
            }
            let gaps =
                Vec::from_iter((0..values.len()).filter(|&at| is_gap[at] && !cues.steps[at].texture.is_silent()));
            let songs = Vec::from_iter(runs.iter().flat_map(|run| run.start + MARGIN_STEPS..run.end - ENDING_STEPS));
            if gaps.len().min(songs.len()) < MIN_EXAMPLES {
                break;
            }
            let white = whitened(&points, &gaps);
            let [gaps, songs] = [gaps, songs].map(|all| {
                Vec::from_iter(all.iter().step_by(all.len().div_ceil(MAX_EXAMPLES)).map(|&at| (at, white[at])))
            });
            for (at, value) in values.iter_mut().enumerate() {
                let [to_gaps, to_songs] = [&gaps, &songs].map(|examples| distance_to_nearest(at, &white[at], examples));
                let distances = to_gaps.zip(to_songs).filter(|_| !cues.steps[at].texture.is_silent());
                *value = distances.map_or(first_answer[at], |(gaps, songs)| {
                    (3.0 * ((gaps / songs).ln() + SONG_BIAS)).clamp(-1.0, 1.0) + first_answer[at] / 2.0
                });
                if at % 256 == 0 {
                    progress.report(round + 0.5 * at as f64 / first_answer.len() as f64, 1.0)?;
                }
            }
        }
        let feature_sums = FeatureSums::of(&cues.steps);
        let change = (0..values.len()).map(|at| feature_sums.change_across(at..at, 0..values.len())).collect();
        Ok(Self { values, feature_sums, change, log_odds })
    }

    pub fn traces(&self, cues: &Cues) -> Vec<Trace> {
        let trace = |name, values: &[f32], [low, high]: [f32; 2]| Trace {
            name,
            step_secs: STEP_SECS,
            values: smoothed(values, 4).iter().map(|value| ((value - low) / (high - low)).clamp(0.0, 1.0)).collect(),
        };
        vec![
            trace("Harmony", &cues.harmony, [0.0, 1.0]),
            trace("Rhythm", &cues.rhythm, [0.0, 1.0]),
            trace("Crowd", &self.log_odds.music, [6.0, -6.0]),
            trace("Change", &self.change, [0.0, 1.5]),
            trace("Song", &self.values, [-1.75, 1.75]),
        ]
    }
}

/// The evidence for each step before the recording's own songs and gaps are known, from −1.5 to 1.
fn first_answer(cues: &Cues, log_odds: &LogOdds) -> Vec<f32> {
    let floor = quantile(&mut smoothed(&cues.harmony, 8), 0.03).clamp(0.0, HIGHEST_FLOOR);
    let by_cues = Vec::from_iter(cues.harmony.iter().zip(&cues.rhythm).map(|(harmony, rhythm)| {
        ((harmony - floor - HARMONY_MARGIN[0]) / HARMONY_MARGIN[1])
            .max((rhythm - RHYTHM_LEVEL[0]) / RHYTHM_LEVEL[1])
            .clamp(-1.5, 1.0)
    }));
    let by_classifier = Vec::from_iter(log_odds.music.iter().map(|log_odds| (log_odds / 2.0).clamp(-1.5, 1.0)));
    let both = smoothed(&by_cues, 5).into_iter().zip(smoothed(&by_classifier, 5));
    let is_tuneless =
        Vec::from_iter(both.map(|(by_cues, by_classifier)| f32::from(by_cues < 0.0 && by_classifier > 0.0)));
    let tuneless_shares = smoothed(&is_tuneless, TUNELESS_STEPS);
    let answer = |at: usize| {
        let is_long = highest_near(&tuneless_shares, at, TUNELESS_STEPS / 6, TUNELESS_STEPS / 6) > 0.5;
        let cues_weight = if is_long { 0.0 } else { CUES_WEIGHT };
        if cues.steps[at].texture.is_silent() {
            -1.5
        } else {
            cues_weight * by_cues[at] + (1.0 - cues_weight) * by_classifier[at]
        }
    };
    (0..by_cues.len()).map(answer).collect()
}

/// Each step's features, averaged with the previous step's, and scaled to a mean of 0 and a variance of 1.
fn standardised(steps: &[Step]) -> Vec<FeatureVector> {
    let point = |step: &Step| {
        let mut values = step.timbre.iter().chain(step.onsets.as_flattened()).chain(step.notes.as_flattened());
        from_fn(|_| values.next().copied().unwrap_or(0.0))
    };
    const { assert!(TIMBRE_COEFFICIENTS + 8 + 9 <= FEATURE_COUNT) };
    let points: Vec<FeatureVector> =
        (0..steps.len()).map(|at| mean_row(steps[at.saturating_sub(1)..=at].iter().map(point))).collect();
    let mean = mean_row(points.iter().copied());
    let variance: FeatureVector = mean_row(points.iter().map(|point| from_fn(|at| (point[at] - mean[at]).powi(2))));
    points.iter().map(|point| from_fn(|at| (point[at] - mean[at]) / (variance[at] + 1e-6).sqrt())).collect()
}

/// Whitens `points` by the covariance of those at `gaps`, so that a difference counts by how seldom the gaps differ in
/// that way.
fn whitened(points: &[FeatureVector], gaps: &[usize]) -> Vec<FeatureVector> {
    let mean = mean_row(gaps.iter().map(|&at| points[at]));
    let mut covariance: [FeatureVector; FEATURE_COUNT] =
        from_fn(|row| from_fn(|column| 0.1 * f32::from(row == column)));
    for centred in gaps.iter().map(|&at| from_fn::<_, FEATURE_COUNT, _>(|value| points[at][value] - mean[value])) {
        covariance
            .iter_mut()
            .zip(centred)
            .for_each(|(row, value)| add_scaled(row, &centred, value / gaps.len() as f32));
    }
    let whitener = Whitener::new(&covariance);
    points.iter().map(|point| whitener.apply(point)).collect()
}

/// The sum of the squared distances from the `point` of step `at` to its [`NEAREST`] nearest examples. `None` if there
/// are too few outside its surroundings.
fn distance_to_nearest(at: usize, point: &FeatureVector, examples: &[(usize, FeatureVector)]) -> Option<f32> {
    let mut nearest = [f32::INFINITY; NEAREST];
    for (_, example) in examples.iter().filter(|(example_step, _)| example_step.abs_diff(at) >= SURROUNDING_STEPS) {
        let distance =
            sum_of(&from_fn::<_, FEATURE_COUNT, _>(|value| point[value] - example[value]), |apart| apart * apart);
        if distance < nearest[NEAREST - 1] {
            nearest[NEAREST - 1] = distance;
            nearest.sort_by(f32::total_cmp);
        }
    }
    Some(nearest.iter().sum::<f32>() + 1e-3).filter(|sum| sum.is_finite())
}
