//! Computes a detector's curve, reading from the cache whatever is stored there.

use std::ops::Range;

use super::chorus::note_codes;
use super::curve::{code_count, codes_from_points};
use super::extent::extents;
use super::walk::{Batch, Walk};
use super::{Curve, CurveChunk, CurveParams, Excerpt, Measure, Point, SegmentShape};
use crate::analysis::{Analysis, CHUNK_COLUMNS, ReadProblems, Table};
use crate::base::{Progress, Result, Span};

/// Raise this when the same sound would give other frequency ranges, which every detector's stored curve holds.
const EXTENTS_VERSION: u32 = 4;

/// The whole recording's curve, and any problems met in reading the sound.
pub fn curve_of(analysis: &Analysis, params: &CurveParams, progress: &Progress) -> Result<(Curve, ReadProblems)> {
    let mut curve = Curve::for_recording(analysis, params);
    let problems = trace(analysis, params, progress, |chunk| curve.push(&chunk))?;
    Ok((curve, problems))
}

/// Computes the curve chunk by chunk, and passes each chunk to `take` in order.
pub fn trace(
    analysis: &Analysis,
    params: &CurveParams,
    progress: &Progress,
    mut take: impl FnMut(CurveChunk),
) -> Result<ReadProblems> {
    let table = cache_table(analysis, params);
    let chunks = analysis.chunk_count();
    let mut take = |chunk: usize, codes| {
        take(CurveChunk::new(codes, analysis.columns_of_chunk(chunk), analysis.settings.hop_secs, params))
    };
    let stored = |chunk| {
        table
            .read(chunk, code_count(params.detector.shape, analysis.columns_of_chunk(chunk).len()))
            .filter(|_| analysis.restore_picture(chunk))
    };
    let mut next = 0;
    for codes in (0..chunks).map_while(stored) {
        take(next, codes);
        next += 1;
        progress.report(next as f64, chunks as f64)?;
    }
    if next == chunks {
        return Ok(ReadProblems::default());
    }
    walk_for(analysis, params, progress)?.over(next..chunks, progress, |batch| {
        for (chunk, codes) in measure_batch(batch, params, |_| {}) {
            if chunk >= batch.first_cacheable_chunk {
                table.write(chunk, &codes);
            }
            take(chunk, codes);
        }
    })
}

/// The curve of a few chunks, as if they were a whole recording. Its times count from their start. `observe` is
/// shown all that the detector measures.
pub(super) fn excerpt_curve(
    analysis: &Analysis,
    params: &CurveParams,
    chunks: Range<usize>,
    progress: &Progress,
    mut observe: impl FnMut(&Excerpt),
) -> Result<Curve> {
    let columns = analysis.columns_of_chunk(chunks.end - 1).end - chunks.start * CHUNK_COLUMNS;
    let hop_secs = analysis.settings.hop_secs;
    let top_hz = analysis.recording.top_hz();
    let start_secs = analysis.span_of(0..chunks.start * CHUNK_COLUMNS).end_secs;
    let shifted = |span: &Span| Span::new(span.start_secs - start_secs, span.end_secs - start_secs);
    let in_excerpt = CurveParams { left_out: params.left_out.iter().map(shifted).collect(), ..params.clone() };
    let mut curve = Curve::new(&in_excerpt, hop_secs, &[], analysis.span_of(0..columns), [0.0, top_hz]);
    Walk { bounds: chunks.clone(), ..walk_for(analysis, params, progress)? }.over(chunks, progress, |batch| {
        for (chunk, codes) in measure_batch(batch, params, &mut observe) {
            curve.push(&CurveChunk::new(codes, analysis.columns_of_chunk(chunk), hop_secs, params));
        }
    })?;
    Ok(curve)
}

/// The cache table that stores the curve for these settings.
fn cache_table(analysis: &Analysis, params: &CurveParams) -> Table {
    let detector = params.detector;
    // A curve with the kernel size in it is not cached: the kernel slider would write a whole curve at every step, and it is quickly
    // computed again.
    if detector.has_kernel_in_curve() {
        return Table::default();
    }
    // Only a calibrated detector measures differently for a time left out; the other curves are blanked afterwards.
    let left_out = if detector.is_calibrated { &params.left_out[..] } else { &[] };
    let own = Vec::from_iter(detector.own_settings.iter().map(|setting| params.own.get(setting)));
    let variant = format!("{EXTENTS_VERSION} {} {own:?} {left_out:?}", detector.version);
    analysis.table(&format!("curve-{}", detector.name), &variant, |columns| {
        code_count(detector.shape, columns) * size_of::<u16>()
    })
}

fn walk_for<'a>(analysis: &'a Analysis, params: &'a CurveParams, progress: &Progress) -> Result<Walk<'a>> {
    let spectral_measure = match params.detector.measure {
        Measure::Levels(_) | Measure::Notes(_) => None,
        Measure::Spectra(spectral_measure) => Some(spectral_measure(analysis, params, progress)?),
    };
    Ok(Walk { spectral_measure, ..Walk::new(analysis, params) })
}

/// Runs the detector on a batch. Gives each chunk's index and its codes, as they are stored.
fn measure_batch(batch: &Batch, params: &CurveParams, mut observe: impl FnMut(&Excerpt)) -> Vec<(usize, Vec<u16>)> {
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
        observe(&excerpt);
    }
    let chunks = points.chunks(CHUNK_COLUMNS).zip(all_extents.chunks(CHUNK_COLUMNS));
    let encode = |(chunk, (points, extents)): (usize, (&[Point], _))| {
        let mut codes = codes_from_points(points, extents);
        if params.detector.shape == SegmentShape::Boxes {
            codes.extend(note_codes(&notes, chunk * CHUNK_COLUMNS..chunk * CHUNK_COLUMNS + points.len()));
        }
        (chunk, codes)
    };
    batch.chunks.clone().zip(chunks).map(encode).collect()
}
