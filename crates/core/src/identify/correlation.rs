//! How alike a stretch of the broadcast and a track are along a line: the correlation of their whitened spectrograms.
//!
//! Only changes in level count. The same recording then gives about 0.5, and other music nearly 0.

use std::array::from_fn;

use super::line::Line;
use super::whitened::{BINS, BINS_PER_OCTAVE, ROWS_PER_SEC, Row, without_sustained};
use crate::base::Span;
use crate::dsp::bands::sum_of;
use crate::dsp::vectorised;

/// A library holds this many rows of signs for each second of a track.
pub const SIGN_ROWS_PER_SEC: f64 = ROWS_PER_SEC / 2.0;
/// A change smaller than this, relative to its row's RMS, is stored as no change.
const MIN_CHANGE: f32 = 0.8;
/// The RMS of a row of signs, which follows from [`MIN_CHANGE`].
const SIGNS_RMS: f32 = 0.58;
/// The RMS that the broadcast's rows are scaled to, in steps of an `i8`.
const BROADCAST_RMS: f32 = 24.0;
/// Added to a row's RMS before scaling, so that a row with almost no change stays small.
const RMS_FLOOR_DB: f32 = 0.04;

pub type Levels = [i8; BINS];

/// The changes in level: each row less its moving mean, summed with the next, and scaled to an RMS of 1.
fn changes(whitened: &[Row]) -> impl Iterator<Item = Row> {
    let rows = without_sustained(whitened, 10, 1.0);
    (1..rows.len()).map(move |at| {
        let row: Row = from_fn(|bin| rows[at - 1][bin] + rows[at][bin]);
        let scale = ((sum_of(&row, |value| value * value) / BINS as f32).sqrt() + RMS_FLOOR_DB).recip();
        row.map(|value| value * scale)
    })
}

/// For each bin of every other row: 1 if its level is rising, −1 if it is falling, and otherwise 0.
pub fn signs_of(whitened: &[Row]) -> Vec<Levels> {
    let sign = |change: f32| i8::from(change > MIN_CHANGE) - i8::from(change < -MIN_CHANGE);
    changes(whitened).step_by(2).map(|row| row.map(sign)).collect()
}

/// The changes in level in a stretch of the broadcast, resampled for one tempo.
pub struct BroadcastChanges {
    pub tempo: f64,
    start_secs: f64,
    rows: Vec<Levels>,
}

impl BroadcastChanges {
    pub fn of(whitened: &[Row], start_secs: f64, tempo: f64) -> Self {
        let level = |change: f32| (change * BROADCAST_RMS).clamp(-2.5 * BROADCAST_RMS, 2.5 * BROADCAST_RMS) as i8;
        Self { tempo, start_secs, rows: changes(whitened).map(|row| row.map(level)).collect() }
    }

    /// The correlation at each of the track's rows that falls within `span`, with its time in the broadcast.
    pub fn along<'a>(&'a self, signs: &'a [Levels], line: Line, span: Span) -> impl Iterator<Item = (f64, f32)> + 'a {
        let row_at = |secs: f64| ((line.track_secs_at(secs) * SIGN_ROWS_PER_SEC).round() as usize).min(signs.len());
        let shift = (line.pitch.log2() * BINS_PER_OCTAVE).round() as isize;
        (row_at(span.start_secs)..row_at(span.end_secs)).map(move |row| {
            let secs = line.secs_at((row as f64 + 0.5) / SIGN_ROWS_PER_SEC);
            let place = ((secs - self.start_secs) * self.tempo * ROWS_PER_SEC - 1.0).max(0.0);
            let original = &signs[row][(-shift).max(0) as usize..];
            let before = place as usize;
            let share = place.fract() as f32;
            let product =
                |at: usize| self.rows.get(at).map_or(0.0, |levels| dot(&levels[shift.max(0) as usize..], original));
            (
                secs,
                ((1.0 - share) * product(before) + share * product(before + 1))
                    / (BROADCAST_RMS * SIGNS_RMS * BINS as f32),
            )
        })
    }

    /// The correlation summed over `span`, in seconds of a perfect match.
    pub fn total(&self, signs: &[Levels], line: Line, span: Span) -> f32 {
        self.along(signs, line, span).map(|(_, correlation)| correlation).sum::<f32>()
            / (SIGN_ROWS_PER_SEC * line.tempo) as f32
    }

    /// The best line near `line` for `span`, found by hill climbing, with its total correlation.
    pub fn fitted(&self, signs: &[Levels], line: Line, span: Span) -> (Line, f32) {
        let secs = span.middle_secs();
        let line = Line { secs, track_secs: line.track_secs_at(secs), ..line };
        let mut best = (line, self.total(signs, line, span));
        for step_secs in [0.1, 0.04, 0.015] {
            // A bound on the steps keeps the tempo near the one that these rows were made for.
            for _ in 0..6 {
                let before = best.0;
                for sign in [-1.0, 1.0] {
                    let tempo_change = sign * 2.0 * step_secs / span.length_secs().max(10.0);
                    let pitch = transposed(before, sign).pitch;
                    let moves = [
                        Line { track_secs: before.track_secs + sign * step_secs, ..before },
                        Line { tempo: before.tempo * (1.0 + tempo_change), ..before },
                        Line { pitch, ..before },
                    ];
                    for line in moves {
                        let total = self.total(signs, line, span);
                        if total > best.1 {
                            best = (line, total);
                        }
                    }
                }
                if best.0 == before {
                    break;
                }
            }
        }
        best
    }

    /// The pitch factor to a fraction of a bin, by parabolic interpolation of the total correlation.
    pub fn exact_pitch(&self, signs: &[Levels], line: Line, span: Span) -> f64 {
        let [under, middle, over] =
            [-1.0, 0.0, 1.0].map(|bins| f64::from(self.total(signs, transposed(line, bins), span)));
        transposed(line, (0.5 * (over - under) / (2.0 * middle - under - over).max(1e-6)).clamp(-0.5, 0.5)).pitch
    }
}

fn transposed(line: Line, bins: f64) -> Line {
    Line { pitch: line.pitch * (bins / BINS_PER_OCTAVE).exp2(), ..line }
}

vectorised! {
    fn dot(heard: &[i8], signs: &[i8]) -> f32 {
        // The sum of 256 levels of at most 60 fits in an `i16`.
        f32::from(heard.iter().zip(signs).fold(0i16, |sum, (&a, &b)| sum.wrapping_add(i16::from(a).wrapping_mul(i16::from(b)))))
    }
}
