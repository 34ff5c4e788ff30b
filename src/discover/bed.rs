//! The stretches in which nothing happens. A composition plays them as its bed: the background under its sounds.

use super::foreground::mean;
use crate::analysis::{Analysis, LevelReader};
use crate::base::{Progress, Result, Span};
use crate::dsp::decibels::db_from_power;

/// The distance kept from each sound, to stay clear of its onset and tail.
const MARGIN_SECS: f64 = 0.3;
const SHORTEST_SECS: f64 = 1.0;
const LONGEST_SECS: f64 = 20.0;
const MAX_MEASURED: usize = 48;
/// How far a stretch's level may be from the usual one. With more, the change between stretches would be heard.
const EVEN_WITHIN_DB: f32 = 3.0;

/// Quiet stretches of an even level, in time order. They come from the longest gaps between the spans in `taken`, and
/// are those whose loudest moment is near the lower quartile of all the gaps' loudest moments.
pub fn quiet_stretches(analysis: &Analysis, taken: &[Span], progress: &Progress) -> Result<Vec<Span>> {
    let gaps = analysis.recording.unbroken_spans(taken.iter().map(|span| span.padded(MARGIN_SECS)));
    let pieces = |gap: Span| {
        let count = (gap.length_secs() / LONGEST_SECS).ceil();
        let first = Span::new(gap.start_secs, gap.start_secs + gap.length_secs() / count);
        (0..count as usize).map(move |index| first.shifted(index as f64 * first.length_secs()))
    };
    let mut stretches: Vec<Span> =
        gaps.into_iter().filter(|gap| gap.length_secs() >= SHORTEST_SECS).flat_map(pieces).collect();
    stretches.sort_by(|a, b| b.length_secs().total_cmp(&a.length_secs()));
    let mut reader = LevelReader::new(analysis);
    let mut measured = Vec::new();
    for stretch in stretches.into_iter().take(MAX_MEASURED) {
        progress.report(measured.len() as f64, MAX_MEASURED as f64)?;
        let rows = reader.read(reader.columns_in(stretch));
        measured
            .push((db_from_power(rows.chunks(25).map(|chunk| mean(chunk).iter().sum()).fold(0.0, f32::max)), stretch));
    }
    measured.sort_by(|a, b| a.0.total_cmp(&b.0));
    let usual_db = measured.get(measured.len() / 4).map_or(0.0, |&(db, _)| db);
    measured.retain(|(db, _)| (db - usual_db).abs() <= EVEN_WITHIN_DB);
    measured.sort_by(|a, b| a.1.start_secs.total_cmp(&b.1.start_secs));
    Ok(measured.into_iter().map(|(_, stretch)| stretch).collect())
}
