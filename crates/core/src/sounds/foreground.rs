//! A sound's band powers with the background behind it taken away.

use std::array::from_fn;
use std::ops::Range;

use crate::analysis::LevelReader;
use crate::base::Region;
use crate::dsp::bands::{BANDS, BandLayout, PerBand, dot};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::running::{mean_row, within_reach};
use crate::dsp::statistics::quantiles_by_lane;

const SURROUNDING_COLUMNS: usize = 150;
/// The background is the mean of this quietest share of the surrounding columns. The rest may be other sounds.
const QUIET_SHARE: f32 = 0.6;
/// Of a longer sound, only this many columns in the middle are used.
const MAX_COLUMNS: usize = 6000;
const SMOOTHING_COLUMNS: usize = 2;
/// A band counts as background up to this many times its usual power.
const NOISE_MARGIN: f32 = 2.0;
/// This tiny share of the power is always kept, so that a sound which is all background still has a shape.
const LEAK: f32 = 1e-9;

pub struct Foreground {
    pub columns: Range<usize>,
    /// Each column's band powers, relative to the loudest.
    pub rows: Vec<PerBand>,
    /// How far it stands over the background, in the mean over its bands weighted by their power.
    pub clarity_db: f32,
    /// For each column, the sum over the bands of the sound's power divided by the background's.
    pub over_background: Vec<f32>,
    pub background: PerBand,
    /// Whether it is a texture, from which nothing was taken away.
    pub is_texture: bool,
}

impl Foreground {
    pub fn of(reader: &mut LevelReader, region: Region) -> Self {
        let whole = reader.columns_in(region.span);
        let bounds = reader.columns_in(reader.analysis.recording.unbroken_span_at(region.span.middle_secs()));
        let mut surroundings = reader
            .read(whole.start.saturating_sub(SURROUNDING_COLUMNS).max(bounds.start).min(whole.start)..whole.start);
        surroundings.extend(reader.read(whole.end..(whole.end + SURROUNDING_COLUMNS).min(bounds.end).max(whole.end)));
        Self::over(reader, region, Some(background(surroundings)))
    }

    /// That of a sound whose `background` is known, or with `None` of a texture.
    pub fn over(reader: &mut LevelReader, region: Region, background: Option<PerBand>) -> Self {
        let whole = reader.columns_in(region.span);
        let trimmed_columns = whole.len().saturating_sub(MAX_COLUMNS) / 2;
        let columns = whole.start + trimmed_columns..whole.end - trimmed_columns;
        let powers = reader.read(columns.clone());
        let is_texture = background.is_none();
        let background = background.unwrap_or([0.0; BANDS]);
        let mask = mask(&reader.layout, region);
        let loudest = powers.as_flattened().iter().fold(1e-25f32, |most, &power| most.max(power));
        let cleaned = |column: usize| {
            let usual = mean(&powers[within_reach(column, SMOOTHING_COLUMNS, powers.len())]);
            from_fn(|band| {
                let share = (1.0 - NOISE_MARGIN * background[band] / usual[band].max(f32::MIN_POSITIVE)).max(0.0);
                mask[band] * powers[column][band] / loudest * (share * share + LEAK) + LEAK * LEAK
            })
        };
        let rows: Vec<PerBand> = (0..powers.len()).map(cleaned).collect();
        let spectrum = mean(&rows);
        let over_db = from_fn(|band| db_from_power(1.0 + spectrum[band] / (background[band] / loudest).max(LEAK)));
        let weights = background.map(|power| (power / loudest).max(1e3 * LEAK).recip());
        let over_background = rows.iter().map(|row| dot(row, &weights)).collect();
        let clarity_db = dot(&spectrum, &over_db) / spectrum.iter().sum::<f32>();
        Self { columns, rows, clarity_db, over_background, background, is_texture }
    }
}

/// The mean of each band, or zeros if there are no rows.
pub fn mean(rows: &[PerBand]) -> PerBand {
    if rows.is_empty() { [0.0; BANDS] } else { mean_row(rows.iter().copied()) }
}

/// 1 for each band that overlaps the region's frequency range, and 0 for the others.
pub fn mask(layout: &BandLayout, region: Region) -> PerBand {
    let [low_hz, high_hz] = [region.band_hz[0].unwrap_or(0.0), region.band_hz[1].unwrap_or(f32::MAX)].map(f64::from);
    from_fn(|band| f32::from(layout.edges_hz(band)[1] >= low_hz && layout.edges_hz(band)[0] <= high_hz))
}

/// The background's band powers: the mean of the quietest of the columns `surroundings` a sound.
fn background(mut surroundings: Vec<PerBand>) -> PerBand {
    // In decibels the search for each band's median is as fine for quiet bands as for loud ones.
    let levels_db: Vec<PerBand> = surroundings.iter().map(|row| row.map(db_from_power)).collect();
    let weights = quantiles_by_lane(&levels_db, 0.5).map(|db| power_from_db(-db.max(-250.0)));
    surroundings.sort_by_cached_key(|row| dot(row, &weights).to_bits());
    mean(&surroundings[..(QUIET_SHARE * surroundings.len() as f32).ceil() as usize])
}
