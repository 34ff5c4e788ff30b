//! Makes a tile at any zoom: wide views from what the pass stored, close ones from the audio.

use std::ops::Range;

use super::tile::TileBuilder;
use super::{Analysis, COARSE_LEVEL, OVERVIEW_LEVEL, Scanner, Tile};
use crate::base::{Progress, Result, Span};

/// A sketch computes one STFT frame for this many columns.
const SKETCH_STRIDE: u64 = 4;
const MAX_ROWS: usize = 4097;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TileSource {
    /// The overview that the pass stored. The tile ends where the pass has got to.
    Stored,
    /// Computed from the audio, with a window of this length.
    Audio { window_secs: f64 },
    /// A few STFT frames that skip most of the audio: an instant preview of any length, until the pass gets there.
    Sketch,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TileSpec {
    pub level: i32,
    pub columns: Range<u64>,
    pub source: TileSource,
}

impl Analysis {
    pub fn column_secs(&self, level: i32) -> f64 {
        self.settings.hop_secs * 2f64.powi(level)
    }

    /// The time that `columns` of `level` cover.
    pub fn span_at_level(&self, columns: &Range<u64>, level: i32) -> Span {
        Span::new(columns.start as f64 * self.column_secs(level), columns.end as f64 * self.column_secs(level))
    }

    /// The finest level that shows `span` in at most `max_columns` columns' worth of time.
    pub fn level_for(&self, span: Span, max_columns: f64) -> i32 {
        (span.length_secs() / max_columns / self.settings.hop_secs).log2().ceil().max(-20.0) as i32
    }

    /// The columns of `level` that touch `span` and the recording.
    pub fn columns_in(&self, span: Span, level: i32) -> Range<u64> {
        let span = span.within(self.recording.span());
        let column_secs = self.column_secs(level);
        let end = (span.end_secs / column_secs).ceil() as u64;
        let end = if level >= 0 { end.min((self.columns() as u64).div_ceil(1 << level)) } else { end };
        ((span.start_secs / column_secs) as u64).min(end)..end
    }

    /// The window length for a zoom level: that of the settings, shortened at close zooms to resolve single clicks.
    pub fn fitting_window_secs(&self, level: i32) -> f64 {
        self.settings.window_secs * 2f64.powi((level + 4).clamp(-6, 0))
    }

    /// Whether the pass has left a picture of these columns of a stored level.
    pub fn has_stored(&self, level: i32, columns: Range<u64>) -> bool {
        self.chunks_under(level, columns).all(|chunk| self.coarse(chunk).is_some())
    }

    pub fn tile(&self, scanner: &mut Scanner, spec: &TileSpec, progress: &Progress) -> Result<Tile> {
        match spec.source {
            TileSource::Stored => self.stored_tile(scanner, spec, progress),
            TileSource::Audio { window_secs } => {
                let hop_secs = self.settings.hop_secs * window_secs / self.settings.window_secs;
                let frames_per_column = (self.column_secs(spec.level) / hop_secs).round().max(1.0) as u64;
                self.scanned_tile(scanner, spec, window_secs, frames_per_column, 1, progress)
            }
            TileSource::Sketch => {
                self.scanned_tile(scanner, spec, self.settings.window_secs, 1, SKETCH_STRIDE, progress)
            }
        }
    }

    /// A sample of stored tiles from all over the recording, at `level` or, if that is not stored, the finest stored
    /// level.
    pub fn sample_tiles(&self, level: i32) -> Vec<Tile> {
        const COLUMNS_SAMPLED: usize = 512;
        const MAX_CHUNKS_READ: usize = 48;
        let level = level.max(OVERVIEW_LEVEL);
        let done = (0..self.chunk_count()).take_while(|&chunk| self.coarse(chunk).is_some()).count();
        let sampled = |count: usize| (0..done).step_by(done.div_ceil(count).max(1));
        if level < COARSE_LEVEL {
            let pooled = |chunk| {
                self.stored_overview(chunk).map(|tile| tile.pooled(level)).or_else(|| self.coarse(chunk).cloned())
            };
            return sampled(MAX_CHUNKS_READ).filter_map(pooled).collect();
        }
        let column_at = |chunk: usize| {
            let column = (chunk >> (level - COARSE_LEVEL)) as u64;
            let mut tile = Tile::empty(level, column, self.overview_rows());
            self.chunks_under(level, column..column + 1)
                .map_while(|chunk| self.coarse(chunk))
                .for_each(|coarse| tile.absorb(coarse, coarse.columns()));
            tile
        };
        sampled(COLUMNS_SAMPLED).map(column_at).collect()
    }

    fn chunks_under(&self, level: i32, columns: Range<u64>) -> Range<usize> {
        let end = (columns.end << level).div_ceil(1 << COARSE_LEVEL) as usize;
        (columns.start << level >> COARSE_LEVEL) as usize..end.min(self.chunk_count())
    }

    fn stored_tile(&self, scanner: &mut Scanner, spec: &TileSpec, progress: &Progress) -> Result<Tile> {
        let mut tile = Tile::empty(spec.level, spec.columns.start, self.overview_rows());
        for chunk in self.chunks_under(spec.level, spec.columns.clone()) {
            let Some(coarse) = self.coarse(chunk) else { break };
            if spec.level >= COARSE_LEVEL {
                tile.absorb(coarse, coarse.columns());
                continue;
            }
            progress.check()?;
            let overview = self.stored_overview(chunk).unwrap_or_else(|| self.redrawn_overview(scanner, chunk));
            let overview_columns = overview.columns();
            let shift = spec.level - OVERVIEW_LEVEL;
            tile.absorb(
                &overview,
                overview_columns.start.max(spec.columns.start << shift)
                    ..overview_columns.end.min(spec.columns.end << shift),
            );
        }
        Ok(tile)
    }

    /// Computes a tile from the audio, with `frames_per_column` evenly spaced STFT frames in every `stride`th column.
    fn scanned_tile(
        &self,
        scanner: &mut Scanner,
        spec: &TileSpec,
        window_secs: f64,
        frames_per_column: u64,
        stride: u64,
        progress: &Progress,
    ) -> Result<Tile> {
        let step_secs = self.column_secs(spec.level) / frames_per_column as f64;
        let step = |index: u64| Span::new(index as f64 * step_secs, (index + 1) as f64 * step_secs);
        let empty = Tile::empty(spec.level, spec.columns.start, self.rows(window_secs).min(MAX_ROWS));
        let mut builder = TileBuilder::new(empty, self.recording.top_hz());
        if frames_per_column > 1
            && let Some(before) = (spec.columns.start * frames_per_column).checked_sub(1)
        {
            builder.set_previous(&scanner.stft_frame(step(before), window_secs));
        }
        for column in spec.columns.clone().step_by(stride as usize) {
            progress.check()?;
            for index in column * frames_per_column..(column + 1) * frames_per_column {
                let frame = scanner.stft_frame(step(index), window_secs);
                if frames_per_column == 1 {
                    builder.set_previous(&frame);
                }
                builder.add(&frame);
            }
            builder.end_column(stride.min(spec.columns.end - column));
        }
        Ok(builder.finish())
    }
}
