//! Tells sound that happened once from sound that repeats, by the waveforms.
//!
//! Strangers share a waveform if their recorders tick alike, or their music is made of the same samples. But that fits as
//! well a beat earlier or later, whereas an event fits at one lag alone.

use super::lag_line::LagReading;
use super::sketch::{RATE_HZ, Sketch};
use super::window_correlation::{FFT_SIZE, PhaseTransform, WINDOW_FRAMES, WINDOW_SECS, frames_from_secs, window_start};
use crate::base::Span;
use crate::dsp::decibels::db_from_power;

const LONG_FFT_SIZE: usize = 1 << 17;
/// A window is looked for in this many frames of the other take: 29 s, which leaves it room to overhang either end.
const SEARCHED_FRAMES: usize = LONG_FFT_SIZE - WINDOW_FRAMES;
/// A peak within 0.25 s of the lag may be an echo or another source, and is no repeat.
const ECHO_FRAMES: i64 = 1000;
/// The lag may drift by this much between a window and its repeat.
const DRIFT_FRAMES: usize = 16;
/// A window is clearly unique if its peak is this many times as high as that at any other lag.
const CLEAR_LEAD: f32 = 2.5;
/// A window with no other to vouch for it must lead by more, since one tick may fall in a lull.
const LONE_WINDOW_LEAD: f32 = 4.0;
/// In music that is mostly loops a window leads by little, as a repeat does where the noise dips. From this lead on, its
/// excess over the repeat decides.
const SLIGHT_LEAD: f32 = 1.15;
const MIN_UNIQUE_WINDOWS: usize = 2;
/// The excess of a pure repeat stays within this, apart from noise.
const LEAST_EXCESS_DB: f32 = 0.5;
/// Two standard deviations of the excess, for peaks that are one deviation high. It falls as they rise.
const CHANCE_EXCESS_DB: f32 = 17.0;
/// A peak's height is taken over this many frames to each side, or it would depend on where it falls between two.
const PEAK_FRAMES: usize = 3;

/// Where else in the second take a window of the first fits.
struct Rival {
    /// The height of the window's own peak over that of the highest at any other lag.
    lead: f32,
    /// By how much the lag is longer at a repeat that both takes hold, if there is one about as high as any.
    shift_secs: Option<f64>,
}

pub struct RepeatSearch {
    long: PhaseTransform,
    short: PhaseTransform,
}

impl RepeatSearch {
    pub fn new() -> Self {
        Self { long: PhaseTransform::new(LONG_FFT_SIZE), short: PhaseTransform::new(FFT_SIZE) }
    }

    /// Whether the windows of `readings` share more than what repeats. `overlap` is in the first take's time.
    pub fn are_unique(&self, takes: [&Sketch; 2], overlap: Span, readings: &[LagReading]) -> bool {
        let clear_lead = if readings.len() == 1 { LONE_WINDOW_LEAD } else { CLEAR_LEAD };
        let is_unique = |reading: &&LagReading| {
            let Some(Rival { lead, shift_secs }) = self.rival(takes, overlap, reading) else { return false };
            let least_excess_db = LEAST_EXCESS_DB + CHANCE_EXCESS_DB / reading.deviations;
            let exceeds = |secs: f64| self.excess_db(takes, reading, secs).is_some_and(|db| db > least_excess_db);
            lead >= clear_lead || (lead >= SLIGHT_LEAD && readings.len() > 1 && shift_secs.is_some_and(exceeds))
        };
        let needed = MIN_UNIQUE_WINDOWS.min(readings.len());
        readings.iter().filter(is_unique).take(needed).count() == needed
    }

    /// `None` where either take is silent.
    fn rival(&self, [a, b]: [&Sketch; 2], overlap: Span, reading: &LagReading) -> Option<Rival> {
        let first = window_start(reading.secs);
        let other_first = first + frames_from_secs(reading.lag_secs);
        let last_start = b.sound.len().saturating_sub(SEARCHED_FRAMES) as i64;
        let searched_first = (other_first - (SEARCHED_FRAMES - WINDOW_FRAMES) as i64 / 2).clamp(0, last_start);
        let window = self.long.spectrum(a, first, WINDOW_FRAMES)?;
        let mut values = self.long.cross_correlation(&window, self.long.spectrum(b, searched_first, SEARCHED_FRAMES)?);
        values.rotate_right(WINDOW_FRAMES);
        let first_shift = searched_first - other_first - WINDOW_FRAMES as i64;
        let shifts_in_overlap = frames_from_secs(overlap.start_secs - reading.secs + WINDOW_SECS / 2.0)
            ..frames_from_secs(overlap.end_secs - reading.secs - WINDOW_SECS / 2.0);
        let mut at_lag = 0f32;
        let mut elsewhere = 1e-3f32;
        let mut in_overlap = (0.0, 0);
        for (shift, near) in (first_shift + 1..).zip(values.windows(3)) {
            // Three values hold most of a peak's power, wherever it falls between two frames.
            let power = near[0] * near[0] + near[1] * near[1] + near[2] * near[2];
            if shift.abs() <= DRIFT_FRAMES as i64 {
                at_lag = at_lag.max(power);
            } else if shift.abs() > ECHO_FRAMES {
                elsewhere = elsewhere.max(power);
                if power > in_overlap.0 && shifts_in_overlap.contains(&shift) {
                    in_overlap = (power, shift);
                }
            }
        }
        let shift_secs = (in_overlap.0 >= elsewhere / 2.0).then(|| in_overlap.1 as f64 / RATE_HZ as f64);
        Some(Rival { lead: (at_lag / elsewhere).sqrt(), shift_secs })
    }

    /// By how much a window and its repeat `shift_secs` later correlate more with the other take's two in order than
    /// crosswise. It is 0 dB if only the repeat is shared, however well each of the four windows hears that.
    fn excess_db(&self, takes: [&Sketch; 2], reading: &LagReading, shift_secs: f64) -> Option<f32> {
        let height = |first_shift_secs: f64, second_shift_secs: f64| {
            let lag_secs = reading.lag_secs + second_shift_secs - first_shift_secs;
            let correlation = self.short.correlate(takes, reading.secs + first_shift_secs, lag_secs)?;
            let peak = correlation.around(correlation.peak_near(lag_secs, DRIFT_FRAMES).lag_secs, PEAK_FRAMES);
            Some(peak.iter().map(|value| value * value).sum::<f32>().sqrt())
        };
        let in_order = height(0.0, 0.0)? * height(shift_secs, shift_secs)?;
        Some(db_from_power(in_order / (height(0.0, shift_secs)? * height(shift_secs, 0.0)?).max(1e-9)))
    }
}
