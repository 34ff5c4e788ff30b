//! The stretches in which nothing happens, for a composition to lie on.

use super::foreground::mean;
use crate::analysis::{Analysis, LevelReader};
use crate::base::{Progress, Result, Span};
use crate::dsp::decibels::db_from_power;

/// Clear of a sound's onset and tail.
const MARGIN_SECS: f64 = 0.3;
const SHORTEST_SECS: f64 = 1.0;
const LONGEST_SECS: f64 = 20.0;
const MOST_MEASURED: usize = 48;
/// Stretches that differ by more would be heard to take turns.
const EVEN_WITHIN_DB: f32 = 3.0;

/// In time order, from the longest gaps between `taken`: those whose loudest moment is near the lower quartile's.
pub fn quiet_stretches(analysis: &Analysis, taken: &[Span], progress: &Progress) -> Result<Vec<Span>> {
    let gaps = analysis.recording.unbroken_spans(taken.iter().map(|span| span.padded(MARGIN_SECS)));
    let pieces = |gap: Span| {
        let count = (gap.length_secs() / LONGEST_SECS).ceil();
        let first = Span::new(gap.start_secs, gap.start_secs + gap.length_secs() / count);
        (0..count as usize).map(move |at| first.shifted(at as f64 * first.length_secs()))
    };
    let mut stretches: Vec<Span> =
        gaps.into_iter().filter(|gap| gap.length_secs() >= SHORTEST_SECS).flat_map(pieces).collect();
    stretches.sort_by(|a, b| b.length_secs().total_cmp(&a.length_secs()));
    let (mut reader, mut measured) = (LevelReader::new(analysis), Vec::new());
    for stretch in stretches.into_iter().take(MOST_MEASURED) {
        progress.report(measured.len() as f64, MOST_MEASURED as f64)?;
        let rows = reader.read(reader.columns_in(stretch));
        measured.push((db_from_power(rows.chunks(25).map(|own| mean(own).iter().sum()).fold(0.0, f32::max)), stretch));
    }
    measured.sort_by(|a, b| a.0.total_cmp(&b.0));
    let usual_db = measured.get(measured.len() / 4).map_or(0.0, |&(db, _)| db);
    measured.retain(|(db, _)| (db - usual_db).abs() <= EVEN_WITHIN_DB);
    measured.sort_by(|a, b| a.1.start_secs.total_cmp(&b.1.start_secs));
    Ok(measured.into_iter().map(|(_, stretch)| stretch).collect())
}
