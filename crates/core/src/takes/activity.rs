//! A take's activity: a coarse spectrogram of what rises over the background, at any frequency.
//!
//! Recorders that stand far apart hear the same calls at the same times, though trees and walls give each another waveform.

use std::ops::Range;

use crate::base::Span;
use crate::dsp::decibels::db_from_power;
use crate::dsp::running::smoothed;
use crate::dsp::statistics::quantile;
use crate::dsp::{PowerSpectrum, vectorised, window_frames};

pub const ROWS_PER_SEC: usize = 50;
const LOWEST_HZ: f64 = 250.0;
const BANDS_PER_OCTAVE: f64 = 8.0;
const WINDOW_SECS: f64 = 0.032;
/// Each band's background is measured over this many rows, or up to twice as many at the end.
const BLOCK_ROWS: usize = 30 * ROWS_PER_SEC;
/// Levels further than this under a block's loudest count as the same, which hides a codec's flicker in empty bands.
const RANGE_DB: f32 = 70.0;
/// A band's mean over this many rows is taken out, so that only its changes are compared.
const MEAN_ROWS: usize = 25;
/// A band's power is averaged over this many rows, which steadies the noise in it.
const SMOOTHING_ROWS: usize = 3;
/// A rise counts up to this, so that no one sound outweighs the rest.
const HIGHEST_RISE_DB: f32 = 30.0;
const VALUE_OF_ONE_DB: f32 = 4.0;
/// Noise does not reach this value.
const LOUD_VALUE: i8 = 24;
/// Two takes are compared in the bands in which they agree at least this share as much as in their best.
const MIN_BAND_SHARE: f32 = 0.2;

#[derive(Default)]
pub struct Activity {
    /// For each band, a value for each row. Row `r` is centred on `r + 0.5` over [`ROWS_PER_SEC`].
    pub bands: Vec<Vec<i8>>,
    /// Whether a steady beat has been taken out of it.
    pub lacks_beat: bool,
}

/// How many bands there are at a sample rate.
pub fn band_count(rate_hz: u32) -> usize {
    ((0.45 * f64::from(rate_hz) / LOWEST_HZ).log2() * BANDS_PER_OCTAVE).clamp(1.0, 128.0) as usize
}

/// The lower edge of a band, and so the upper edge of the one below.
pub fn band_edge_hz(band: usize) -> f64 {
    LOWEST_HZ * (band as f64 / BANDS_PER_OCTAVE).exp2()
}

pub fn secs_from_rows(rows: f64) -> f64 {
    rows / ROWS_PER_SEC as f64
}

vectorised! {
    fn dot(a: &[i8], b: &[i8]) -> f32 {
        a.iter().zip(b).fold(0i32, |sum, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b))) as f32
    }
}

impl Activity {
    pub fn rows(&self) -> usize {
        self.bands.first().map_or(0, Vec::len)
    }

    pub fn part(&self, span: Span) -> Self {
        let [first, end] =
            [span.start_secs, span.end_secs].map(|secs| self.rows().min((secs * ROWS_PER_SEC as f64).round() as usize));
        Self { bands: self.bands.iter().map(|band| band[first..end].to_vec()).collect(), ..*self }
    }

    /// The sum of the squares of one band's values in `rows`.
    pub fn energy(&self, band: usize, rows: Range<usize>) -> f32 {
        dot(&self.bands[band][rows.clone()], &self.bands[band][rows])
    }
}

/// Two takes' activity with one slid along the other. Rows are those of the first take.
#[derive(Clone, Copy)]
pub struct Overlay<'a> {
    pub takes: [&'a Activity; 2],
    /// Added to a row of the first take, it gives the row of the second.
    pub lag_rows: isize,
    /// A bit for each band that is compared.
    chosen_bands: u128,
}

