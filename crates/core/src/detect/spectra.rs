//! Every bin of the spectrogram, a few hundred columns at a time, for detectors that need more detail than bands give.

use std::ops::Range;

use crate::analysis::{Analysis, Scanner};

/// Chunks lie on a fixed grid, so that what is measured and what is shown are cut alike.
pub const BATCH_COLUMNS: usize = 256;
/// Room for a blur and a gradient.
pub const MARGIN_COLUMNS: usize = 8;

/// A detector's measure on full spectra. It gives a score for each column of the core.
pub type SpectralMeasure = Box<dyn Fn(&Spectra) -> Vec<f32> + Sync>;

/// The power spectra of part of one run, within the analysis's band: a core, and as much margin as the run has.
pub struct Spectra {
    /// The recording's column at which `powers` starts. `core` counts from here.
    pub first_column: usize,
    pub core: Range<usize>,
    /// The number of bins in each column.
    pub rows: usize,
    first_bin: usize,
    bin_hz: f64,
    /// Column after column, each from the lowest bin up.
    pub powers: Vec<f32>,
}

impl Spectra {
    /// Computes the spectra of each batch that has any of `columns`. A batch that spans several runs gives one for
    /// each.
    pub fn covering(analysis: &Analysis, scanner: &mut Scanner, columns: Range<usize>) -> impl Iterator<Item = Self> {
        let batches = columns.start / BATCH_COLUMNS..columns.end.div_ceil(BATCH_COLUMNS);
        let parts = batches.flat_map(|batch| analysis.parts_by_run(batch * BATCH_COLUMNS..(batch + 1) * BATCH_COLUMNS));
        parts.map(|(run, core_columns)| Self::scan(analysis, scanner, run, core_columns))
    }

    fn scan(analysis: &Analysis, scanner: &mut Scanner, run: usize, core_columns: Range<usize>) -> Self {
        let run_columns = analysis.columns_of_run(run);
        let layout = analysis.layout(run);
        let with_margin = core_columns.start.saturating_sub(MARGIN_COLUMNS).max(run_columns.start)
            ..run_columns.end.min(core_columns.end + MARGIN_COLUMNS);
        // A band that the run does not reach is one row of silence.
        let bins = layout.bins();
        let rows = layout.bins().len().max(1);
        let mut powers = vec![0.0; with_margin.len() * rows];
        for (column, powers) in with_margin.clone().zip(powers.chunks_exact_mut(rows)) {
            let frame = scanner.stft_frame(analysis.step_of(column), analysis.settings.window_secs);
            powers
                .iter_mut()
                .zip(frame.power.iter().skip(bins.start).take(bins.len()))
                .for_each(|(stored, &power)| *stored = power);
        }
        let core = core_columns.start - with_margin.start..core_columns.end - with_margin.start;
        Self { first_column: with_margin.start, core, rows, first_bin: bins.start, bin_hz: layout.bin_hz, powers }
    }

    pub fn column(&self, column: usize) -> &[f32] {
        &self.powers[column * self.rows..][..self.rows]
    }

    pub fn row_at(&self, hz: f64) -> Option<usize> {
        ((hz / self.bin_hz).round() as usize).checked_sub(self.first_bin).filter(|&row| row < self.rows)
    }
}
