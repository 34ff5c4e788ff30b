//! Tells sound that happened once from sound that repeats, by the activity.
//!
//! Music on one grid, or recorders that tick alike, fit each other as well a beat earlier or later.

use super::activity::{Activity, Overlay, ROWS_PER_SEC};
use super::following::{OTHER_SOURCE_ROWS, Section};
use super::lag_line::LagReading;
use super::sketch::Sketch;

/// The activity is searched for repeats this far to each side.
const REACH_ROWS: isize = 30 * ROWS_PER_SEC as isize;
/// A sound's time is known to within this.
const SOUND_ROWS: isize = ROWS_PER_SEC as isize / 2;
/// The activity is compared this far to each side of the sounds that were checked, since those were chosen for agreeing.
const CONTEXT_ROWS: usize = 15 * ROWS_PER_SEC;
/// The activity is unique if it fits this many times as well as at any other lag. Three ticks lead by 1.5, since two of
/// them still fit a period later.
const MIN_ACTIVITY_LEAD: f32 = 1.6;
/// A steady beat is found in this much of a take's activity.
const BEAT_ROWS: usize = 120 * ROWS_PER_SEC;
/// A band that rises this much in most periods, 1.5 dB, holds the beat at that moment.
const BEAT_VALUE: i8 = 6;

/// Whether the activity around `peaks`, which lie in `sections` and are in order, fits at their lag alone.
pub fn is_activity_unique(sections: &[Section], peaks: &[LagReading]) -> bool {
    let peak_rows = Vec::from_iter(peaks.iter().map(|peak| (peak.secs * ROWS_PER_SEC as f64) as usize));
    let is_near = |section: &&Section| {
        peak_rows.iter().any(|&row| row + CONTEXT_ROWS > section.rows.start && row < section.rows.end + CONTEXT_ROWS)
    };
    let near = Vec::from_iter(sections.iter().filter(is_near));
    let product = |shift_rows: isize| {
        near.iter().map(|section| section.overlay.shifted(shift_rows).product(section.rows.clone())).sum::<f32>()
    };
    // A slow tick repeats beyond the reach, but then the sounds that were checked are themselves a period apart.
    let gaps_rows = peak_rows.windows(2).map(|pair| (pair[1] - pair[0]) as isize);
    let far_shifts = gaps_rows.flat_map(|rows| (rows - SOUND_ROWS).max(REACH_ROWS)..=rows + SOUND_ROWS);
    let mut shifts = (OTHER_SOURCE_ROWS + 1..REACH_ROWS).chain(far_shifts);
    let highest_rival = product(0) / MIN_ACTIVITY_LEAD;
    shifts.all(|shift_rows| product(shift_rows).max(product(-shift_rows)) < highest_rival)
}

/// `sketch` without the activity that comes again in most periods of its strongest beat.
pub fn without_beat(sketch: &Sketch) -> Sketch {
    let activity = &sketch.activity;
    let first = activity.rows().saturating_sub(BEAT_ROWS) / 2;
    let product = |period_rows: isize| Overlay::new([activity; 2], period_rows).product(first..first + BEAT_ROWS);
    let products = (OTHER_SOURCE_ROWS + 1..=REACH_ROWS).map(|period_rows| (period_rows, product(period_rows)));
    let (period_rows, _) = products.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let rest_of = |band: &Vec<i8>| {
        let mut repeats = Vec::new();
        let rest_at = |(row, &value): (usize, &i8)| {
            repeats.clear();
            repeats.extend((-3..=3).filter_map(|count| band.get(row.checked_add_signed(count * period_rows)?)));
            repeats.sort_unstable();
            let usual: i8 = repeats[(repeats.len() - 1) / 2];
            if usual >= BEAT_VALUE { 0 } else { value.saturating_sub(usual) }
        };
        band.iter().enumerate().map(rest_at).collect()
    };
    let activity = Activity { bands: activity.bands.iter().map(rest_of).collect(), lacks_beat: true };
    Sketch { activity, sound: sketch.sound.clone(), peaks: sketch.peaks.clone(), ..*sketch }
}
