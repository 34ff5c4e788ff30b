//! A stretch of spectrogram and waveform, as levels rather than colours, so that contrast costs no FFT.

use std::ops::Range;

use super::scanner::{StftFrame, merge_extremes};
use crate::dsp::decibels::{db_from_power, larger};
use crate::dsp::{rounded_byte, vectorised};

/// The finest stored level: 32 hops to a column. A finer one would outweigh a compressed recording.
pub const OVERVIEW_LEVEL: i32 = 5;
/// The level at which a chunk is one column.
pub const COARSE_LEVEL: i32 = 11;

/// A shade is a level in dB stored in one byte. Its range covers quiet 24-bit and loud float recordings.
const SHADE_DB: f32 = 0.8;
const LOWEST_DB: f32 = -180.0;

pub fn db_from_shade(shade: f32) -> f32 {
    LOWEST_DB + shade * SHADE_DB
}

/// Consecutive columns at one zoom level. Column `c` of level `l` covers `c·2ˡ` to `(c + 1)·2ˡ` hops, and holds the
/// maxima over that time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tile {
    pub level: i32,
    pub first_column: u64,
    /// The number of rows, which are evenly spaced from 0 Hz to half the recording's highest sample rate.
    pub rows: usize,
    /// In column-major order.
    shades: Vec<u8>,
    /// The lowest and highest sample of each column.
    extremes: Vec<[f32; 2]>,
}

impl Tile {
    pub fn empty(level: i32, first_column: u64, rows: usize) -> Self {
        Self { level, first_column, rows, shades: Vec::new(), extremes: Vec::new() }
    }

    pub fn columns(&self) -> Range<u64> {
        self.first_column..self.first_column + self.extremes.len() as u64
    }

    /// A column's shades, and its lowest and highest sample.
    pub fn column(&self, column: u64) -> Option<(&[u8], [f32; 2])> {
        let index = usize::try_from(column.checked_sub(self.first_column)?).ok()?;
        let extremes = *self.extremes.get(index)?;
        Some((&self.shades[index * self.rows..][..self.rows], extremes))
    }

    pub fn bytes(&self) -> usize {
        self.extremes.len() * Self::column_bytes(self.rows)
    }

    /// Merges in `columns` of a tile of the same or a finer level, keeping the maxima. They must not leave a gap.
    pub fn absorb(&mut self, finer: &Self, columns: Range<u64>) {
        for column in columns {
            let Some((shades, extremes)) = finer.column(column) else { continue };
            let index = ((column >> (self.level - finer.level)) - self.first_column) as usize;
            if let Some(pooled) = self.extremes.get_mut(index) {
                *pooled = merge_extremes(*pooled, extremes);
                self.shades[index * self.rows..]
                    .iter_mut()
                    .zip(shades)
                    .for_each(|(pooled, &shade)| *pooled = shade.max(*pooled));
            } else {
                self.extremes.push(extremes);
                self.shades.extend(shades);
            }
        }
    }

    /// This tile at a coarser `level`.
    pub fn pooled(&self, level: i32) -> Self {
        let mut pooled = Self::empty(level, self.first_column >> (level - self.level), self.rows);
        pooled.absorb(self, self.columns());
        pooled
    }

    pub(super) fn column_bytes(rows: usize) -> usize {
        rows + size_of::<[f32; 2]>()
    }

    pub(super) fn to_record(&self) -> Vec<u8> {
        [&self.shades, bytemuck::cast_slice(&self.extremes)].concat()
    }

    pub(super) fn with_record(self, mut record: Vec<u8>) -> Self {
        let extremes = record.split_off(record.len() / Self::column_bytes(self.rows) * self.rows);
        let extremes = extremes.chunks_exact(size_of::<[f32; 2]>()).map(bytemuck::pod_read_unaligned).collect();
        Self { shades: record, extremes, ..self }
    }
}

/// Builds a tile from STFT frames. Each frame is averaged with the one before it, if there was one, before the maximum
/// is taken: the maximum of raw noise would hide faint sounds.
#[derive(Default)]
pub struct TileBuilder {
    tile: Tile,
    top_hz: f64,
    previous: Vec<f32>,
    /// The highest smoothed power of each bin in the current column.
    loudest: Vec<f32>,
    loudest_top_hz: f64,
    bin_shades: Vec<u8>,
    row_shades: Vec<u8>,
    extremes: Option<[f32; 2]>,
}

impl TileBuilder {
    pub fn new(tile: Tile, top_hz: f64) -> Self {
        Self { row_shades: vec![0; tile.rows], tile, top_hz, loudest_top_hz: top_hz, ..Self::default() }
    }

    /// Sets the frame that the next one is averaged with.
    pub fn set_previous(&mut self, frame: &StftFrame) {
        frame.power.clone_into(&mut self.previous);
    }

    pub fn add(&mut self, frame: &StftFrame) {
        if self.loudest.len() != frame.power.len() || self.loudest_top_hz != frame.top_hz {
            self.move_bins_to_rows();
            self.loudest = vec![0.0; frame.power.len()];
            self.loudest_top_hz = frame.top_hz;
        }
        if self.previous.len() != frame.power.len() {
            self.set_previous(frame);
        }
        accumulate_smoothed_max(&mut self.loudest, &mut self.previous, frame.power);
        let extremes = frame.extremes();
        self.extremes = Some(merge_extremes(self.extremes.unwrap_or(extremes), extremes));
    }

    /// Ends a column, and repeats it if `copies` is more than 1.
    pub fn end_column(&mut self, copies: u64) {
        self.move_bins_to_rows();
        for _ in 0..copies {
            self.tile.shades.extend(&self.row_shades);
            self.tile.extremes.push(self.extremes.unwrap_or_default());
        }
        self.row_shades.fill(0);
        self.extremes = None;
    }

    pub fn finish(self) -> Tile {
        self.tile
    }

    fn move_bins_to_rows(&mut self) {
        let Some(top_bin) = self.loudest.len().checked_sub(1) else { return };
        self.bin_shades.resize(self.loudest.len(), 0);
        shades_from_power(&mut self.bin_shades, &self.loudest);
        self.loudest.fill(0.0);
        let bins_per_row = top_bin as f64 / self.loudest_top_hz * self.top_hz / (self.tile.rows - 1) as f64;
        if bins_per_row == 1.0 {
            return self.row_shades.iter_mut().zip(&self.bin_shades).for_each(|(row, &bin)| *row = bin.max(*row));
        }
        let pooled_bins = bins_per_row.ceil();
        for (row, row_shade) in self.row_shades.iter_mut().enumerate() {
            let first = (row as f64 * bins_per_row - (pooled_bins - 1.0) / 2.0).round() as usize;
            *row_shade =
                self.bin_shades.iter().skip(first).take(pooled_bins as usize).fold(*row_shade, |a, &b| a.max(b));
        }
    }
}

vectorised! {
    /// Raises each bin of `loudest` to the mean of `previous` and `power` if that is higher, then updates `previous`.
    fn accumulate_smoothed_max(loudest: &mut [f32], previous: &mut [f32], power: &[f32]) {
        for ((loudest, previous), &power) in loudest.iter_mut().zip(previous).zip(power) {
            *loudest = larger(*loudest, 0.5 * (*previous + power));
            *previous = power;
        }
    }

    fn shades_from_power(shades: &mut [u8], power: &[f32]) {
        for (shade, &power) in shades.iter_mut().zip(power) {
            *shade = rounded_byte((db_from_power(power) - LOWEST_DB) * (1.0 / SHADE_DB));
        }
    }
}