impl<'a> Overlay<'a> {
    /// The overlay in all bands.
    pub fn new(takes: [&'a Activity; 2], lag_rows: isize) -> Self {
        Self { takes, lag_rows, chosen_bands: u128::MAX }
    }

    /// The overlay in the bands in which the takes agree within `rows`. The others hold what only one of them hears, such as rain.
    pub fn in_best_bands(takes: [&'a Activity; 2], lag_rows: isize, rows: Range<usize>) -> Self {
        let all = Self::new(takes, lag_rows);
        let products = Vec::from_iter(all.bands(rows).map(|[a, b]| dot(a, b)));
        let least = MIN_BAND_SHARE * products.iter().copied().fold(0.0, f32::max);
        Self {
            chosen_bands: (0..products.len()).filter(|&band| products[band] > least).map(|band| 1 << band).sum(),
            ..all
        }
    }

    /// The same overlay with the lag longer by `rows`.
    pub fn shifted(self, rows: isize) -> Self {
        Self { lag_rows: self.lag_rows + rows, ..self }
    }

    /// Those of `rows` that both takes have.
    pub fn shared(self, rows: Range<usize>) -> Range<usize> {
        let first = rows.start.max((-self.lag_rows).max(0) as usize);
        let end = rows.end.min(self.takes[0].rows()).min(self.takes[1].rows().saturating_add_signed(-self.lag_rows));
        first.min(end)..end
    }

    /// Both takes' values in the shared part of `rows`, for each band that both have. A band that is not compared has none.
    pub fn bands(self, rows: Range<usize>) -> impl Iterator<Item = [&'a [i8]; 2]> {
        let rows = self.shared(rows);
        let other_first = rows.start.saturating_add_signed(self.lag_rows);
        let both =
            self.takes[0].bands.iter().zip(&self.takes[1].bands).take(if rows.is_empty() { 0 } else { usize::MAX });
        both.enumerate().map(move |(band, (a, b))| {
            let count = if self.chosen_bands >> band & 1 == 1 { rows.len() } else { 0 };
            [&a[rows.start..][..count], &b[other_first..][..count]]
        })
    }

    /// The sum of the products of the two takes' values in `rows`.
    pub fn product(self, rows: Range<usize>) -> f32 {
        self.bands(rows).map(|[a, b]| dot(a, b)).sum()
    }

    /// The correlation in `rows`, from −1 to 1.
    pub fn correlation(self, rows: Range<usize>) -> f32 {
        let [product, energy, other_energy] =
            self.bands(rows).fold([0.0; 3], |[product, energy, other_energy], [a, b]| {
                [product + dot(a, b), energy + dot(a, a), other_energy + dot(b, b)]
            });
        product / (energy * other_energy + 1.0).sqrt()
    }

    /// How many loud values the take with fewer of them has in `rows`.
    pub fn loud_count(self, rows: Range<usize>) -> usize {
        let count = |side: usize| {
            self.bands(rows.clone()).flat_map(|both| both[side]).filter(|&&value| value >= LOUD_VALUE).count()
        };
        count(0).min(count(1))
    }
}

/// Makes the activity from blocks of mono samples.
pub struct ActivityBuilder {
    rate_hz: usize,
    spectrum: PowerSpectrum,
    band_bins: Vec<Range<usize>>,
    /// The samples from the start of the next row's window on.
    waiting: Vec<f32>,
    next_row: usize,
    /// For each band, the powers of the rows whose background is not yet known.
    powers: Vec<Vec<f32>>,
    activity: Activity,
}

impl ActivityBuilder {
    pub fn new(rate_hz: u32) -> Self {
        let spectrum = PowerSpectrum::new(window_frames(WINDOW_SECS, rate_hz), 1, vec![0]);
        let bin_at = |band: usize| {
            ((band_edge_hz(band) * spectrum.frames() as f64 / f64::from(rate_hz)).round() as usize)
                .min(spectrum.bins() - 1)
        };
        let count = band_count(rate_hz);
        Self {
            rate_hz: rate_hz as usize,
            band_bins: (0..count).map(|band| bin_at(band)..bin_at(band + 1).max(bin_at(band) + 1)).collect(),
            waiting: vec![0.0; (spectrum.frames() / 2).saturating_sub(rate_hz as usize / ROWS_PER_SEC / 2)],
            spectrum,
            next_row: 0,
            powers: vec![Vec::new(); count],
            activity: Activity { bands: vec![Vec::new(); count], lacks_beat: false },
        }
    }

    pub fn add(&mut self, samples: &[f32]) {
        self.waiting.extend_from_slice(samples);
        let frame_of = |row: usize| row * self.rate_hz / ROWS_PER_SEC;
        let first_frame = frame_of(self.next_row);
        let frames = self.spectrum.frames();
        while let Some(window) =
            self.waiting.get(frame_of(self.next_row) - first_frame..).and_then(|rest| rest.get(..frames))
        {
            let power = self.spectrum.of(window);
            for (powers, bins) in self.powers.iter_mut().zip(&self.band_bins) {
                powers.push(power[bins.clone()].iter().sum());
            }
            self.next_row += 1;
        }
        self.waiting.drain(..frame_of(self.next_row) - first_frame);
        while self.powers[0].len() >= 2 * BLOCK_ROWS {
            self.finish_block(BLOCK_ROWS);
        }
    }

    /// The activity, cut or filled to `rows`.
    pub fn finish(mut self, rows: usize) -> Activity {
        self.finish_block(self.powers[0].len());
        self.activity.bands.iter_mut().for_each(|band| band.resize(rows, 0));
        self.activity
    }

    fn finish_block(&mut self, rows: usize) {
        let loudest_db =
            db_from_power(self.powers.iter().flat_map(|powers| &powers[..rows]).copied().fold(1e-9, f32::max));
        for (band, powers) in self.activity.bands.iter_mut().zip(&mut self.powers) {
            let powers = smoothed(powers.drain(..rows).as_slice(), SMOOTHING_ROWS);
            let levels_db = Vec::from_iter(
                powers.into_iter().map(|power| db_from_power(power.max(1e-20)).max(loudest_db - RANGE_DB)),
            );
            let [low_db, middle_db] = [0.1, 0.4].map(|share| quantile(&mut levels_db.clone(), share));
            // The more the background wavers under its middle, the more it does over it.
            let background_db = middle_db + 0.6 * (middle_db - low_db).min(7.0);
            let rises =
                Vec::from_iter(levels_db.iter().map(|level_db| (level_db - background_db).clamp(0.0, HIGHEST_RISE_DB)));
            let means = smoothed(&rises, MEAN_ROWS);
            band.extend(rises.iter().zip(means).map(|(rise, mean)| (VALUE_OF_ONE_DB * (rise - mean)).round() as i8));
        }
    }
}
