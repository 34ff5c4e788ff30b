//! A spectrogram in which a change of pitch is a shift and a change of tempo a stretch.
//!
//! Frequency is logarithmic, and each level is taken against its surroundings, so that loudness, equalisers and
//! compressors drop out. Libraries hold what is made from it: a change here needs a new library version.

use std::array::from_fn;

use crate::analysis::Scanner;
use crate::base::Span;
use crate::dsp::decibels::db_from_power;
use crate::dsp::features::highest;
use crate::dsp::running::{add_scaled, within_reach};

pub const BINS: usize = 256;
pub const BINS_PER_OCTAVE: f64 = 36.0;
const LOWEST_HZ: f64 = 55.0;
/// Rows for each second of a track's own time.
pub const ROWS_PER_SEC: f64 = 20.0;
const WINDOW_SECS: f64 = 0.128;

const SURROUNDING_SECS: f64 = 0.2;
const SURROUNDING_BINS: usize = 9;
const SURROUNDING_WEIGHT: f32 = 0.7;
/// The noise floor, as a share of the strongest bin. What is this far under it is the first to be lost in noise or an
/// encoder.
const FLOOR_SHARE: f32 = 0.03;
const SILENCE: f32 = 1e-5;
const SHARPENING_BINS: usize = 6;

pub type Row = [f32; BINS];

pub fn hz_from_bin(bin: f64) -> f64 {
    LOWEST_HZ * (bin / BINS_PER_OCTAVE).exp2()
}

pub struct WhitenedSpectrogram {
    rows: Vec<Row>,
    rows_per_sec: f64,
}

impl WhitenedSpectrogram {
    pub fn of(scanner: &mut Scanner, span: Span, rows_per_sec: f64) -> Self {
        let mut bank = None;
        let magnitudes = |row: usize| {
            let step = Span::new(row as f64 / rows_per_sec, (row + 1) as f64 / rows_per_sec).shifted(span.start_secs);
            let frame = scanner.stft_frame(step, WINDOW_SECS);
            // A span lies within one run, so the rate stays the same.
            bank.get_or_insert_with(|| FilterBank::new(frame.power.len(), frame.top_hz)).magnitudes(frame.power)
        };
        let mut rows: Vec<Row> = (0..(span.length_secs() * rows_per_sec).round() as usize).map(magnitudes).collect();
        let local_mean = mean_in_time(&rows, (SURROUNDING_SECS * rows_per_sec).round() as usize);
        for (row, local_mean) in rows.iter_mut().zip(&local_mean) {
            let floor = FLOOR_SHARE * highest(local_mean) + SILENCE;
            let surroundings = mean_in_pitch(local_mean, SURROUNDING_BINS);
            let ratio = |bin: usize| row[bin] / (SURROUNDING_WEIGHT * surroundings[bin] + floor);
            *row = from_fn(|bin| db_from_power(1.0 + ratio(bin)));
            add_scaled(row, &mean_in_pitch(row, SHARPENING_BINS), -1.0);
        }
        Self { rows, rows_per_sec }
    }

    /// Resamples the rows to [`ROWS_PER_SEC`] for each second of a track that is being played at `tempo`.
    pub fn at_tempo(&self, tempo: f64) -> Vec<Row> {
        let step = self.rows_per_sec / ROWS_PER_SEC / tempo;
        let row = |at: usize| {
            let from = at as f64 * step;
            let to = (at + 1) as f64 * step;
            let mut row = [0.0; BINS];
            for source_row in from as usize..self.rows.len().min(to.ceil() as usize) {
                add_scaled(
                    &mut row,
                    &self.rows[source_row],
                    ((to.min(source_row as f64 + 1.0) - from.max(source_row as f64)) / step) as f32,
                );
            }
            row
        };
        (0..(self.rows.len() as f64 / step) as usize).map(row).collect()
    }
}

/// A triangular filter for each bin: the first FFT bin that it takes in, and the weights from there on.
struct FilterBank(Vec<(usize, Vec<f32>)>);

impl FilterBank {
    fn new(fft_bins: usize, top_hz: f64) -> Self {
        let fft_bin_hz = top_hz / (fft_bins - 1) as f64;
        let triangle = |bin: usize| {
            let hz = hz_from_bin(bin as f64);
            let reach_hz = (hz_from_bin(bin as f64 + 1.0) - hz).max(fft_bin_hz);
            let [first, end] =
                [hz - reach_hz, hz + reach_hz].map(|hz| ((hz / fft_bin_hz).ceil() as usize).min(fft_bins));
            // Music falls off towards the treble; a rise of 3 dB an octave evens that out.
            let scale = hz / LOWEST_HZ * fft_bin_hz / reach_hz;
            let weight =
                |fft_bin: usize| (scale * (1.0 - (fft_bin as f64 * fft_bin_hz - hz).abs() / reach_hz).max(0.0)) as f32;
            (first, (first..end).map(weight).collect())
        };
        Self((0..BINS).map(triangle).collect())
    }

    fn magnitudes(&self, power: &[f32]) -> Row {
        from_fn(|bin| {
            let (first, weights) = &self.0[bin];
            power[*first..].iter().zip(weights).map(|(power, weight)| power * weight).sum::<f32>().sqrt()
        })
    }
}

/// Each row's mean with the `reach` rows on each side of it.
pub fn mean_in_time(rows: &[Row], reach: usize) -> Vec<Row> {
    let mut sum = [0.0f64; BINS];
    let mut held = 0..0;
    let mean = |at: usize| {
        let wanted = within_reach(at, reach, rows.len());
        for (range, sign) in [(held.end..wanted.end, 1.0), (held.start..wanted.start, -1.0)] {
            for row in &rows[range] {
                sum.iter_mut().zip(row).for_each(|(sum, &level)| *sum += sign * f64::from(level));
            }
        }
        held = wanted;
        let scale = (held.len() as f64).recip();
        from_fn(|bin| (sum[bin] * scale) as f32)
    };
    (0..rows.len()).map(mean).collect()
}

/// Subtracts `share` of the moving mean over `reach` rows each way. A held chord says little, since any other can be
/// transposed onto it.
pub fn without_sustained(rows: &[Row], reach: usize, share: f32) -> Vec<Row> {
    let mut means = mean_in_time(rows, reach);
    for (mean, row) in means.iter_mut().zip(rows) {
        mean.iter_mut().zip(row).for_each(|(mean, level)| *mean = level - share * *mean);
    }
    means
}

/// Each bin's mean with the `reach` bins on each side of it.
fn mean_in_pitch(row: &Row, reach: usize) -> Row {
    let mut sums = [0.0; BINS + 1];
    (0..BINS).for_each(|bin| sums[bin + 1] = sums[bin] + row[bin]);
    from_fn(|bin| {
        let bins = within_reach(bin, reach, BINS);
        (sums[bins.end] - sums[bins.start]).max(0.0) / bins.len() as f32
    })
}
