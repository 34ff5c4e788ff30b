//! Reads the band powers of any range of columns, in one band layout whatever the files' sample rates.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Analysis, CHUNK_COLUMNS, Levels, ReadProblems, Scanner};
use crate::base::Span;
use crate::dsp::bands::{BANDS, BandLayout, PerBand};

/// Chunks kept in memory: enough that neighbouring segments and their surroundings are read only once.
const MAX_RECENT_CHUNKS: usize = 4;

pub struct LevelReader<'a> {
    pub analysis: &'a Analysis,
    pub scanner: Scanner,
    /// The bands of every result: at first, those of the run with the highest sample rate.
    pub layout: BandLayout,
    /// The index and levels of each chunk in memory, the last loaded first.
    recent_chunks: VecDeque<(usize, Vec<Levels>)>,
    problems: ReadProblems,
}

impl<'a> LevelReader<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let runs = analysis.recording.runs();
        let highest_rate_run = (0..runs.len()).max_by_key(|&run| runs[run].format.rate_hz).unwrap_or(0);
        Self {
            analysis,
            scanner: analysis.scanner(),
            layout: analysis.layout(highest_rate_run),
            recent_chunks: VecDeque::new(),
            problems: ReadProblems::default(),
        }
    }

    /// The columns that `span` covers: at least one, even for an empty span or a time past the end.
    pub fn columns_in(&self, span: Span) -> Range<usize> {
        let count = self.analysis.columns();
        let column = |secs: f64| (secs / self.analysis.settings.hop_secs).round() as usize;
        let start = column(span.start_secs).min(count - 1);
        start..column(span.end_secs).clamp(start + 1, count)
    }

    /// The band powers of each of `columns`, in the bands of `layout`.
    pub fn read(&mut self, columns: Range<usize>) -> Vec<PerBand> {
        let analysis = self.analysis;
        let mut rows = Vec::with_capacity(columns.len());
        for (run, run_columns) in analysis.parts_by_run(columns) {
            let first = rows.len();
            for chunk in run_columns.start / CHUNK_COLUMNS..run_columns.end.div_ceil(CHUNK_COLUMNS) {
                let chunk_columns = analysis.columns_of_chunk(chunk);
                let wanted = run_columns.start.max(chunk_columns.start) - chunk_columns.start
                    ..run_columns.end.min(chunk_columns.end) - chunk_columns.start;
                rows.extend(self.chunk(chunk)[wanted].iter().map(Levels::band_powers));
            }
            let run_layout = analysis.layout(run);
            if run_layout != self.layout {
                remap_bands(&mut rows[first..], &run_layout, &self.layout);
            }
        }
        rows
    }

    pub fn take_problems(&mut self) -> ReadProblems {
        self.problems.absorb(self.scanner.take_problems());
        std::mem::take(&mut self.problems)
    }

    fn chunk(&mut self, chunk: usize) -> &[Levels] {
        if self.recent_chunks.iter().all(|(index, _)| *index != chunk) {
            let (levels, problems) = self.analysis.chunk(&mut self.scanner, chunk);
            self.problems.absorb(problems);
            self.recent_chunks.truncate(MAX_RECENT_CHUNKS - 1);
            self.recent_chunks.push_front((chunk, levels));
        }
        &self.recent_chunks.iter().find(|(index, _)| *index == chunk).expect("it is held").1
    }
}

/// Shares each band's power among the bands of `to` that it overlaps.
fn remap_bands(rows: &mut [PerBand], from: &BandLayout, to: &BandLayout) {
    let share = |old: usize, new: usize| {
        let [low, high] = from.edges_hz(old);
        let [new_low, new_high] = to.edges_hz(new);
        ((high.min(new_high) - low.max(new_low)) / (high - low)) as f32
    };
    let pairs = (0..BANDS).flat_map(|old| (0..BANDS).map(move |new| (old, new, share(old, new))));
    let shares: Vec<_> = pairs.filter(|&(.., share)| share > 0.0).collect();
    for row in rows {
        let old_row = std::mem::replace(row, [0.0; BANDS]);
        shares.iter().for_each(|&(old, new, share)| row[new] += share * old_row[old]);
    }
}
