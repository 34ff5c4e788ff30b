//! Band powers of any stretch, in one layout whatever the files' rates.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Analysis, Levels, PIECE_COLUMNS, ReadProblems, Scanner};
use crate::base::Span;
use crate::dsp::bands::{BANDS, BandLayout, PerBand};

/// Enough that neighbouring segments and their surroundings are read once.
const MOST_PIECES_HELD: usize = 4;

pub struct LevelReader<'a> {
    pub analysis: &'a Analysis,
    pub scanner: Scanner,
    /// That of the highest rate.
    pub layout: BandLayout,
    held: VecDeque<(usize, Vec<Levels>)>,
    problems: ReadProblems,
}

impl<'a> LevelReader<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let runs = analysis.recording.runs();
        let widest = (0..runs.len()).max_by_key(|&run| runs[run].format.rate_hz).unwrap_or(0);
        Self {
            analysis,
            scanner: analysis.scanner(),
            layout: analysis.layout(widest),
            held: VecDeque::new(),
            problems: ReadProblems::default(),
        }
    }

    /// At least one, even for a point or a time past the end.
    pub fn columns_in(&self, span: Span) -> Range<usize> {
        let (count, column) =
            (self.analysis.columns(), |secs: f64| (secs / self.analysis.settings.hop_secs).round() as usize);
        let start = column(span.start_secs).min(count - 1);
        start..column(span.end_secs).clamp(start + 1, count)
    }

    pub fn read(&mut self, columns: Range<usize>) -> Vec<PerBand> {
        let (analysis, mut rows) = (self.analysis, Vec::with_capacity(columns.len()));
        for (run, own) in analysis.parts_by_run(columns) {
            let first = rows.len();
            for piece in own.start / PIECE_COLUMNS..own.end.div_ceil(PIECE_COLUMNS) {
                let all = analysis.columns_of_piece(piece);
                let wanted = own.start.max(all.start) - all.start..own.end.min(all.end) - all.start;
                rows.extend(self.piece(piece)[wanted].iter().map(Levels::band_powers));
            }
            if f64::from(analysis.recording.runs()[run].format.rate_hz) < 2.0 * analysis.recording.top_hz() {
                relay(&mut rows[first..], &analysis.layout(run), &self.layout);
            }
        }
        rows
    }

    pub fn take_problems(&mut self) -> ReadProblems {
        self.problems.absorb(self.scanner.take_problems());
        std::mem::take(&mut self.problems)
    }

    fn piece(&mut self, piece: usize) -> &[Levels] {
        if self.held.iter().all(|(own, _)| *own != piece) {
            let (levels, problems) = self.analysis.piece(&mut self.scanner, piece);
            self.problems.absorb(problems);
            self.held.truncate(MOST_PIECES_HELD - 1);
            self.held.push_front((piece, levels));
        }
        &self.held.iter().find(|(own, _)| *own == piece).expect("it is held").1
    }
}

/// Shares each band's power among the bands of `to` that it overlaps.
fn relay(rows: &mut [PerBand], from: &BandLayout, to: &BandLayout) {
    let share = |old: usize, new: usize| {
        let ([low, high], [new_low, new_high]) = (from.edges_hz(old), to.edges_hz(new));
        ((high.min(new_high) - low.max(new_low)) / (high - low)) as f32
    };
    let pairs = (0..BANDS).flat_map(|old| (0..BANDS).map(move |new| (old, new, share(old, new))));
    let shares: Vec<_> = pairs.filter(|&(.., share)| share > 0.0).collect();
    for row in rows {
        let old_row = std::mem::replace(row, [0.0; BANDS]);
        shares.iter().for_each(|&(old, new, share)| row[new] += share * old_row[old]);
    }
}
