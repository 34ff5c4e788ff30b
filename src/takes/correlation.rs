//! Checks an offset against the waveforms all along the overlap, and measures it finely.
//!
//! Phase-weighted cross-correlation (GCC-PHAT) peaks only for the very same sound. Another
//! performance has no peak, and a repeated chorus has one in only part of the overlap.

use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::lag_line::{LagReading, fit_lag, inliers};
use super::matching::{Coverage, Match, ONE_SOURCE_TOLERANCE_SECS};
use super::sketch::{RATE_HZ, Sketch};
use crate::base::Span;
use crate::dsp::bands::sum_of;
use crate::dsp::features::peak_bin;

const FFT_SIZE: usize = 16_384;
/// The length of each take's window. The rest of the FFT is zero padding, which leaves room for the lag.
const WINDOW_FRAMES: usize = 14_000;
const WINDOW_SECS: f64 = WINDOW_FRAMES as f64 / RATE_HZ as f64;
/// How far to each side of the expected lag the peak is looked for.
const REACH_FRAMES: usize = 800;
const MAX_WINDOWS: usize = 16;
const LOWEST_BIN: usize = 80 * FFT_SIZE / RATE_HZ;
/// The least height of a peak, in standard deviations of the correlation around it.
const MIN_PEAK_DEVIATIONS: f32 = 5.0;
const TOLERANCE_SECS: f64 = 0.002;
const MAX_DRIFT: f64 = 600e-6;
/// The share of the windows whose lags must lie on one line.
const MIN_SHARE: f32 = 0.6;
/// With this share, and both ends, there is no sign of a pause.
const WHOLE_SHARE: f32 = 0.85;
/// A drift of 20 ppm moves the lag by one frame in this time.
const SHORTEST_FOR_DRIFT_SECS: f64 = 12.0;

