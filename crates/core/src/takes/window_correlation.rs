//! Phase-weighted cross-correlation (GCC-PHAT) of one window of two takes' sketches. It peaks only for the very same sound.

use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::lag_line::LagReading;
use super::sketch::{RATE_HZ, Sketch};
use crate::dsp::bands::sum_of;
use crate::dsp::features::peak_bin;

pub const FFT_SIZE: usize = 16_384;
/// The length of each take's window. The rest of the FFT is zero padding, which leaves room for the lag.
pub const WINDOW_FRAMES: usize = 14_000;
pub const WINDOW_SECS: f64 = WINDOW_FRAMES as f64 / RATE_HZ as f64;
/// A peak is measured against the correlation this far to each side of the expected lag: 0.2 s.
pub const REACH_FRAMES: usize = 800;
/// The least height of a peak, in standard deviations of the correlation around it.
pub const MIN_PEAK_DEVIATIONS: f32 = 5.0;
const LOWEST_HZ: usize = 80;

pub fn frames_from_secs(secs: f64) -> i64 {
    (secs * RATE_HZ as f64).round() as i64
}

/// The first frame of the window around `secs`.
pub fn window_start(secs: f64) -> i64 {
    frames_from_secs(secs - WINDOW_SECS / 2.0)
}

/// The FFT of one size, between a sketch's sound and its phases.
pub struct PhaseTransform {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl PhaseTransform {
    pub fn new(fft_size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(fft_size), inverse: planner.plan_fft_inverse(fft_size) }
    }

    /// Correlates the window around `secs` of the first take with that `lag_secs` later in the second. `None` where
    /// either is silent.
    pub fn correlate(&self, [a, b]: [&Sketch; 2], secs: f64, lag_secs: f64) -> Option<WindowCorrelation> {
        let first = window_start(secs);
        let lag_frames = frames_from_secs(lag_secs);
        let reference = self.spectrum(a, first, WINDOW_FRAMES)?;
        let values = self.cross_correlation(&reference, self.spectrum(b, first + lag_frames, WINDOW_FRAMES)?);
        Some(WindowCorrelation { secs, lag_frames, values })
    }

    /// The FFT of `frames` frames from `first` on, or `None` if they are silent. Their ends are faded, or the two takes'
    /// edges would match each other.
    pub fn spectrum(&self, sketch: &Sketch, first: i64, frames: usize) -> Option<Vec<Complex32>> {
        const FADE_FRAMES: f32 = 1000.0;
        let [start, end] = [first, first + frames as i64].map(|frame| (frame.max(0) as usize).min(sketch.sound.len()));
        let sound = &sketch.sound[start..end];
        let mut input = self.forward.make_input_vec();
        for (at, (input, &sample)) in
            input.iter_mut().skip((start as i64 - first).max(0) as usize).zip(sound).enumerate()
        {
            let share = (at.min(sound.len() - at) as f32 / FADE_FRAMES).min(1.0);
            *input = f32::from(sample) * share * share * (3.0 - 2.0 * share);
        }
        let mut output = self.forward.make_output_vec();
        let is_heard = sum_of(&input, |sample| sample * sample) > 100.0 * RATE_HZ as f32;
        is_heard
            .then(|| self.forward.process(&mut input, &mut output).expect("the buffers fit the plan"))
            .map(|()| output)
    }

    /// The correlation of two spectra, for each number of frames by which `other` is later. It is circular.
    pub fn cross_correlation(&self, reference: &[Complex32], mut other: Vec<Complex32>) -> Vec<f32> {
        other.iter_mut().zip(reference).for_each(|(other, reference)| *other *= reference.conj());
        self.whitened(other)
    }

    /// The signal that has the phases of `spectrum` and the same level at all frequencies.
    pub fn whitened(&self, mut spectrum: Vec<Complex32>) -> Vec<f32> {
        let fft_size = self.inverse.len();
        spectrum.iter_mut().for_each(|bin| *bin /= (bin.norm_sqr() + 1e-6).sqrt());
        spectrum[..LOWEST_HZ * fft_size / RATE_HZ].fill(Complex32::ZERO);
        spectrum[fft_size / 2] = Complex32::ZERO;
        let mut signal = self.inverse.make_output_vec();
        self.inverse.process(&mut spectrum, &mut signal).expect("the buffers fit the plan");
        signal
    }
}

pub struct WindowCorrelation {
    /// The window's middle, in the first take.
    secs: f64,
    /// The lag of the first of `values`, which are circular.
    lag_frames: i64,
    values: Vec<f32>,
}

impl WindowCorrelation {
    /// The values from `reach_frames` before `lag_secs` to as many after it.
    pub fn around(&self, lag_secs: f64, reach_frames: usize) -> Vec<f32> {
        let first = frames_from_secs(lag_secs) - self.lag_frames - reach_frames as i64;
        let value = |at: i64| self.values[at.rem_euclid(FFT_SIZE as i64) as usize];
        (first..=first + 2 * reach_frames as i64).map(value).collect()
    }

    /// The highest peak of either sign within `reach_frames` of `lag_secs`. A microphone may be wired the other way round.
    pub fn peak_near(&self, lag_secs: f64, reach_frames: usize) -> LagReading {
        let middle = REACH_FRAMES.max(reach_frames) + 1;
        let power = Vec::from_iter(self.around(lag_secs, middle).into_iter().map(|value| value * value));
        let peak = (middle - reach_frames..=middle + reach_frames)
            .max_by(|&x, &y| power[x].total_cmp(&power[y]))
            .unwrap_or(middle);
        let shift_frames = f64::from(peak_bin(&power, peak)) - middle as f64;
        LagReading {
            secs: self.secs,
            lag_secs: (frames_from_secs(lag_secs) as f64 + shift_frames) / RATE_HZ as f64,
            height: power[peak - 1..=peak + 1].iter().sum::<f32>().sqrt() / FFT_SIZE as f32,
            deviations: (power[peak] * power.len() as f32 / (sum_of(&power, |value| value) - power[peak]).max(1e-3))
                .sqrt(),
        }
    }
}
