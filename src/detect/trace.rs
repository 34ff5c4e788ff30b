//! Runs a detector along a recording, holding only a few minutes of levels at a time.

use std::ops::Range;

use super::{Curve, CurvePiece, Detector, Excerpt, Point};
use crate::analysis::{Analysis, Faults, Levels, PIECE_COLUMNS};
use crate::base::{Progress, Result};

/// Margins are worked on twice, so long excerpts are cheaper; the first are short, to show something soon.
const MOST_PIECES_AT_ONCE: usize = 64;

pub fn curve_of(analysis: &Analysis, detector: &'static Detector, progress: &Progress) -> Result<(Curve, Faults)> {
    let mut curve = Curve::new(detector, analysis.settings.hop_secs, analysis.columns());
    let faults = trace(analysis, detector, progress, |piece| curve.push(&piece))?;
    Ok((curve, faults))
}

/// Hands the curve to `take` from start to end, from the cache as far as it has it.
pub fn trace(
    analysis: &Analysis,
    detector: &Detector,
    progress: &Progress,
    mut take: impl FnMut(CurvePiece),
) -> Result<Faults> {
    let table = analysis.table(&format!("curve-{}-{}", detector.name, detector.version), 2 * size_of::<u16>());
    let pieces = analysis.pieces();
    let stored = |piece| {
        table.read(piece, 2 * analysis.columns_of_piece(piece).len()).filter(|_| analysis.restore_picture(piece))
    };
    let mut next = 0;
    for codes in (0..pieces).map_while(stored) {
        take(CurvePiece::from_codes(codes, detector));
        next += 1;
        progress.report(next as f64, pieces as f64)?;
    }
    let mut all_faults = Faults::default();
    if next == pieces {
        return Ok(all_faults);
    }
    let margin_pieces = (detector.margin_columns + detector.grid_columns).div_ceil(PIECE_COLUMNS);
    let first_piece = next.saturating_sub(margin_pieces);
    let mut held = Held { first_column: first_piece * PIECE_COLUMNS, levels: Vec::new() };
    let (mut pieces_at_once, mut tainted_until) = (1, 0);
    analysis.for_each_piece(first_piece, |piece, levels, faults| {
        held.levels.extend(levels);
        if !faults.is_empty() {
            tainted_until = piece + margin_pieces + 1;
            all_faults.absorb(faults);
        }
        let ready_end = if piece + 1 == pieces { pieces } else { (piece + 1).saturating_sub(margin_pieces) };
        if ready_end == pieces || ready_end >= next + pieces_at_once {
            let core = next * PIECE_COLUMNS..analysis.columns_of_piece(ready_end - 1).end;
            for points in held.measure(analysis, detector, core).chunks(PIECE_COLUMNS) {
                let curve_piece = CurvePiece::from_points(points, detector);
                if next >= tainted_until {
                    table.write(next, &curve_piece.codes);
                }
                take(curve_piece);
                next += 1;
            }
            held.drop_before(next.saturating_sub(margin_pieces) * PIECE_COLUMNS);
            pieces_at_once = (2 * pieces_at_once).min(MOST_PIECES_AT_ONCE);
        }
        progress.report((piece + 1).max(next) as f64, pieces as f64)
    })?;
    Ok(all_faults)
}

struct Held {
    first_column: usize,
    levels: Vec<Levels>,
}

impl Held {
    /// Each run is measured alone: after a gap or a change of format, the background is another.
    fn measure(&self, analysis: &Analysis, detector: &Detector, core: Range<usize>) -> Vec<Point> {
        let hop_secs = analysis.settings.hop_secs;
        let first_run = analysis.recording.run_index_at((core.start as f64 - 1.0) * hop_secs);
        let runs = (first_run..analysis.recording.runs().len()).map(|run| analysis.columns_of_run(run));
        let mut points = Vec::with_capacity(core.len());
        for run in runs.take_while(|run| run.start < core.end) {
            let own = core.start.max(run.start)..core.end.min(run.end);
            if own.is_empty() {
                continue;
            }
            let into_run = (own.start - run.start).saturating_sub(detector.margin_columns);
            let start = run.start + into_run - into_run % detector.grid_columns;
            let end = run.end.min(own.end + detector.margin_columns);
            let levels = &self.levels[start - self.first_column..end - self.first_column];
            points.extend((detector.measure)(&Excerpt { levels, core: own.start - start..own.end - start }));
        }
        points
    }

    fn drop_before(&mut self, column: usize) {
        self.levels.drain(..(column - self.first_column).min(self.levels.len()));
        self.first_column = column;
    }
}
