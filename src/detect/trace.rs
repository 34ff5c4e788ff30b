//! Makes a detector's curve, from the cache as far as it has it.

use std::ops::Range;

use super::curve::{codes_for_columns, codes_from_points};
use super::extent::extents;
use super::walk::{Batch, Walk};
use super::{Curve, CurveParams, CurvePiece, Kind, Measure, PICTURE, Point};
use crate::analysis::{Analysis, PIECE_COLUMNS, ReadProblems, Table};
use crate::base::{Progress, Result, Span};

/// Raise this when the same sound would give other frequency ranges, which every detector's stored curve holds.
const EXTENTS_VERSION: u32 = 2;

pub fn curve_of(analysis: &Analysis, method: &CurveParams, progress: &Progress) -> Result<(Curve, ReadProblems)> {
    let mut curve = Curve::for_recording(analysis, method);
    let problems = trace(analysis, method, progress, |piece| curve.push(&piece))?;
    Ok((curve, problems))
}

/// Hands the curve to `take` from start to end.
pub fn trace(
    analysis: &Analysis,
    method: &CurveParams,
    progress: &Progress,
    mut take: impl FnMut(CurvePiece),
) -> Result<ReadProblems> {
    let (table, pieces) = (table_for(analysis, method), analysis.pieces());
    let mut take = |piece: usize, codes| {
        take(CurvePiece::new(codes, analysis.columns_of_piece(piece), analysis.settings.hop_secs, method))
    };
    let stored = |piece| {
        table
            .read(piece, codes_for_columns(analysis.columns_of_piece(piece).len()))
            .filter(|_| analysis.restore_picture(piece))
    };
    let mut next = 0;
    for codes in (0..pieces).map_while(stored) {
        take(next, codes);
        next += 1;
        progress.report(next as f64, pieces as f64)?;
    }
    if next == pieces {
        return Ok(ReadProblems::default());
    }
    walk_for(analysis, method, progress)?.over(next..pieces, progress, |batch| {
        for (piece, codes) in measured(batch, method) {
            if piece >= batch.first_sound_piece {
                table.write(piece, &codes);
            }
            take(piece, codes);
        }
    })
}

/// The curve of a few pieces, as if they were a whole recording. Its times count from their start.
pub fn excerpt_curve(
    analysis: &Analysis,
    method: &CurveParams,
    pieces: Range<usize>,
    progress: &Progress,
) -> Result<Curve> {
    let columns = analysis.columns_of_piece(pieces.end - 1).end - pieces.start * PIECE_COLUMNS;
    let (hop_secs, top_hz) = (analysis.settings.hop_secs, analysis.recording.top_hz());
    let start_secs = analysis.span_of(0..pieces.start * PIECE_COLUMNS).end_secs;
    let shifted = |span: &Span| Span::new(span.start_secs - start_secs, span.end_secs - start_secs);
    let in_excerpt = CurveParams { left_out: method.left_out.iter().map(shifted).collect(), ..method.clone() };
    let mut curve = Curve::new(&in_excerpt, hop_secs, &[], analysis.span_of(0..columns), [0.0, top_hz]);
    Walk { bounds: pieces.clone(), ..walk_for(analysis, method, progress)? }.over(pieces, progress, |batch| {
        for (piece, codes) in measured(batch, method) {
            curve.push(&CurvePiece::new(codes, analysis.columns_of_piece(piece), hop_secs, method));
        }
    })?;
    Ok(curve)
}

fn table_for(analysis: &Analysis, method: &CurveParams) -> Table {
    let detector = method.detector;
    // Its slider would write a whole curve at every step, and it is quickly made again.
    if detector.kind == Kind::Boundaries {
        return Table::default();
    }
    // Only `picture` measures differently for a time left out; the other curves are blanked afterwards.
    let left_out = if *detector == PICTURE { &method.left_out[..] } else { &[] };
    let variant = format!(
        "{EXTENTS_VERSION} {} {:?}",
        detector.version,
        (method.decay_db, method.pixels, method.level, left_out)
    );
    analysis
        .table((&format!("curve-{}", detector.name), &variant), |columns| codes_for_columns(columns) * size_of::<u16>())
}

fn walk_for<'a>(analysis: &'a Analysis, method: &'a CurveParams, progress: &Progress) -> Result<Walk<'a>> {
    let meter = match method.detector.measure {
        Measure::Levels(_) => None,
        Measure::Spectra(meter) => Some(meter(analysis, method, progress)?),
    };
    Ok(Walk { meter, ..Walk::new(analysis, method) })
}

/// Each piece's codes.
fn measured(batch: &Batch, method: &CurveParams) -> Vec<(usize, Vec<u16>)> {
    let (mut points, mut all_extents) = (Vec::new(), Vec::new());
    for excerpt in batch.excerpts() {
        match method.detector.measure {
            Measure::Levels(measure) => points.extend(measure(&excerpt)),
            Measure::Spectra(_) => points.extend(excerpt.metered.iter().copied().map(Point::mark)),
        }
        all_extents.extend(extents(&excerpt));
    }
    let pieces = points.chunks(PIECE_COLUMNS).zip(all_extents.chunks(PIECE_COLUMNS));
    batch.pieces.clone().zip(pieces.map(|(points, extents)| codes_from_points(points, extents))).collect()
}
