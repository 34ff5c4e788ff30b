//! Each band's floor as a plain running percentile, which holds where sounds fill most of the time.

use crate::dsp::bands::{BANDS, BandLayout, PerBand};
use crate::dsp::decibels::{db_from_power, larger, power_from_db};
use crate::dsp::running::{CoarseSeries, around, highest, mean_row};
use crate::dsp::statistics::{quantile, quantiles_by_lane};
use crate::dsp::vectorised;

/// Neighbouring blocks overlap, so a sample of them gives the same percentile.
const MAX_BLOCKS_SAMPLED: usize = 250;
/// No band's floor is taken to lie further than this under the median band's, per hertz. In the bands that a codec
/// leaves almost empty, its flicker is huge in decibels but inaudible.
const DEEPEST_BAND_DB: f32 = 8.0;
/// A band this far under the loudest sound is all but empty. That is also the floor where sounds lie in digital silence.
pub const EMPTY_DB: f32 = 70.0;
/// Far under any recorder's noise.
const SILENCE_DB: f32 = -270.0;

pub fn is_digital_silence(levels_db: &PerBand) -> bool {
    levels_db[BANDS / 2] < SILENCE_DB
}

/// How a running percentile is taken. Lengths are in blocks.
#[derive(Clone, Copy)]
pub struct FloorWindow {
    /// The percentile is computed at every `step`th block, and interpolated in between.
    pub step: usize,
    pub radius: usize,
}

vectorised! {
    /// The mean of some columns' band powers, in dB, and nowhere more than `EMPTY_DB` under its loudest band.
    pub fn block_levels_db(columns: &[PerBand]) -> PerBand {
        let mut bands = mean_row(columns.iter().copied());
        let lowest = power_from_db(-EMPTY_DB) * highest(&bands);
        bands.iter_mut().for_each(|band| *band = db_from_power(*band + lowest));
        bands
    }
}

impl FloorWindow {
    /// The level that each band is under for `share` of the time.
    ///
    /// Digital silence beside a long stretch of sound is a dropout or padding, and is left out.
    pub fn floors_db(self, levels_db: &[PerBand], layout: &BandLayout, share: f32) -> CoarseSeries<BANDS> {
        let widths_db = layout.widths_db().map(|db| larger(db, 0.0));
        CoarseSeries::new(levels_db.len(), self.step, |anchor| {
            let near = &levels_db[around(anchor, self.radius, levels_db.len())];
            let has_bed = near.split(is_digital_silence).any(|run| 5 * run.len() >= near.len());
            let sample = near.iter().step_by(near.len().div_ceil(MAX_BLOCKS_SAMPLED).max(1));
            let floors_db = quantiles_by_lane(
                &Vec::from_iter(sample.filter(|bands| !(has_bed && is_digital_silence(bands))).copied()),
                share,
            );
            let mut densities_db: PerBand = std::array::from_fn(|band| floors_db[band] - widths_db[band]);
            let lowest_density_db = quantile(&mut densities_db, 0.5) - DEEPEST_BAND_DB;
            let lowest_db =
                if is_digital_silence(&floors_db) { highest(near.as_flattened()) - EMPTY_DB } else { SILENCE_DB };
            std::array::from_fn(|band| floors_db[band].max(lowest_density_db + widths_db[band]).max(lowest_db))
        })
    }
}
