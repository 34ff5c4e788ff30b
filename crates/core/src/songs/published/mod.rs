//! Nevyhoštěný's method (2018): boundaries by a likelihood ratio, and a vote of three classifiers between them.

mod features;

use std::array::from_fn;

use features::{FRAMES_PER_SEC, Frame};
use nalgebra::DMatrix;

use super::{Classifier, SongsMethod, SplitSettings, Trace};
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Progress, Result, Span};
use crate::detect::Detection;
use crate::dsp::running::{mean_row, smoothed};
use crate::dsp::statistics::Moments;

const FEATURES: [&str; 4] = ["RMS", "Centroid", "Flux", "Flatness"];
const WINDOW_SECS: usize = 2;
/// The length of a local mean. The thesis's program names 40 s, but counts that in hops and applies the count to
/// seconds, and its results come from that. A true 40 s follows the gaps, and takes applause for a song.
const LOCAL_SECS: usize = 40 * FRAMES_PER_SEC;
/// The anomaly classifier measures the distance to a second's nearest neighbour of this rank, counting itself.
const NEIGHBOUR_RANK: usize = 50;
/// A longer recording's seconds are compared with a sample of this many.
const MAX_COMPARED: usize = 8000;
/// A song that is too short is joined to a neighbour that is nearer than this.
const JOINING_SECS: usize = 10;

/// What the method decided about each second.
pub struct ClassifierVotes {
    /// The likelihood ratio for a boundary, scaled from 0 to 1.
    boundaries: Vec<f32>,
    /// For each of [`Classifier::ALL`], whether it takes the second for a song.
    verdicts: [Vec<bool>; 4],
}

pub fn listen(
    analysis: &Analysis,
    method: SongsMethod,
    progress: &Progress,
) -> Result<(ClassifierVotes, Vec<Trace>, ReadProblems)> {
    let (frames, problems) = features::frames(analysis, method, &progress.part(0.0..0.9))?;
    let columns: [Vec<f32>; 4] = from_fn(|feature| {
        let values: Vec<f32> = frames.iter().map(|frame| frame[feature]).collect();
        scaled(smoothed(
            &if FEATURES[feature] == "Centroid" { values } else { capped(values) },
            WINDOW_SECS * FRAMES_PER_SEC,
        ))
    });
    let frames: Vec<Frame> = (0..frames.len()).map(|at| from_fn(|feature| columns[feature][at])).collect();
    let seconds: Vec<Frame> = frames.chunks(FRAMES_PER_SEC).map(|chunk| mean_row(chunk.iter().copied())).collect();
    let by_second: [Vec<f32>; 4] = from_fn(|feature| seconds.iter().map(|frame| frame[feature]).collect());
    let ratios = (0..seconds.len()).map(|second| likelihood_ratio(&frames, second * FRAMES_PER_SEC)).collect();
    let boundaries = scaled(smoothed(&capped(ratios), WINDOW_SECS));
    // The thesis's constants for each spectrum: the silence classifier's factor, and those of the rules.
    let (silence_factor, rule_factors) = match method {
        SongsMethod::Stft => (1.0, [1.3, 1.3, 1.1, 1.3]),
        SongsMethod::Mel => (1.0, [1.1, 1.3, 1.1, 1.8]),
        _ => (0.9, [1.1, 1.1, 1.1, 1.3]),
    };
    let [silence, rules, anomaly] = [
        classify_by_silence(&by_second[0], silence_factor),
        classify_by_rules(&by_second, rule_factors),
        classify_by_anomaly(&seconds, &progress.part(0.9..1.0))?,
    ];
    let votes: Vec<bool> = (0..seconds.len())
        .map(|second| [&silence, &rules, &anomaly].iter().filter(|says_song| says_song[second]).count() >= 2)
        .collect();
    let verdicts = [silence, rules, anomaly, votes];
    let as_lane = |flags: &Vec<bool>| flags.iter().map(|&is_song| f32::from(is_song)).collect::<Vec<f32>>();
    let lanes = by_second.into_iter().chain([boundaries.clone()]).chain(verdicts.iter().map(as_lane));
    let names = FEATURES.into_iter().chain(["Boundary"]).chain(Classifier::ALL.map(Classifier::label));
    let traces = names.zip(lanes).map(|(name, values)| Trace { name, step_secs: 1.0, values }).collect();
    Ok((ClassifierVotes { boundaries, verdicts }, traces, problems))
}

