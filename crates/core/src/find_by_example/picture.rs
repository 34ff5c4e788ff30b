//! The spectrogram as a search sees it: blocks of columns, in decibels over each band's floor.

use std::ops::Range;

use super::grid::Grid;
use crate::analysis::{Analysis, CHUNK_COLUMNS, LevelReader, ReadProblems};
use crate::base::Span;
use crate::detect::{FloorWindow, block_levels_db};
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::larger;

const FLOOR_QUANTILE: f32 = 0.2;
/// The floor is taken over this many columns each way, which is 20 s at the usual hop, or over `MIN_FLOOR_BLOCKS` if
/// that is more, so that a long sound does not become its own floor.
const FLOOR_COLUMNS: usize = 2048;
const MIN_FLOOR_BLOCKS: usize = 128;
const FLOOR_STEPS_PER_RADIUS: usize = 4;

/// Consecutive blocks of one run.
pub struct Picture {
    /// Each block's excess over the floor, which is never negative.
    pub rows: Vec<PerBand>,

    start_secs: f64,
    block_secs: f64,
    /// The run's span, which its last block may overhang.
    bounds: Span,
    /// The highest frequency that the run can hold.
    pub top_hz: f32,
}

impl Picture {
    /// Where `span` lies among the rows.
    pub fn blocks_of(&self, span: Span) -> Range<f64> {
        (span.start_secs - self.start_secs) / self.block_secs..(span.end_secs - self.start_secs) / self.block_secs
    }

    pub fn span_of(&self, rows: Range<usize>) -> Span {
        let secs = |row: usize| self.start_secs + row as f64 * self.block_secs;
        Span::new(secs(rows.start), secs(rows.end)).within(self.bounds)
    }

    /// The rows that lie mostly in `span`.
    pub fn rows_in(&self, span: Span) -> Range<usize> {
        let Range { start, end } = self.blocks_of(span);
        let row = |block: f64| (block.round() as usize).min(self.rows.len());
        row(start)..row(end)
    }

    /// A row with a little of its neighbours, which steadies the noise.
    #[inline(always)]
    pub fn smoothed_row(&self, row: usize) -> PerBand {
        let [before, at, after] =
            [row.saturating_sub(1), row, (row + 1).min(self.rows.len() - 1)].map(|row| &self.rows[row]);
        std::array::from_fn(|band| 0.6 * at[band] + 0.2 * (before[band] + after[band]))
    }
}

pub struct PictureReader<'a> {
    levels: LevelReader<'a>,
    grid: &'a Grid,
}

impl<'a> PictureReader<'a> {
    /// `analysis` has the settings of `grid`.
    pub fn new(analysis: &'a Analysis, grid: &'a Grid) -> Self {
        let mut levels = LevelReader::new(analysis);
        levels.layout = grid.layout();
        Self { levels, grid }
    }

    /// The picture of `span` and `margin_blocks` on each side, as far as the run that holds its middle has them.
    pub fn around(&mut self, span: Span, margin_blocks: usize) -> Picture {
        let recording = &self.levels.analysis.recording;
        let run = recording.run_index_at(span.middle_secs());
        let block = |secs: f64| ((secs - recording.runs()[run].span.start_secs) / self.grid.block_secs()) as usize;
        let blocks = block(span.start_secs).saturating_sub(margin_blocks)..block(span.end_secs) + 1 + margin_blocks;
        self.read(run, blocks)
    }

    /// The picture of a run's `blocks`, as far as it has them. A block is the same whatever is read with it.
    pub fn read(&mut self, run: usize, blocks: Range<usize>) -> Picture {
        let analysis = self.levels.analysis;
        let block_columns = self.grid.block_columns;
        let run_columns = analysis.columns_of_run(run);
        let block_count = run_columns.len().div_ceil(block_columns);
        let blocks = blocks.start.min(block_count)..blocks.end.min(block_count);
        let radius = (FLOOR_COLUMNS / block_columns).max(MIN_FLOOR_BLOCKS);
        let window = FloorWindow { step: radius / FLOOR_STEPS_PER_RADIUS, radius };
        let first = (blocks.start / window.step * window.step).saturating_sub(radius);
        let end = block_count.min(blocks.end.next_multiple_of(window.step) + radius);
        let column = |block: usize| run_columns.end.min(run_columns.start + block * block_columns);
        let mut levels_db = Vec::with_capacity(end - first);
        let blocks_at_once = CHUNK_COLUMNS.div_ceil(block_columns);
        for block in (first..end).step_by(blocks_at_once) {
            let powers = self.levels.read(column(block)..column(end.min(block + blocks_at_once)));
            levels_db.extend(powers.chunks(block_columns).map(block_levels_db));
        }
        let floors_db = window.floors_db(&levels_db, &self.levels.layout, FLOOR_QUANTILE);
        let excess_db = |row: usize| {
            let floors_db = floors_db.at(row);
            std::array::from_fn::<_, BANDS, _>(|band| larger(levels_db[row][band] - floors_db[band], 0.0))
        };
        let bounds = analysis.recording.runs()[run].span;
        Picture {
            rows: (blocks.start - first..blocks.end - first).map(excess_db).collect(),

            start_secs: bounds.start_secs + blocks.start as f64 * self.grid.block_secs(),
            block_secs: self.grid.block_secs(),
            bounds,
            top_hz: analysis.recording.runs()[run].format.rate_hz as f32 / 2.0,
        }
    }

    pub fn take_problems(&mut self) -> ReadProblems {
        self.levels.take_problems()
    }
}
