//! A sound's band powers with the background behind it taken away.

use std::array::from_fn;
use std::ops::Range;

use super::Region;
use crate::analysis::LevelReader;
use crate::dsp::bands::{BANDS, BandLayout, PerBand, dot};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::running::mean_row;
use crate::dsp::statistics::quantiles_by_lane;

const SURROUNDING_COLUMNS: usize = 150;
/// Of the surroundings. The rest may be other sounds.
const QUIET_SHARE: f32 = 0.6;
/// A longer sound is judged by its middle.
const MOST_COLUMNS: usize = 6000;
const SMOOTHING_COLUMNS: usize = 2;
/// A band counts as background up to this many times its usual power.
const NOISE_MARGIN: f32 = 2.0;
/// So little of everything is left in that a sound which is all background still has a shape.
const LEAK: f32 = 1e-9;

pub struct Foreground {
    pub columns: Range<usize>,
    /// In proportion to the loudest.
    pub rows: Vec<PerBand>,
    /// How far it stands over the background, in the mean over its bands weighted by their power.
    pub clarity_db: f32,
}

impl Foreground {
    pub fn of(reader: &mut LevelReader, place: Region) -> Self {
        let whole = reader.columns_in(place.span);
        let spare = whole.len().saturating_sub(MOST_COLUMNS) / 2;
        let columns = whole.start + spare..whole.end - spare;
        let bounds = reader.columns_in(reader.analysis.recording.unbroken_span_at(place.span.middle_secs()));
        let mut around = reader
            .read(whole.start.saturating_sub(SURROUNDING_COLUMNS).max(bounds.start).min(whole.start)..whole.start);
        let heard = reader.read(columns.clone());
        around.extend(reader.read(whole.end..(whole.end + SURROUNDING_COLUMNS).min(bounds.end).max(whole.end)));
        let (background, mask) = (background(around), mask(&reader.layout, place));
        let loudest = heard.as_flattened().iter().fold(1e-25f32, |most, &power| most.max(power));
        let cleaned = |at: usize| {
            let usual = mean(&heard[at.saturating_sub(SMOOTHING_COLUMNS)..heard.len().min(at + SMOOTHING_COLUMNS + 1)]);
            from_fn(|band| {
                let share = (1.0 - NOISE_MARGIN * background[band] / usual[band].max(f32::MIN_POSITIVE)).max(0.0);
                mask[band] * heard[at][band] / loudest * (share * share + LEAK) + LEAK * LEAK
            })
        };
        let rows: Vec<PerBand> = (0..heard.len()).map(cleaned).collect();
        let spectrum = mean(&rows);
        let over_db = from_fn(|band| db_from_power(1.0 + spectrum[band] / (background[band] / loudest).max(LEAK)));
        Self { clarity_db: dot(&spectrum, &over_db) / spectrum.iter().sum::<f32>(), columns, rows }
    }
}

pub fn mean(rows: &[PerBand]) -> PerBand {
    if rows.is_empty() { [0.0; BANDS] } else { mean_row(rows.iter().copied()) }
}

/// 1 for the bands that reach into the place's own.
pub fn mask(layout: &BandLayout, place: Region) -> PerBand {
    let [low_hz, high_hz] = [place.band_hz[0].unwrap_or(0.0), place.band_hz[1].unwrap_or(f32::MAX)].map(f64::from);
    from_fn(|band| f32::from(layout.edges_hz(band)[1] >= low_hz && layout.edges_hz(band)[0] <= high_hz))
}

fn background(mut around: Vec<PerBand>) -> PerBand {
    // In decibels the search for each band's median is as fine for quiet bands as for loud ones.
    let levels_db: Vec<PerBand> = around.iter().map(|row| row.map(db_from_power)).collect();
    let weights = quantiles_by_lane(&levels_db, 0.5).map(|db| power_from_db(-db.max(-250.0)));
    around.sort_by_cached_key(|row| dot(row, &weights).to_bits());
    mean(&around[..(QUIET_SHARE * around.len() as f32).ceil() as usize])
}
