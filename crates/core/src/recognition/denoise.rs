//! Turns a steady background down, so that a model attends to the sound over it.
//!
//! It is much quicker and rougher than isolation, whose result people listen to.

use std::f32::consts::PI;
use std::ops::Range;

use num_complex::Complex32;
use realfft::RealFftPlanner;

use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::running::within_reach;
use crate::dsp::statistics::quantiles_by_lane;
use crate::models::RATE_HZ;

const FFT_FRAMES: usize = 512;
const HOP_FRAMES: usize = FFT_FRAMES / 2;
const BINS: usize = FFT_FRAMES / 2 + 1;
/// A bin's background is this quantile of its smoothed power, and it counts as sound from `NOISE_MARGIN` times that.
const BACKGROUND_QUANTILE: f32 = 0.4;
const NOISE_MARGIN: f32 = 2.5;
/// The background keeps this much of its amplitude. With less, what is left sounds unlike anything that a model has met.
const BACKGROUND_GAIN: f32 = 0.3;
const OUT_OF_BAND_GAIN: f32 = 0.01;

/// `samples`, at the models' rate, with less of their background and of all outside `band_hz`. The background is measured
/// outside the frames of `sound`. If there are none, it stays.
pub fn denoised(samples: &[f32], sound: Range<usize>, band_hz: [Option<f32>; 2]) -> Vec<f32> {
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(FFT_FRAMES), planner.plan_fft_inverse(FFT_FRAMES));
    let taper: [f32; FFT_FRAMES] = std::array::from_fn(|frame| (PI * frame as f32 / FFT_FRAMES as f32).sin());
    let padded = [&[0.0; HOP_FRAMES], samples, &[0.0; FFT_FRAMES]].concat();
    let mut frame = [0.0; FFT_FRAMES];
    let mut scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
    let transform = |samples: &[f32]| {
        let mut spectrum = [Complex32::ZERO; BINS];
        frame = std::array::from_fn(|at| samples[at] * taper[at]);
        forward.process_with_scratch(&mut frame, &mut spectrum, &mut scratch).expect("the sizes are the plan's");
        spectrum
    };
    let spectra = Vec::from_iter(padded.windows(FFT_FRAMES).step_by(HOP_FRAMES).map(transform));
    let powers = smoothed_powers(&spectra);
    let is_background = |column: &usize| !sound.contains(&(column * HOP_FRAMES)) && powers[*column][BINS / 2] > 0.0;
    let in_db = |column: usize| powers[column].map(db_from_power);
    let background_db = Vec::from_iter((0..powers.len()).filter(is_background).step_by(2).map(in_db));
    let noise = match background_db.is_empty() {
        true => [0.0; BINS],
        false => quantiles_by_lane(&background_db, BACKGROUND_QUANTILE).map(|db| NOISE_MARGIN * power_from_db(db)),
    };
    let band_hz = band_hz[0].unwrap_or(0.0)..=band_hz[1].unwrap_or(f32::MAX);
    let bin_hz = RATE_HZ as f32 / FFT_FRAMES as f32;
    let scales: [f32; BINS] = std::array::from_fn(|bin| {
        (if band_hz.contains(&(bin as f32 * bin_hz)) { 1.0 } else { OUT_OF_BAND_GAIN }) / FFT_FRAMES as f32
    });
    let mut output = vec![0.0; padded.len()];
    for (column, (mut spectrum, powers)) in spectra.into_iter().zip(&powers).enumerate() {
        for bin in 0..BINS {
            spectrum[bin] *= scales[bin] * (1.0 - noise[bin] / (powers[bin] + f32::MIN_POSITIVE)).max(BACKGROUND_GAIN);
        }
        inverse
            .process_with_scratch(&mut spectrum, &mut frame, &mut scratch)
            .expect("the ends of the spectrum are real");
        let tapered = frame.iter().zip(&taper).map(|(sample, taper)| sample * taper);
        output[column * HOP_FRAMES..].iter_mut().zip(tapered).for_each(|(sum, sample)| *sum += sample);
    }
    output.drain(..HOP_FRAMES);
    output.truncate(samples.len());
    output
}

/// Each power is the mean of three columns and three bins.
fn smoothed_powers(spectra: &[[Complex32; BINS]]) -> Vec<[f32; BINS]> {
    let smoothed = |column: usize| {
        let near = &spectra[within_reach(column, 1, spectra.len())];
        let mut sums = [0.0; BINS + 2];
        near.iter()
            .for_each(|spectrum| sums[1..].iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum += bin.norm_sqr()));
        std::array::from_fn(|bin| (sums[bin] + sums[bin + 1] + sums[bin + 2]) / (3 * near.len()) as f32)
    };
    (0..spectra.len()).map(smoothed).collect()
}