fn mean(values: &[f32]) -> f32 {
    (values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len().max(1) as f64) as f32
}

/// Limits the values to the level that an exponential distribution with their mean passes once in 200.
fn capped(values: Vec<f32>) -> Vec<f32> {
    let most = -mean(&values) * 0.005f32.ln();
    values.into_iter().map(|value| value.min(most)).collect()
}

/// Scales the values to run from 0 to 1.
fn scaled(values: Vec<f32>) -> Vec<f32> {
    let (low, high) = values.iter().fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)));
    values.into_iter().map(|value| (value - low) / (high - low).max(f32::MIN_POSITIVE)).collect()
}

/// How much better two Gaussians fit the two halves of the window around `middle` than one fits the whole.
fn likelihood_ratio(frames: &[Frame], middle: usize) -> f32 {
    let width = WINDOW_SECS * FRAMES_PER_SEC / 2;
    let Some(both) = middle.checked_sub(width).and_then(|first| frames.get(first..middle + width)) else { return 0.0 };
    (log_determinant(both) - f64::midpoint(log_determinant(&both[..width]), log_determinant(&both[width..]))).max(0.0)
        as f32
}

/// The natural logarithm of the determinant of the frames' covariance matrix.
///
/// A small ridge keeps the matrix positive definite. If it still is not, each variance counts as 1e-12.
fn log_determinant(frames: &[Frame]) -> f64 {
    let mean = mean_row(frames.iter().copied());
    let moment = |a: usize, b: usize| {
        frames.iter().map(|frame| f64::from((frame[a] - mean[a]) * (frame[b] - mean[b]))).sum::<f64>()
            / frames.len() as f64
    };
    let covariance = DMatrix::from_fn(4, 4, |a, b| moment(a, b) + if a == b { 1e-10 } else { 0.0 });
    covariance.cholesky().map_or(4.0 * 1e-12f64.ln(), |factor| factor.ln_determinant())
}

/// The first classifier: a second is a song if its RMS is over `factor` times the mean.
fn classify_by_silence(rms: &[f32], factor: f32) -> Vec<bool> {
    let least = factor * mean(rms);
    rms.iter().map(|&level| level > least).collect()
}

/// The second classifier: a second is a song if its RMS and flux exceed their local means, times `factors`, by more than its centroid and
/// flatness do.
fn classify_by_rules(features: &[Vec<f32>; 4], factors: [f32; 4]) -> Vec<bool> {
    let local = features.each_ref().map(|values| smoothed(values, LOCAL_SECS));
    let excess = |feature: usize, second: usize| features[feature][second] - factors[feature] * local[feature][second];
    (0..features[0].len())
        .map(|second| excess(0, second) + excess(2, second) - excess(1, second) - excess(3, second) > 0.0)
        .collect()
}

/// The third classifier: a second is a song if its neighbours in feature space are nearer than is usual around it.
fn classify_by_anomaly(seconds: &[Frame], progress: &Progress) -> Result<Vec<bool>> {
    let stride = seconds.len().div_ceil(MAX_COMPARED).max(1);
    let distance = |(at, frame): (usize, &Frame)| {
        let mut all: Vec<f32> = seconds
            .iter()
            .step_by(stride)
            .map(|other| (0..4).map(|at| (frame[at] - other[at]).powi(2)).sum())
            .collect();
        let rank = (NEIGHBOUR_RANK - 1).div_ceil(stride).min(all.len() - 1);
        progress
            .report(at as f64, seconds.len() as f64)
            .map(|()| all.select_nth_unstable_by(rank, f32::total_cmp).1.sqrt())
    };
    let distances = capped(seconds.iter().enumerate().map(distance).collect::<Result<Vec<f32>>>()?);
    Ok(distances.iter().zip(smoothed(&distances, LOCAL_SECS)).map(|(distance, usual)| *distance < usual).collect())
}

