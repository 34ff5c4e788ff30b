//! Goes along a recording in excerpts, holding only a few minutes of levels at a time.

use std::ops::Range;

use super::background::Background;
use super::blocks::{ANCHOR_BLOCKS, BLOCK_COLUMNS};
use super::spectra::{Meter, Spectra};
use super::{CurveParams, Excerpt, adaptive, novelty};
use crate::analysis::{Analysis, Levels, PIECE_COLUMNS, ReadProblems, Scanner};
use crate::base::{Progress, Result};

/// Margins are worked on twice, so long excerpts are cheaper; the first are short, to show something soon.
const MOST_PIECES_AT_ONCE: usize = 64;
/// An excerpt starts a multiple of this many columns into its run, where running statistics have an anchor.
const GRID_COLUMNS: usize = ANCHOR_BLOCKS * BLOCK_COLUMNS;

pub struct Walk<'a> {
    pub analysis: &'a Analysis,
    pub method: &'a CurveParams,
    pub meter: Option<Meter>,
    /// The pieces that may be read. Margins end here, as they do at the ends of the recording.
    pub bounds: Range<usize>,
}

/// Whole pieces, with their margins.
pub struct Batch<'a> {
    walk: &'a Walk<'a>,
    pub pieces: Range<usize>,
    /// Pieces before this one lie within reach of a fault.
    pub first_sound_piece: usize,
    first_column: usize,
    levels: Vec<Levels>,
    metered: Vec<f32>,
}

impl<'a> Walk<'a> {
    /// Over the levels of the whole recording.
    pub fn new(analysis: &'a Analysis, method: &'a CurveParams) -> Self {
        Self { analysis, method, meter: None, bounds: 0..analysis.pieces() }
    }

    fn margin_columns(&self) -> usize {
        adaptive::MARGIN_COLUMNS.max(novelty::margin_columns(self.method.checkerboard_columns))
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
        let read = pieces.start.saturating_sub(margin_pieces).max(self.bounds.start)
            ..self.bounds.end.min(pieces.end + margin_pieces);
        let mut batch = Batch {
            walk: self,
            pieces: pieces.start..pieces.start,
            first_sound_piece: 0,
            first_column: read.start * PIECE_COLUMNS,
            levels: Vec::new(),
            metered: Vec::new(),
        };
        let (mut pieces_at_once, mut all_faults) = (1, ReadProblems::default());
        let meter = |scanner: &mut Scanner, piece| match &self.meter {
            Some(meter) => Spectra::covering(analysis, scanner, analysis.columns_of_piece(piece))
                .flat_map(|spectra| meter(&spectra))
                .collect(),
            None => Vec::new(),
        };
        analysis.for_each_piece(read.clone(), meter, |piece, levels, metered, problems| {
            batch.levels.extend(levels);
            batch.metered.extend(metered);
            if !problems.is_empty() {
                batch.first_sound_piece = piece + margin_pieces + 1;
                all_faults.absorb(problems);
            }
            let is_last = piece + 1 == read.end;
            let ready_end = if is_last { pieces.end } else { (piece + 1).saturating_sub(margin_pieces) };
            if is_last || ready_end >= batch.pieces.end + pieces_at_once {
                batch.pieces = batch.pieces.end..ready_end;
                visit(&batch);
                batch.drop_before(ready_end.saturating_sub(margin_pieces) * PIECE_COLUMNS);
                pieces_at_once = (8 * pieces_at_once).min(MOST_PIECES_AT_ONCE);
            }
            progress.report((piece + 1).max(pieces.start) as f64, read.end as f64)
        })?;
        Ok(all_faults)
    }
}

impl Batch<'_> {
    /// Each run is measured alone: after a gap or a change of format, the background is another.
    pub fn excerpts(&self) -> impl Iterator<Item = Excerpt<'_>> {
        let (Walk { analysis, method, bounds, .. }, margin_columns) = (self.walk, self.walk.margin_columns());
        let columns = self.pieces.start * PIECE_COLUMNS..self.pieces.end * PIECE_COLUMNS;
        analysis.parts_by_run(columns).map(move |(run, own)| {
            let of_run = analysis.columns_of_run(run);
            let all = of_run.start.max(bounds.start * PIECE_COLUMNS)..of_run.end.min(bounds.end * PIECE_COLUMNS);
            let first_in_run = (own.start - all.start).saturating_sub(margin_columns) / GRID_COLUMNS * GRID_COLUMNS;
            let (start, end) = (all.start + first_in_run, all.end.min(own.end + margin_columns));
            let levels = &self.levels[start - self.first_column..end - self.first_column];
            Excerpt {
                levels,
                core: own.start - start..own.end - start,
                first_column: start,
                first_in_run,
                metered: self
                    .metered
                    .get(own.start - self.first_column..own.end - self.first_column)
                    .unwrap_or_default(),
                layout: analysis.layout(run),
                background: Background::of(levels),
                method,
            }
        })
    }

    fn drop_before(&mut self, column: usize) {
        let count = column.saturating_sub(self.first_column);
        self.levels.drain(..count.min(self.levels.len()));
        self.metered.drain(..count.min(self.metered.len()));
        self.first_column += count;
    }
}
