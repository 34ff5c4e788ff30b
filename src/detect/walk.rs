//! Goes along a recording in excerpts, holding only a few minutes of levels at a time.

use std::ops::Range;

use super::background::Background;
use super::blocks::{ANCHOR_BLOCKS, BLOCK_COLUMNS};
use super::spectra::{Spectra, SpectralMeasure};
use super::{CurveParams, Excerpt, adaptive, novelty};
use crate::analysis::{Analysis, Levels, PIECE_COLUMNS, ReadProblems, Scanner};
use crate::base::{Progress, Result};

/// The largest batch. Margins are processed twice, so long batches are cheaper; the first are short, to show something
/// soon.
const MAX_PIECES_AT_ONCE: usize = 64;
/// An excerpt starts a multiple of this many columns into its run, where running statistics have an anchor.
const GRID_COLUMNS: usize = ANCHOR_BLOCKS * BLOCK_COLUMNS;

/// One pass over a recording's levels.
pub struct Walk<'a> {
    pub analysis: &'a Analysis,
    pub params: &'a CurveParams,
    pub spectral_measure: Option<SpectralMeasure>,
    /// The pieces that may be read. Margins end here, as they do at the ends of the recording.
    pub bounds: Range<usize>,
}

/// Whole pieces, with their margins.
pub struct Batch<'a> {
    walk: &'a Walk<'a>,
    pub pieces: Range<usize>,
    /// The first piece that may be cached. Those before it are close enough to a read problem to be affected.
    pub first_cacheable_piece: usize,
    first_column: usize,
    levels: Vec<Levels>,
    spectral_scores: Vec<f32>,
}

impl<'a> Walk<'a> {
    /// A walk over the band levels of the whole recording.
    pub fn new(analysis: &'a Analysis, params: &'a CurveParams) -> Self {
        Self { analysis, params, spectral_measure: None, bounds: 0..analysis.pieces() }
    }

    fn margin_columns(&self) -> usize {
        adaptive::MARGIN_COLUMNS.max(novelty::margin_columns(self.params.checkerboard_columns))
    }

    /// Hands `pieces` to `visit` in order, in batches. Progress counts from the recording's start.
    pub fn over(
        &self,
        pieces: Range<usize>,
        progress: &Progress,
        mut visit: impl FnMut(&Batch),
    ) -> Result<ReadProblems> {
        let analysis = self.analysis;
        let margin_pieces = (self.margin_columns() + GRID_COLUMNS).div_ceil(PIECE_COLUMNS);
        let pieces_read = pieces.start.saturating_sub(margin_pieces).max(self.bounds.start)
            ..self.bounds.end.min(pieces.end + margin_pieces);
        let mut batch = Batch {
            walk: self,
            pieces: pieces.start..pieces.start,
            first_cacheable_piece: 0,
            first_column: pieces_read.start * PIECE_COLUMNS,
            levels: Vec::new(),
            spectral_scores: Vec::new(),
        };
        let mut pieces_at_once = 1;
        let mut all_problems = ReadProblems::default();
        let spectral_measure = |scanner: &mut Scanner, piece| match &self.spectral_measure {
            Some(spectral_measure) => Spectra::covering(analysis, scanner, analysis.columns_of_piece(piece))
                .flat_map(|spectra| spectral_measure(&spectra))
                .collect(),
            None => Vec::new(),
        };
        analysis.for_each_piece(
            pieces_read.clone(),
            spectral_measure,
            |piece, levels, spectral_scores, problems| {
                batch.levels.extend(levels);
                batch.spectral_scores.extend(spectral_scores);
                if !problems.is_empty() {
                    batch.first_cacheable_piece = piece + margin_pieces + 1;
                    all_problems.absorb(problems);
                }
                let is_last = piece + 1 == pieces_read.end;
                let ready_end = if is_last { pieces.end } else { (piece + 1).saturating_sub(margin_pieces) };
                if is_last || ready_end >= batch.pieces.end + pieces_at_once {
                    batch.pieces = batch.pieces.end..ready_end;
                    visit(&batch);
                    batch.drop_before(ready_end.saturating_sub(margin_pieces) * PIECE_COLUMNS);
                    pieces_at_once = (8 * pieces_at_once).min(MAX_PIECES_AT_ONCE);
                }
                progress.report((piece + 1).max(pieces.start) as f64, pieces_read.end as f64)
            },
        )?;
        Ok(all_problems)
    }
}

impl Batch<'_> {
    /// The batch as one excerpt for each run. Runs are measured separately, since the background differs after a gap or
    /// a change of format.
    pub fn excerpts(&self) -> impl Iterator<Item = Excerpt<'_>> {
        let Walk { analysis, params, bounds, .. } = self.walk;
        let margin_columns = self.walk.margin_columns();
        let columns = self.pieces.start * PIECE_COLUMNS..self.pieces.end * PIECE_COLUMNS;
        analysis.parts_by_run(columns).map(move |(run, core_columns)| {
            let run_columns = analysis.columns_of_run(run);
            let readable =
                run_columns.start.max(bounds.start * PIECE_COLUMNS)..run_columns.end.min(bounds.end * PIECE_COLUMNS);
            let first_in_run =
                (core_columns.start - readable.start).saturating_sub(margin_columns) / GRID_COLUMNS * GRID_COLUMNS;
            let start = readable.start + first_in_run;
            let end = readable.end.min(core_columns.end + margin_columns);
            let levels = &self.levels[start - self.first_column..end - self.first_column];
            Excerpt {
                levels,
                core: core_columns.start - start..core_columns.end - start,
                first_column: start,
                first_in_run,
                spectral_scores: self
                    .spectral_scores
                    .get(core_columns.start - self.first_column..core_columns.end - self.first_column)
                    .unwrap_or_default(),
                layout: analysis.layout(run),
                background: Background::of(levels),
                params,
            }
        })
    }

    fn drop_before(&mut self, column: usize) {
        let count = column.saturating_sub(self.first_column);
        self.levels.drain(..count.min(self.levels.len()));
        self.spectral_scores.drain(..count.min(self.spectral_scores.len()));
        self.first_column += count;
    }
}
