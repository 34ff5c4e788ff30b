//! Cooper and Foote's summary: the one excerpt whose moments are, in the mean, most like all the others.
//!
//! A cosine is linear in each unit vector, so a moment's mean over a whole row of the self-similarity
//! matrix is its product with the mean vector, and the matrix is never made.

use std::array::from_fn;

use crate::analysis::Analysis;
use crate::analysis::{LevelReader, ReadProblems};
use crate::base::{Progress, Result, Span};
use crate::dsp::bands::{BANDS, direction, dot};

const STEPS_PER_EXCERPT: f64 = 50.0;
const MOST_STEPS: usize = 100_000;

/// It crosses no break and nothing `left_out`, and is shorter than asked only if no stretch is long enough.
pub fn most_representative(
    analysis: &Analysis,
    length_secs: f64,
    left_out: &[Span],
    progress: &Progress,
) -> Result<(Option<Span>, ReadProblems)> {
    let (recording, hop_secs) = (&analysis.recording, analysis.settings.hop_secs);
    let stretches = recording.unbroken_spans(left_out.iter().copied());
    let length_secs = stretches.iter().map(|stretch| stretch.length_secs()).fold(0.0, f64::max).min(length_secs);
    let step = ((length_secs / STEPS_PER_EXCERPT / hop_secs) as usize).max(analysis.columns().div_ceil(MOST_STEPS));
    let (mut reader, mut whole, mut all) = (LevelReader::new(analysis), [0.0; BANDS], Vec::new());
    for &stretch in &stretches {
        let (columns, mut steps) = (reader.columns_in(stretch), Vec::new());
        for first in columns.clone().step_by(step) {
            progress.report(first as f64, analysis.columns() as f64)?;
            let own = super::foreground::mean(
                &reader.read(first..columns.end.min(first + step)).iter().map(direction).collect::<Vec<_>>(),
            );
            whole = from_fn(|band| whole[band] + own[band]);
            steps.push(own);
        }
        all.push(steps);
    }
    let (step_secs, mut best) = (step as f64 * hop_secs, None::<(f64, Span)>);
    for (stretch, steps) in stretches.into_iter().zip(all).filter(|(stretch, _)| stretch.length_secs() >= length_secs) {
        let width = ((length_secs / step_secs).round() as usize).clamp(1, steps.len());
        let likeness: Vec<f64> = steps.iter().map(|own| dot(own, &whole).into()).collect();
        for (at, score) in likeness.windows(width).map(|own| own.iter().sum::<f64>() / width as f64).enumerate() {
            if best.is_none_or(|(highest, _)| score > highest) {
                let start_secs = (stretch.start_secs + at as f64 * step_secs).min(stretch.end_secs - length_secs);
                best = Some((score, Span::new(start_secs, start_secs + length_secs)));
            }
        }
    }
    Ok((best.map(|(_, span)| span), reader.take_problems()))
}