impl ClassifierVotes {
    /// Cuts the songs. The sensitivity sets how many of the curve's standard deviations a boundary's peak must stand out by: 1 at the
    /// default. With a `count`, the sensitivity that comes nearest to it is used.
    pub fn songs(&self, stretches: &[Span], splitting: SplitSettings, count: Option<usize>) -> Vec<Detection> {
        let moments = Moments::of(self.boundaries.iter().copied());
        let songs_at = |signed_sensitivity: f32| {
            let margin = (1.0 - signed_sensitivity) * moments.deviation() as f32;
            Vec::from_iter(stretches.iter().flat_map(|&stretch| self.songs_in(stretch, margin, splitting)))
        };
        let others = (-5..=5i8).filter(|_| count.is_some()).map(|step| f32::from(step) / 5.0);
        let tries = [splitting.signed_sensitivity()].into_iter().chain(others).map(songs_at);
        tries.min_by_key(|songs| count.map(|count| songs.len().abs_diff(count))).unwrap_or_default()
    }

    /// `margin` is how far a boundary must stand over the curve around it.
    fn songs_in(&self, stretch: Span, margin: f32, splitting: SplitSettings) -> Vec<Detection> {
        let votes = &self.verdicts[splitting.classifier as usize];
        let [first, end] = [stretch.start_secs, stretch.end_secs].map(|secs| votes.len().min(secs.round() as usize));
        let near = |second: usize, before: usize, after: usize| {
            &self.boundaries[second.saturating_sub(before)..self.boundaries.len().min(second + after + 1)]
        };
        let is_peak = |&second: &usize| {
            let height = self.boundaries[second];
            near(second, 15, 5).iter().all(|&other| other <= height) && height > mean(near(second, 10, 2)) + margin
        };
        let edges: Vec<usize> = [first].into_iter().chain((first + 1..end).filter(is_peak)).chain([end]).collect();
        let share = |from: usize, to: usize| {
            votes[from..to].iter().filter(|&&vote| vote).count() as f32 / (to - from).max(1) as f32
        };
        let mut songs: Vec<[usize; 2]> =
            edges.windows(2).map(|pair| [pair[0], pair[1]]).filter(|&[from, to]| share(from, to) > 0.5).collect();
        songs.dedup_by(|later, earlier| {
            let touches = later[0] == earlier[1];
            earlier[1] = if touches { later[1] } else { earlier[1] };
            touches
        });
        let detection = |[from, to]: [usize; 2]| {
            Detection::new(Span::new(from as f64, to as f64).within(stretch), (100.0 * share(from, to)).round() / 100.0)
        };
        without_short_songs(songs, splitting.shortest_secs).into_iter().map(detection).collect()
    }
}

/// Joins each song that is too short to the nearer of its neighbours, or drops it if neither is near. A song is its
/// first second and its end.
fn without_short_songs(mut songs: Vec<[usize; 2]>, shortest_secs: f64) -> Vec<[usize; 2]> {
    while let Some(at) = songs.iter().position(|[from, to]| ((to - from) as f64) < shortest_secs) {
        let [from, to] = songs.remove(at);
        let before = at.checked_sub(1).map(|before| (from - songs[before][1], before));
        let after = songs.get(at).map(|after| (after[0] - to, at));
        if let Some((_, nearer)) =
            before.into_iter().chain(after).min().filter(|&(gap_secs, _)| gap_secs < JOINING_SECS)
        {
            songs[nearer] = [songs[nearer][0].min(from), songs[nearer][1].max(to)];
        }
    }
    songs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_song_joins_its_nearer_neighbour_only_or_is_dropped() {
        let songs = vec![[0, 100], [108, 115], [118, 200], [205, 210], [219, 300], [320, 330]];
        assert_eq!(without_short_songs(songs, 30.0), [[0, 100], [108, 210], [219, 300]]);
    }
}
