//! Goes along a recording in excerpts, holding only a few minutes of levels at a time.

use std::ops::Range;

use super::background::Background;
use super::blocks::{BLOCK_COLUMNS, GRID_BLOCKS};
use super::spectra::{Spectra, SpectralMeasure};
use super::{CurveParams, Excerpt, adaptive, chorus, novelty};
use crate::analysis::{Analysis, CHUNK_COLUMNS, Levels, ReadProblems, Scanner};
use crate::base::{Progress, Result};

/// The largest batch. Margins are processed twice, so long batches are cheaper; the first are short, to show something
/// soon.
const MAX_CHUNKS_AT_ONCE: usize = 64;
/// An excerpt starts a multiple of this many columns into its run, where running statistics have an anchor.
const GRID_COLUMNS: usize = GRID_BLOCKS * BLOCK_COLUMNS;

/// One pass over a recording's levels.
pub struct Walk<'a> {
    pub analysis: &'a Analysis,
    pub params: &'a CurveParams,
    pub spectral_measure: Option<SpectralMeasure>,
    /// The chunks that may be read. Margins end here, as they do at the ends of the recording.
    pub bounds: Range<usize>,
}

/// Whole chunks, with their margins.
pub struct Batch<'a> {
    walk: &'a Walk<'a>,
    pub chunks: Range<usize>,
    /// The first chunk that may be cached. Those before it are close enough to a read problem to be affected.
    pub first_cacheable_chunk: usize,
    first_column: usize,
    levels: Vec<Levels>,
    spectral_scores: Vec<f32>,
}

impl<'a> Walk<'a> {
    /// A walk over the band levels of the whole recording.
    pub fn new(analysis: &'a Analysis, params: &'a CurveParams) -> Self {
        Self { analysis, params, spectral_measure: None, bounds: 0..analysis.chunk_count() }
    }

    fn margin_columns(&self) -> usize {
        adaptive::MARGIN_COLUMNS
            .max(chorus::MARGIN_COLUMNS)
            .max(novelty::margin_columns(self.params.checkerboard_columns))
    }

    /// Hands `chunks` to `visit` in order, in batches. Progress counts from the recording's start.
    pub fn over(
        &self,
        chunks: Range<usize>,
        progress: &Progress,
        mut visit: impl FnMut(&Batch),
    ) -> Result<ReadProblems> {
        let analysis = self.analysis;
        let margin_chunks = (self.margin_columns() + GRID_COLUMNS).div_ceil(CHUNK_COLUMNS);
        let chunks_read = chunks.start.saturating_sub(margin_chunks).max(self.bounds.start)
            ..self.bounds.end.min(chunks.end + margin_chunks);
        let mut batch = Batch {
            walk: self,
            chunks: chunks.start..chunks.start,
            first_cacheable_chunk: 0,
            first_column: chunks_read.start * CHUNK_COLUMNS,
            levels: Vec::new(),
            spectral_scores: Vec::new(),
        };
        let mut chunks_at_once = 1;
        let mut all_problems = ReadProblems::default();
        let spectral_measure = |scanner: &mut Scanner, chunk| match &self.spectral_measure {
            Some(spectral_measure) => Spectra::covering(analysis, scanner, analysis.columns_of_chunk(chunk))
                .flat_map(|spectra| spectral_measure(&spectra))
                .collect(),
            None => Vec::new(),
        };
        analysis.for_each_chunk(
            chunks_read.clone(),
            spectral_measure,
            |chunk, levels, spectral_scores, problems| {
                batch.levels.extend(levels);
                batch.spectral_scores.extend(spectral_scores);
                if !problems.is_empty() {
                    batch.first_cacheable_chunk = chunk + margin_chunks + 1;
                    all_problems.absorb(problems);
                }
                let is_last = chunk + 1 == chunks_read.end;
                let ready_end = if is_last { chunks.end } else { (chunk + 1).saturating_sub(margin_chunks) };
                if is_last || ready_end >= batch.chunks.end + chunks_at_once {
                    batch.chunks = batch.chunks.end..ready_end;
                    visit(&batch);
                    batch.drop_before(ready_end.saturating_sub(margin_chunks) * CHUNK_COLUMNS);
                    chunks_at_once = (8 * chunks_at_once).min(MAX_CHUNKS_AT_ONCE);
                }
                progress.report((chunk + 1).max(chunks.start) as f64, chunks_read.end as f64)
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
        let columns = self.chunks.start * CHUNK_COLUMNS..self.chunks.end * CHUNK_COLUMNS;
        analysis.parts_by_run(columns).map(move |(run, core_columns)| {
            let run_columns = analysis.columns_of_run(run);
            let readable =
                run_columns.start.max(bounds.start * CHUNK_COLUMNS)..run_columns.end.min(bounds.end * CHUNK_COLUMNS);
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
                hop_secs: analysis.settings.hop_secs,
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
