//! The fundamental frequency, from the autocorrelation of a box's band with that of the window divided out (Boersma, 1993).

use std::f32::consts::TAU;

use num_complex::Complex32;
use realfft::RealFftPlanner;

use super::spectrogram::{Spectrogram, read_channel};
use crate::base::Result;
use crate::dsp::statistics::quantile;
use crate::recording::Reader;

/// At most this many moments are looked at.
const MOMENTS: usize = 15;
/// They have at least this share of the loudest column's power.
const LOUD_SHARE: f64 = 0.1;
/// The window is this many times the spectrogram's, and must hold [`FEWEST_PERIODS`].
const WINDOW_FACTOR: usize = 2;
const FEWEST_PERIODS: usize = 3;
/// A bird's period is only a few samples, so the lags are worked out this much finer.
const LAGS_PER_FRAME: usize = 4;
/// A sound that repeats less well than this has no pitch.
const LEAST_CORRELATION: f32 = 0.7;
/// Every multiple of a period repeats as well as it does, so the first lag that comes this near to the best is taken.
const NEAR_BEST_SHARE: f32 = 0.9;

/// Some of `centres`, spread over those whose `powers` are high.
pub fn loud_centres(centres: &[u64], powers: &[f64]) -> Vec<u64> {
    let least = LOUD_SHARE * powers.iter().copied().fold(0.0, f64::max);
    let loud =
        Vec::from_iter(centres.iter().zip(powers).filter(|(_, power)| **power >= least).map(|(&centre, _)| centre));
    let count = loud.len().min(MOMENTS);
    (0..count).map(|moment| loud[(2 * moment + 1) * loud.len() / (2 * count)]).collect()
}

/// The median over `centres`, in hertz. NaN if fewer than half of them have a pitch.
pub fn of(reader: &mut Reader<f32>, run: usize, channel: usize, centres: &[u64], band: &Spectrogram) -> Result<f32> {
    let window = WINDOW_FACTOR * band.window_frames() as usize;
    let rate_hz = band.format.rate_hz as f32;
    // As much silence again keeps the lags from wrapping round.
    let size = 2 * window;
    let margin_hz = rate_hz / band.window_frames() as f32 / 2.0;
    let band_hz = band.hz_of(0) - margin_hz..=band.hz_of(band.bin_count() - 1) + margin_hz;
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(LAGS_PER_FRAME * size));
    let hann = Vec::from_iter((0..window).map(|frame| 0.5 - 0.5 * (TAU * frame as f32 / window as f32).cos()));
    let mut found_hz = Vec::new();
    for &centre in centres {
        let mut samples = read_channel(reader, run, channel, centre as i64 - window as i64 / 2, window)?;
        samples.iter_mut().zip(&hann).for_each(|(sample, weight)| *sample *= weight);
        samples.resize(size, 0.0);
        let (mut spectrum, mut powers, mut lags) =
            (forward.make_output_vec(), inverse.make_input_vec(), inverse.make_output_vec());
        forward.process(&mut samples, &mut spectrum).expect("buffers fit the plan");
        for (bin, value) in
            spectrum.iter().enumerate().filter(|(bin, _)| band_hz.contains(&(*bin as f32 * rate_hz / size as f32)))
        {
            powers[bin] = Complex32::from(value.norm_sqr());
        }
        inverse.process(&mut powers, &mut lags).expect("buffers fit the plan");
        let window_lags = LAGS_PER_FRAME * window;
        let of_window = |lag: usize| {
            let share = lag as f32 / window_lags as f32;
            (1.0 - share) * (2.0 + (TAU * share).cos()) / 3.0 + (TAU * share).sin() / TAU
        };
        let correlations =
            Vec::from_iter((0..window_lags / FEWEST_PERIODS).map(|lag| lags[lag] / lags[0] / of_window(lag)));
        found_hz.extend(period_lags(&correlations).map(|lags| rate_hz * LAGS_PER_FRAME as f32 / lags));
    }
    Ok(if !found_hz.is_empty() && 2 * found_hz.len() >= centres.len() {
        quantile(&mut found_hz, 0.5)
    } else {
        f32::NAN
    })
}

fn period_lags(correlations: &[f32]) -> Option<f32> {
    // The ripples on the slope down from lag 0 are no periods.
    let start = correlations.iter().position(|&correlation| correlation < 0.0)?;
    let peaks =
        (start + 1..).zip(correlations[start..].windows(3)).filter(|(_, near)| near[0] < near[1] && near[1] >= near[2]);
    let peaks = Vec::from_iter(peaks.map(|(lag, near)| {
        let offset = 0.5 * (near[0] - near[2]) / (near[0] - 2.0 * near[1] + near[2]);
        (lag as f32 + offset, near[1] - 0.25 * (near[0] - near[2]) * offset)
    }));
    let best = peaks.iter().map(|&(_, height)| height).reduce(f32::max).filter(|&best| best >= LEAST_CORRELATION)?;
    peaks.into_iter().find(|&(_, height)| height >= NEAR_BEST_SHARE * best.min(1.0)).map(|(lag, _)| lag)
}
