//! Every bin of the spectrogram, a few hundred columns at a time, for detectors that bands will not do for.

use std::ops::Range;

use crate::analysis::{Analysis, Scanner};

/// Chunks lie on a fixed grid, so that what is measured and what is shown are cut alike.
pub const CHUNK_COLUMNS: usize = 256;
/// Room for a blur and a gradient.
pub const MARGIN_COLUMNS: usize = 8;

/// Gives a value for each column of the core.
pub type Meter = Box<dyn Fn(&Spectra) -> Vec<f32> + Sync>;

/// Part of one run, within the analysis's band: a core, and as much margin as the run has.
pub struct Spectra {
    /// Of the recording; `core` counts from it.
    pub first_column: usize,
    pub core: Range<usize>,
    pub rows: usize,
    first_bin: usize,
    bin_hz: f64,
    /// Column after column, each from the lowest bin up.
    pub powers: Vec<f32>,
}

impl Spectra {
    /// One for each chunk, and each run, that has any of `columns`.
    pub fn covering(analysis: &Analysis, scanner: &mut Scanner, columns: Range<usize>) -> impl Iterator<Item = Self> {
        let chunks = columns.start / CHUNK_COLUMNS..columns.end.div_ceil(CHUNK_COLUMNS);
        let parts = chunks.flat_map(|chunk| analysis.parts_by_run(chunk * CHUNK_COLUMNS..(chunk + 1) * CHUNK_COLUMNS));
        parts.map(|(run, own)| Self::scan(analysis, scanner, run, own))
    }

    fn scan(analysis: &Analysis, scanner: &mut Scanner, run: usize, own: Range<usize>) -> Self {
        let (all, layout) = (analysis.columns_of_run(run), analysis.layout(run));
        let held = own.start.saturating_sub(MARGIN_COLUMNS).max(all.start)..all.end.min(own.end + MARGIN_COLUMNS);
        // A band that the run does not reach is one row of silence.
        let (bins, rows) = (layout.bins(), layout.bins().len().max(1));
        let mut powers = vec![0.0; held.len() * rows];
        for (column, powers) in held.clone().zip(powers.chunks_exact_mut(rows)) {
            let look = scanner.look(analysis.span_of(column..column + 1), analysis.settings.window_secs);
            powers
                .iter_mut()
                .zip(look.power.iter().skip(bins.start).take(bins.len()))
                .for_each(|(own, &power)| *own = power);
        }
        let core = own.start - held.start..own.end - held.start;
        Self { first_column: held.start, core, rows, first_bin: bins.start, bin_hz: layout.bin_hz, powers }
    }

    pub fn column(&self, column: usize) -> &[f32] {
        &self.powers[column * self.rows..][..self.rows]
    }

    pub fn row_at(&self, hz: f64) -> Option<usize> {
        ((hz / self.bin_hz).round() as usize).checked_sub(self.first_bin).filter(|&row| row < self.rows)
    }
}
