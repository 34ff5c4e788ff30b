//! Computes a detector's curve, reading from the cache whatever is stored there.

use std::ops::Range;

use super::chorus::note_codes;
use super::curve::{code_count, codes_from_points};
use super::extent::extents;
use super::walk::{Batch, Walk};
use super::{Curve, CurveParams, CurvePiece, Kind, Measure, PICTURE, Point};
use crate::analysis::{Analysis, PIECE_COLUMNS, ReadProblems, Table};
use crate::base::{Progress, Result, Span};

/// Raise this when the same sound would give other frequency ranges, which every detector's stored curve holds.
const EXTENTS_VERSION: u32 = 2;

/// The whole recording's curve, and any problems met in reading the sound.
pub fn curve_of(analysis: &Analysis, params: &CurveParams, progress: &Progress) -> Result<(Curve, ReadProblems)> {
    let mut curve = Curve::for_recording(analysis, params);
    let problems = trace(analysis, params, progress, |piece| curve.push(&piece))?;
    Ok((curve, problems))
}

/// Computes the curve piece by piece, and passes each piece to `take` in order.
pub fn trace(
    analysis: &Analysis,
    params: &CurveParams,
    progress: &Progress,
    mut take: impl FnMut(CurvePiece),
) -> Result<ReadProblems> {
    let table = cache_table(analysis, params);
    let pieces = analysis.pieces();
    let mut take = |piece: usize, codes| {
        take(CurvePiece::new(codes, analysis.columns_of_piece(piece), analysis.settings.hop_secs, params))
    };
    let stored = |piece| {
        table
            .read(piece, code_count(params.detector.kind, analysis.columns_of_piece(piece).len()))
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
    walk_for(analysis, params, progress)?.over(next..pieces, progress, |batch| {
        for (piece, codes) in measure_batch(batch, params) {
            if piece >= batch.first_cacheable_piece {
                table.write(piece, &codes);
            }
            take(piece, codes);
        }
    })
}

/// The curve of a few pieces, as if they were a whole recording. Its times count from their start.
pub fn excerpt_curve(
    analysis: &Analysis,
    params: &CurveParams,
    pieces: Range<usize>,
    progress: &Progress,
) -> Result<Curve> {
    let columns = analysis.columns_of_piece(pieces.end - 1).end - pieces.start * PIECE_COLUMNS;
    let hop_secs = analysis.settings.hop_secs;
    let top_hz = analysis.recording.top_hz();
    let start_secs = analysis.span_of(0..pieces.start * PIECE_COLUMNS).end_secs;
    let shifted = |span: &Span| Span::new(span.start_secs - start_secs, span.end_secs - start_secs);
    let in_excerpt = CurveParams { left_out: params.left_out.iter().map(shifted).collect(), ..params.clone() };
    let mut curve = Curve::new(&in_excerpt, hop_secs, &[], analysis.span_of(0..columns), [0.0, top_hz]);
    Walk { bounds: pieces.clone(), ..walk_for(analysis, params, progress)? }.over(pieces, progress, |batch| {
        for (piece, codes) in measure_batch(batch, params) {
            curve.push(&CurvePiece::new(codes, analysis.columns_of_piece(piece), hop_secs, params));
        }
    })?;
    Ok(curve)
}

/// The cache table that stores the curve for these settings.
fn cache_table(analysis: &Analysis, params: &CurveParams) -> Table {
    let detector = params.detector;
    // A curve of boundaries is not cached: the kernel slider would write a whole curve at every step, and it is quickly
    // computed again.
    if detector.kind == Kind::Boundaries {
        return Table::default();
    }
    // Only `picture` measures differently for a time left out; the other curves are blanked afterwards.
    let left_out = if *detector == PICTURE { &params.left_out[..] } else { &[] };
    let variant = format!(
        "{EXTENTS_VERSION} {} {:?}",
        detector.version,
        (params.decay_db, params.pixels, params.level, left_out)
    );
    analysis.table((&format!("curve-{}", detector.name), &variant), |columns| {
        code_count(detector.kind, columns) * size_of::<u16>()
    })
}

fn walk_for<'a>(analysis: &'a Analysis, params: &'a CurveParams, progress: &Progress) -> Result<Walk<'a>> {
    let spectral_measure = match params.detector.measure {
        Measure::Levels(_) | Measure::Notes(_) => None,
        Measure::Spectra(spectral_measure) => Some(spectral_measure(analysis, params, progress)?),
    };
    Ok(Walk { spectral_measure, ..Walk::new(analysis, params) })
}

/// Runs the detector on a batch. Gives each piece's index and its codes, as they are stored.
fn measure_batch(batch: &Batch, params: &CurveParams) -> Vec<(usize, Vec<u16>)> {
    let mut points = Vec::new();
    let mut all_extents = Vec::new();
    let mut notes = Vec::new();
    for excerpt in batch.excerpts() {
        match params.detector.measure {
            Measure::Levels(measure) => points.extend(measure(&excerpt)),
            Measure::Notes(measure) => {
                let (new_points, new_notes) = measure(&excerpt);
                points.extend(new_points);
                notes.extend(new_notes);
            }
            Measure::Spectra(_) => points.extend(excerpt.spectral_scores.iter().copied().map(Point::mark)),
        }
        all_extents.extend(extents(&excerpt));
    }
    let pieces = points.chunks(PIECE_COLUMNS).zip(all_extents.chunks(PIECE_COLUMNS));
    let encode = |(piece, (points, extents)): (usize, (&[Point], _))| {
        let mut codes = codes_from_points(points, extents);
        if params.detector.kind == Kind::Boxes {
            codes.extend(note_codes(&notes, piece * PIECE_COLUMNS..piece * PIECE_COLUMNS + points.len()));
        }
        (piece, codes)
    };
    batch.pieces.clone().zip(pieces).map(encode).collect()
}
