//! Checks an offset against the waveforms all along the overlap, and measures it finely.
//!
//! Phase-weighted cross-correlation peaks only for the very same sound. Another performance has no peak, and a
//! repeated chorus has one in only part of the overlap.

use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::Match;
use super::index::Vote;
use super::sketch::{RATE_HZ, Sketch};
use crate::dsp::bands::sum_of;
use crate::dsp::features::peak_bin;

const SIZE: usize = 16_384;
/// Each side's window. The rest of the transform is room for the lag.
const WINDOW_FRAMES: usize = 14_000;
const WINDOW_SECS: f64 = WINDOW_FRAMES as f64 / RATE_HZ as f64;
const REACH_FRAMES: usize = 800;
const MOST_WINDOWS: usize = 16;
const LOWEST_BIN: usize = 80 * SIZE / RATE_HZ;
/// In deviations of the correlation around it.
const LEAST_PEAK: f32 = 5.0;
const TOLERANCE_SECS: f64 = 0.002;
const MOST_DRIFT: f64 = 600e-6;
const LEAST_SHARE: f32 = 0.6;
/// A drift of 20 ppm moves the lag by one frame in this time.
const SHORTEST_FOR_DRIFT_SECS: f64 = 12.0;

#[derive(Clone, Copy)]
struct Reading {
    /// In the first take.
    secs: f64,
    /// To be added to give the time in the second.
    lag_secs: f64,
    height: f32,
    deviations: f32,
}

pub struct Correlator {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl Correlator {
    pub fn new() -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(SIZE), inverse: planner.plan_fft_inverse(SIZE) }
    }

    pub fn check(&self, sketches: &[Sketch], vote: &Vote) -> Option<Match> {
        let ([a, b], [anchor_secs, other_secs]) = (vote.takes.map(|take| &sketches[take]), vote.anchor_secs);
        let (start_secs, end_secs) =
            ((anchor_secs - other_secs).max(0.0), a.duration_secs().min(b.duration_secs() + anchor_secs - other_secs));
        let count = (((end_secs - start_secs) / WINDOW_SECS) as usize).clamp(1, MOST_WINDOWS);
        let mut times: Vec<f64> =
            (0..count).map(|at| start_secs + (end_secs - start_secs) * (at as f64 + 0.5) / count as f64).collect();
        // Outward from the landmarks, so that each lag is near one that is known however far the clocks drift.
        times.sort_by(|x, y| (x - anchor_secs).abs().total_cmp(&(y - anchor_secs).abs()));
        let (mut readings, mut tried) = (Vec::<Reading>::new(), 0);
        for secs in times {
            let nearest = readings.iter().min_by(|x, y| (x.secs - secs).abs().total_cmp(&(y.secs - secs).abs()));
            let Some(reading) = self.read([a, b], secs, nearest.map_or(other_secs - anchor_secs, |own| own.lag_secs))
            else {
                continue;
            };
            readings.extend((reading.deviations >= LEAST_PEAK).then_some(reading));
            tried += 1;
            if tried >= 4 && 3 * readings.len() < tried {
                return None;
            }
        }
        let on_line = straightest(&readings);
        let (share, deviations) =
            (on_line.len() as f32 / tried.max(1) as f32, on_line.iter().map(|own| own.deviations).sum::<f32>());
        // One or two windows have no line to vouch for them.
        if share < LEAST_SHARE || deviations < 3.2 * LEAST_PEAK {
            return None;
        }
        let lag_secs = fitted(&on_line);
        Some(Match {
            takes: vote.takes,
            anchors_secs: [start_secs, end_secs].map(|secs| [secs, secs + lag_secs(secs)]),
            strength: share * share * deviations / on_line.len() as f32 * (end_secs - start_secs).sqrt() as f32,
            agreement: on_line.iter().map(|own| own.height).sum::<f32>() / tried as f32,
        })
    }

    /// `None` where either is silent.
    fn read(&self, [a, b]: [&Sketch; 2], secs: f64, lag_secs: f64) -> Option<Reading> {
        let (first, lag) =
            (((secs - WINDOW_SECS / 2.0) * RATE_HZ as f64) as i64, (lag_secs * RATE_HZ as f64).round() as i64);
        let (own, mut cross) = (self.spectrum(a, first)?, self.spectrum(b, first + lag)?);
        for (cross, own) in cross.iter_mut().zip(own) {
            let product = *cross * own.conj();
            *cross = product / (product.norm_sqr() + 1e-6).sqrt();
        }
        cross[..LOWEST_BIN].fill(Complex32::ZERO);
        cross[SIZE / 2] = Complex32::ZERO;
        let mut correlation = self.inverse.make_output_vec();
        self.inverse.process(&mut cross, &mut correlation).expect("the buffers fit the plan");
        correlation.rotate_right(REACH_FRAMES);
        // A microphone may be wired the other way round.
        let power: Vec<f32> = correlation[..2 * REACH_FRAMES].iter().map(|own| own * own).collect();
        let peak = (1..power.len() - 1).max_by(|&x, &y| power[x].total_cmp(&power[y]))?;
        Some(Reading {
            secs,
            lag_secs: (lag as f64 + f64::from(peak_bin(&power, peak)) - REACH_FRAMES as f64) / RATE_HZ as f64,
            height: power[peak - 1..=peak + 1].iter().sum::<f32>().sqrt() / SIZE as f32,
            deviations: (power[peak] * power.len() as f32 / (sum_of(&power, |own| own) - power[peak]).max(1e-3)).sqrt(),
        })
    }

    /// Its ends are faded, or the two windows' edges would match each other.
    fn spectrum(&self, sketch: &Sketch, first: i64) -> Option<Vec<Complex32>> {
        const FADE_FRAMES: f32 = 1000.0;
        let [start, end] =
            [first, first + WINDOW_FRAMES as i64].map(|frame| (frame.max(0) as usize).min(sketch.sound.len()));
        let (sound, mut input) = (&sketch.sound[start..end], vec![0.0; SIZE]);
        for (at, (input, &sample)) in
            input.iter_mut().skip((start as i64 - first).max(0) as usize).zip(sound).enumerate()
        {
            let share = (at.min(sound.len() - at) as f32 / FADE_FRAMES).min(1.0);
            *input = f32::from(sample) * share * share * (3.0 - 2.0 * share);
        }
        let mut output = self.forward.make_output_vec();
        let is_heard = sum_of(&input, |own| own * own) > 100.0 * RATE_HZ as f32;
        is_heard
            .then(|| self.forward.process(&mut input, &mut output).expect("the buffers fit the plan"))
            .map(|()| output)
    }
}

