//! Reads the band powers of any range of columns, in one band layout whatever the files' sample rates.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Analysis, Levels, PIECE_COLUMNS, ReadProblems, Scanner};
use crate::base::Span;
use crate::dsp::bands::{BANDS, BandLayout, PerBand};

/// Pieces kept in memory: enough that neighbouring segments and their surroundings are read only once.
const MAX_RECENT_PIECES: usize = 4;

pub struct LevelReader<'a> {
    pub analysis: &'a Analysis,
    pub scanner: Scanner,
    /// The bands of every result: at first, those of the run with the highest sample rate.
    pub layout: BandLayout,
    /// The index and levels of each piece in memory, the last loaded first.
    recent_pieces: VecDeque<(usize, Vec<Levels>)>,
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
            recent_pieces: VecDeque::new(),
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
            for piece in run_columns.start / PIECE_COLUMNS..run_columns.end.div_ceil(PIECE_COLUMNS) {
                let piece_columns = analysis.columns_of_piece(piece);
                let wanted = run_columns.start.max(piece_columns.start) - piece_columns.start
                    ..run_columns.end.min(piece_columns.end) - piece_columns.start;
                rows.extend(self.piece(piece)[wanted].iter().map(Levels::band_powers));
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

    fn piece(&mut self, piece: usize) -> &[Levels] {
        if self.recent_pieces.iter().all(|(index, _)| *index != piece) {
            let (levels, problems) = self.analysis.piece(&mut self.scanner, piece);
            self.problems.absorb(problems);
            self.recent_pieces.truncate(MAX_RECENT_PIECES - 1);
            self.recent_pieces.push_front((piece, levels));
        }
        &self.recent_pieces.iter().find(|(index, _)| *index == piece).expect("it is held").1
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
