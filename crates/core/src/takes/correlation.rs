//! Checks an offset against the waveforms all along the overlap, and measures it finely.
//!
//! Another performance has no peak of correlation, and a repeated chorus has one in only part of the overlap.

use super::lag_line::{LagReading, fit_lag, inliers};
use super::matching::{Coverage, Match, ONE_SOURCE_TOLERANCE_SECS};
use super::sketch::Sketch;
use super::waveform_repeats::RepeatSearch;
use super::window_correlation::{FFT_SIZE, MIN_PEAK_DEVIATIONS, PhaseTransform, REACH_FRAMES, WINDOW_SECS};
use crate::base::Span;

const MAX_WINDOWS: usize = 16;
const TOLERANCE_SECS: f64 = 0.002;
pub const MAX_DRIFT: f64 = 600e-6;
/// The share of the windows whose lags must lie on one line.
const MIN_SHARE: f32 = 0.6;
/// With this share, and both ends, there is no sign of a pause.
const WHOLE_SHARE: f32 = 0.85;
/// A drift of 20 ppm moves the lag by one frame in this time.
const SHORTEST_FOR_DRIFT_SECS: f64 = 12.0;

pub struct Correlator {
    transform: PhaseTransform,
    repeats: RepeatSearch,
}

impl Correlator {
    pub fn new() -> Self {
        Self { transform: PhaseTransform::new(FFT_SIZE), repeats: RepeatSearch::new() }
    }

    /// The match at which the two times are the same moment, if the waveforms bear any of it out. Its `takes` are not set.
    pub fn check(&self, takes: [&Sketch; 2], anchor_secs: [f64; 2]) -> Option<Match> {
        self.check_within(takes, Span::new(0.0, takes[0].duration_secs()), anchor_secs)
    }

    /// Checks only `span` of the first take, and gives a match that covers no more.
    pub fn check_within(&self, [a, b]: [&Sketch; 2], span: Span, [anchor_secs, other_secs]: [f64; 2]) -> Option<Match> {
        let start_secs = (anchor_secs - other_secs).max(span.start_secs);
        let end_secs = span.end_secs.min(a.duration_secs()).min(b.duration_secs() + anchor_secs - other_secs);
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
        } else if !self.repeats.are_unique([a, b], Span::new(start_secs, end_secs), &on_line) {
            Coverage::Repeats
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

    /// Measures the lag near `lag_secs` in the window around `secs` of the first take. `None` where either take is silent.
    fn measure_lag(&self, takes: [&Sketch; 2], secs: f64, lag_secs: f64) -> Option<LagReading> {
        Some(self.transform.correlate(takes, secs, lag_secs)?.peak_near(lag_secs, REACH_FRAMES))
    }
}