/// The most readings that lie on one line, of a slope that clocks can have.
fn straightest(readings: &[Reading]) -> Vec<Reading> {
    let on_line = |(a, b): (&Reading, &Reading)| {
        let drift = ((b.lag_secs - a.lag_secs) / (b.secs - a.secs + 1e-9)).clamp(-MOST_DRIFT, MOST_DRIFT);
        readings
            .iter()
            .filter(|own| (own.lag_secs - a.lag_secs - drift * (own.secs - a.secs)).abs() <= TOLERANCE_SECS)
            .copied()
            .collect::<Vec<_>>()
    };
    let pairs = readings.iter().enumerate().flat_map(|(at, a)| readings[at..].iter().map(move |b| (a, b)));
    pairs.map(on_line).max_by_key(Vec::len).unwrap_or_default()
}

/// The lag at any time, by least squares.
fn fitted(readings: &[Reading]) -> impl Fn(f64) -> f64 + use<> {
    let mean = |term: &dyn Fn(&Reading) -> f64| readings.iter().map(term).sum::<f64>() / readings.len() as f64;
    let (secs, lag_secs) = (mean(&|own| own.secs), mean(&|own| own.lag_secs));
    let variance = mean(&|own| (own.secs - secs).powi(2));
    let is_long = 12.0 * variance >= SHORTEST_FOR_DRIFT_SECS.powi(2);
    let drift = if is_long { mean(&|own| (own.secs - secs) * (own.lag_secs - lag_secs)) / variance } else { 0.0 };
    move |at_secs| lag_secs + drift * (at_secs - secs)
}
