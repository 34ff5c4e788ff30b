//! Whether a clip ends in the middle of a sound.

use crate::analysis::LevelReader;
use crate::base::Span;
use crate::dsp::bands::dot;
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::running::{highest, lowest, smoothed};
use crate::dsp::statistics::quantile;

/// The background and the clip's own peak are looked for this long before the end, and the background this long after it.
const AROUND_SECS: [f64; 2] = [8.0, 3.0];
const SMOOTHING_SECS: f64 = 0.03;
/// A sound goes on through the end if it lasts this long on both sides of it.
const THROUGH_SECS: f64 = 0.05;
const BACKGROUND_QUANTILE: f32 = 0.1;
const OVER_BACKGROUND_DB: f32 = 15.0;
/// What is further under the clip's peak is a tail, or another sound in the distance.
const UNDER_PEAK_DB: f32 = 12.0;

/// It is false where the recording itself ends there, since nothing can be done about that.
pub fn ends_in_a_sound(levels: &mut LevelReader, clip: Span) -> bool {
    let (recording, hop_secs) = (&levels.analysis.recording, levels.analysis.settings.hop_secs);
    let [before_secs, after_secs] = AROUND_SECS;
    let stretch = recording.unbroken_span_at(clip.middle_secs());
    let around = Span::new(clip.end_secs - before_secs, clip.end_secs + after_secs).within(stretch);
    if around.end_secs < clip.end_secs + THROUGH_SECS {
        return false;
    }
    let weights = levels.layout.bass_weights_db().map(power_from_db);
    let columns = levels.columns_in(around);
    let loudness = Vec::from_iter(levels.read(columns).iter().map(|row| dot(row, &weights)));
    let loudness = smoothed(&loudness, (SMOOTHING_SECS / hop_secs) as usize | 1);
    let mut levels_db = Vec::from_iter(loudness.into_iter().map(db_from_power));
    let last = levels_db.len() - 1;
    let column = |secs: f64| (((secs - around.start_secs) / hop_secs) as usize).min(last);
    let end_db = lowest(&levels_db[column(clip.end_secs - THROUGH_SECS)..=column(clip.end_secs + THROUGH_SECS)]);
    let peak_db = highest(&levels_db[column(clip.start_secs)..=column(clip.end_secs)]);
    end_db > peak_db - UNDER_PEAK_DB && end_db > quantile(&mut levels_db, BACKGROUND_QUANTILE) + OVER_BACKGROUND_DB
}
