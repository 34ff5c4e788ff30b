//! Whether the sound at the end of one file goes on at the start of the next.
//!
//! A linear predictor is fitted to the end of the first. If the second carries on from it, the predictor errs no more
//! across the joint than it did before. That rules a joint out, but never proves one: two takes of one hiss fit too.

use nalgebra::{DMatrix, DVector};

use crate::audio_formats::{AudioFile, FileReader};

/// How many earlier samples predict the next.
const ORDER: usize = 16;
/// The frames before the joint that the predictor is fitted to.
const FITTED_FRAMES: usize = 4096;
/// The frames on each side of the joint over which the prediction error is compared.
const COMPARED_FRAMES: usize = 256;
/// The most that the error's power may change by at the joint, and that it may jump by in the first [`ORDER`] frames.
const MAX_POWER_RATIO: f64 = 10.0;
const MAX_CLICK_RATIO: f64 = 6.0;

/// Whether the start of `later` fits the end of `earlier`, which has the same rate and channel count. A file that cannot be
/// read fits nothing.
pub fn fits(earlier: &AudioFile, later: &AudioFile) -> bool {
    let channels = earlier.contents.format.channels;
    let read = |file: &AudioFile, first_frame: u64, frames: usize| {
        let mut samples = vec![0f32; (file.contents.frames - first_frame).min(frames as u64) as usize * channels];
        FileReader::open(file)
            .and_then(|mut reader| reader.read(file, first_frame, &mut samples, &mut Vec::new()))
            .ok()?;
        Some(samples)
    };
    let end = read(earlier, earlier.contents.frames.saturating_sub(FITTED_FRAMES as u64), FITTED_FRAMES);
    let Some((end, start)) = end.zip(read(later, 0, COMPARED_FRAMES)) else { return false };
    let of_channel = |samples: &[f32], channel| {
        Vec::from_iter(samples[channel..].iter().step_by(channels).map(|&sample| f64::from(sample)))
    };
    (0..channels).all(|channel| samples_fit(&of_channel(&end, channel), &of_channel(&start, channel)))
}

/// Whether there is neither a click nor a change of level or colour between `end` and `start`.
fn samples_fit(end: &[f64], start: &[f64]) -> bool {
    // So little sound rules nothing out.
    if end.len() < COMPARED_FRAMES + ORDER || start.len() < 2 * ORDER {
        return true;
    }
    let weights = predictor(end);
    let error_power = |history: &[f64], samples: &[f64]| {
        let joined = [&history[history.len() - ORDER..], samples].concat();
        let error = |window: &[f64]| {
            window[ORDER] - window.iter().zip(&weights).map(|(sample, weight)| sample * weight).sum::<f64>()
        };
        joined.windows(ORDER + 1).map(|window| error(window).powi(2)).sum::<f64>() / samples.len() as f64
            + f64::MIN_POSITIVE
    };
    let (history, last) = end.split_at(end.len() - COMPARED_FRAMES);
    let (first, rest) = start.split_at(ORDER);
    let before = error_power(history, last);
    let across = error_power(end, first);
    let after = error_power(first, rest);
    before.max(after) <= MAX_POWER_RATIO * before.min(after) && across <= MAX_CLICK_RATIO * before.max(after)
}

/// The weights, for the oldest sample first, that predict each sample from the [`ORDER`] before it with the least
/// squared error. They are zeros for silence.
fn predictor(samples: &[f64]) -> Vec<f64> {
    let count = samples.len() - ORDER;
    let product = |a: usize, b: usize| samples[a..a + count].iter().zip(&samples[b..]).map(|(a, b)| a * b).sum::<f64>();
    // Each sum is the one before it on its diagonal, with the window moved on by one sample.
    let mut sums = DMatrix::zeros(ORDER + 1, ORDER + 1);
    for lag in 0..=ORDER {
        let mut sum = product(0, lag);
        for first in 0..=ORDER - lag {
            sums[(first, first + lag)] = sum;
            sums[(first + lag, first)] = sum;
            if first + lag < ORDER {
                sum += samples[first + count] * samples[first + lag + count] - samples[first] * samples[first + lag];
            }
        }
    }
    // A little white noise keeps the equations solvable for a pure tone.
    let normal = DMatrix::from_fn(ORDER, ORDER, |row, column| {
        sums[(row, column)] * if row == column { 1.0 + 1e-10 } else { 1.0 }
    });
    let wanted = DVector::from_fn(ORDER, |row, _| sums[(row, ORDER)]);
    normal.cholesky().map_or(vec![0.0; ORDER], |factor| factor.solve(&wanted).as_slice().to_vec())
}