pub struct Correlator {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl Correlator {
    pub fn new() -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(FFT_SIZE), inverse: planner.plan_fft_inverse(FFT_SIZE) }
    }

    /// The match at which the two times are the same moment, if the waveforms bear any of it out. Its `takes` are not set.
    pub fn check(&self, [a, b]: [&Sketch; 2], [anchor_secs, other_secs]: [f64; 2]) -> Option<Match> {
        let start_secs = (anchor_secs - other_secs).max(0.0);
        let end_secs = a.duration_secs().min(b.duration_secs() + anchor_secs - other_secs);
        let count = (((end_secs - start_secs) / WINDOW_SECS) as usize).clamp(1, MAX_WINDOWS);
        let mut times: Vec<f64> =
            (0..count).map(|at| start_secs + (end_secs - start_secs) * (at as f64 + 0.5) / count as f64).collect();
        // Outward from the landmarks, so that each lag is near one that is known however far the clocks drift.
        times.sort_by(|x, y| (x - anchor_secs).abs().total_cmp(&(y - anchor_secs).abs()));
        let mut readings = Vec::<LagReading>::new();
        let mut tried_secs = Vec::new();
        for secs in times {
            let nearest = readings.iter().min_by(|x, y| (x.secs - secs).abs().total_cmp(&(y.secs - secs).abs()));
            let Some(reading) =
                self.measure_lag([a, b], secs, nearest.map_or(other_secs - anchor_secs, |reading| reading.lag_secs))
            else {
                continue;
            };
            readings.extend((reading.deviations >= MIN_PEAK_DEVIATIONS).then_some(reading));
            tried_secs.push(secs);
            if tried_secs.len() >= 4 && 3 * readings.len() < tried_secs.len() {
                break;
            }
        }
        tried_secs.sort_by(f64::total_cmp);
        let on_line = inliers(&readings, TOLERANCE_SECS, MAX_DRIFT);
        let share = on_line.len() as f32 / tried_secs.len().max(1) as f32;
        let deviations = on_line.iter().map(|reading| reading.deviations).sum::<f32>();
        if deviations < 1.6 * MIN_PEAK_DEVIATIONS {
            return None;
        }
        let is_on_line = |secs: Option<&f64>| on_line.iter().any(|reading| Some(&reading.secs) == secs);
        // One or two windows have no line to vouch for them.
        let coverage = if share < MIN_SHARE || deviations < 3.2 * MIN_PEAK_DEVIATIONS {
            Coverage::Part
        } else if share >= WHOLE_SHARE && is_on_line(tried_secs.first()) && is_on_line(tried_secs.last()) {
            Coverage::Whole
        } else {
            Coverage::Most
        };
        let lag_secs = fit_lag(&on_line, SHORTEST_FOR_DRIFT_SECS);
        Some(Match {
            takes: [0; 2],
            coverage,
            tolerance_secs: ONE_SOURCE_TOLERANCE_SECS,
            anchors_secs: [start_secs, end_secs].map(|secs| [secs, secs + lag_secs(secs)]),
            strength: share * share * deviations / on_line.len() as f32 * (end_secs - start_secs).sqrt() as f32,
            agreement: on_line.iter().map(|reading| reading.height).sum::<f32>() / tried_secs.len() as f32,
        })
    }

    /// The windows of the overlap, in the first take's time, in which the waveforms peak near `lag_secs`.
    pub fn agreeing_spans(&self, takes: [&Sketch; 2], lag_secs: f64) -> Vec<Span> {
        let windows = (0..(takes[0].duration_secs() / WINDOW_SECS) as usize)
            .map(|at| Span::new(0.0, WINDOW_SECS).shifted(at as f64 * WINDOW_SECS));
        let agrees = |window: &Span| {
            self.measure_lag(takes, window.middle_secs(), lag_secs)
                .is_some_and(|reading| reading.deviations >= MIN_PEAK_DEVIATIONS)
        };
        windows.filter(agrees).collect()
    }

    /// Measures the lag near `lag_secs` in the window around `secs` of `a`. `None` where either take is silent.
    fn measure_lag(&self, [a, b]: [&Sketch; 2], secs: f64, lag_secs: f64) -> Option<LagReading> {
        let first = ((secs - WINDOW_SECS / 2.0) * RATE_HZ as f64) as i64;
        let lag = (lag_secs * RATE_HZ as f64).round() as i64;
        let reference = self.spectrum(a, first)?;
        let mut cross = self.spectrum(b, first + lag)?;
        for (cross, reference) in cross.iter_mut().zip(reference) {
            let product = *cross * reference.conj();
            *cross = product / (product.norm_sqr() + 1e-6).sqrt();
        }
        cross[..LOWEST_BIN].fill(Complex32::ZERO);
        cross[FFT_SIZE / 2] = Complex32::ZERO;
        let mut correlation = self.inverse.make_output_vec();
        self.inverse.process(&mut cross, &mut correlation).expect("the buffers fit the plan");
        correlation.rotate_right(REACH_FRAMES);
        // A microphone may be wired the other way round.
        let power: Vec<f32> = correlation[..2 * REACH_FRAMES].iter().map(|value| value * value).collect();
        let peak = (1..power.len() - 1).max_by(|&x, &y| power[x].total_cmp(&power[y]))?;
        Some(LagReading {
            secs,
            lag_secs: (lag as f64 + f64::from(peak_bin(&power, peak)) - REACH_FRAMES as f64) / RATE_HZ as f64,
            height: power[peak - 1..=peak + 1].iter().sum::<f32>().sqrt() / FFT_SIZE as f32,
            deviations: (power[peak] * power.len() as f32 / (sum_of(&power, |value| value) - power[peak]).max(1e-3))
                .sqrt(),
        })
    }

    /// The FFT of the window that starts at frame `first`, or `None` if it is silent. The window's ends are faded, or
    /// the two takes' edges would match each other.
    fn spectrum(&self, sketch: &Sketch, first: i64) -> Option<Vec<Complex32>> {
        const FADE_FRAMES: f32 = 1000.0;
        let [start, end] =
            [first, first + WINDOW_FRAMES as i64].map(|frame| (frame.max(0) as usize).min(sketch.sound.len()));
        let sound = &sketch.sound[start..end];
        let mut input = vec![0.0; FFT_SIZE];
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
}
