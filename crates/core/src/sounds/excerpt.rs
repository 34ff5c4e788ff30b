//! Cooper and Foote's summary: the one excerpt whose moments are, in the mean, most like all the others.
//!
//! A cosine is linear in each unit vector, so a moment's mean over a whole row of the self-similarity
//! matrix is its product with the mean vector, and the matrix is never made.

use std::array::from_fn;

use super::foreground::mean;
use crate::analysis::{Analysis, LevelReader, ReadProblems};
use crate::base::{Progress, Result, Span};
use crate::dsp::bands::{BANDS, direction, dot};

const STEPS_PER_EXCERPT: f64 = 50.0;
const MAX_STEPS: usize = 100_000;

/// The excerpt of `length_secs` that is most like the whole recording. It crosses no break and nothing in `left_out`,
/// and is shorter than asked only if no stretch is long enough.
pub fn most_representative(
    analysis: &Analysis,
    length_secs: f64,
    left_out: &[Span],
    progress: &Progress,
) -> Result<(Option<Span>, ReadProblems)> {
    let recording = &analysis.recording;
    let hop_secs = analysis.settings.hop_secs;
    let stretches = recording.unbroken_spans(left_out.iter().copied());
    let length_secs = stretches.iter().map(|stretch| stretch.length_secs()).fold(0.0, f64::max).min(length_secs);
    let step_columns =
        ((length_secs / STEPS_PER_EXCERPT / hop_secs) as usize).max(analysis.columns().div_ceil(MAX_STEPS));
    let mut reader = LevelReader::new(analysis);
    let mut shape_sum = [0.0; BANDS];
    let mut steps_by_stretch = Vec::new();
    for &stretch in &stretches {
        let columns = reader.columns_in(stretch);
        let mut steps = Vec::new();
        for first in columns.clone().step_by(step_columns) {
            progress.report(first as f64, analysis.columns() as f64)?;
            let mean_shape = mean(
                &reader.read(first..columns.end.min(first + step_columns)).iter().map(direction).collect::<Vec<_>>(),
            );
            shape_sum = from_fn(|band| shape_sum[band] + mean_shape[band]);
            steps.push(mean_shape);
        }
        steps_by_stretch.push(steps);
    }
    let step_secs = step_columns as f64 * hop_secs;
    let mut best = None::<(f64, Span)>;
    for (stretch, steps) in
        stretches.into_iter().zip(steps_by_stretch).filter(|(stretch, _)| stretch.length_secs() >= length_secs)
    {
        let width = ((length_secs / step_secs).round() as usize).clamp(1, steps.len());
        let likeness: Vec<f64> = steps.iter().map(|shape| dot(shape, &shape_sum).into()).collect();
        for (index, score) in
            likeness.windows(width).map(|window| window.iter().sum::<f64>() / width as f64).enumerate()
        {
            if best.is_none_or(|(highest, _)| score > highest) {
                let start_secs = (stretch.start_secs + index as f64 * step_secs).min(stretch.end_secs - length_secs);
                best = Some((score, Span::new(start_secs, start_secs + length_secs)));
            }
        }
    }
    Ok((best.map(|(_, span)| span), reader.take_problems()))
}
