//! The background: each band's level when nothing happens.
//!
//! A median will not do: thunder can fill most of a minute. So a low quantile first tells roughly
//! which stretches are quiet, and the background is the running mean of those alone.
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for 10 ms.

use super::blocks::{ANCHOR_BLOCKS, BLOCK_COLUMNS, CELL_BLOCKS, SHORTEST_BED_STRETCHES, STRETCH_BLOCKS};
use super::noise_floor::NoiseFloor;
use crate::analysis::Levels;
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::{db_from_power, larger, smaller};
use crate::dsp::running::{CoarseSeries, around, mean_row};
use crate::dsp::statistics::quantiles_by_lane;
use crate::dsp::vectorised;

/// The prior of a running mean weighs as much as this many blocks.
pub const PRIOR_BLOCKS: f32 = 5.0;
/// The standard deviation that a band is assumed to have where few quiet blocks show it.
pub const PRIOR_SPREAD_DB: f32 = 2.0;
/// Standard deviations are measured over 25 s each way.
pub const SPREAD_CELLS: usize = 10;

const FLOOR_STEP_STRETCHES: usize = ANCHOR_BLOCKS / STRETCH_BLOCKS;
/// The rough floor that tells busy from quiet is the `FLOOR_QUANTILE` quantile of 30 s each way. Its gap to the
/// `LOWER_QUANTILE` quantile says how much the background fluctuates.
const FLOOR_RADIUS_STRETCHES: usize = 94;
const FLOOR_QUANTILE: f32 = 0.3;
const LOWER_QUANTILE: f32 = 0.15;
/// A stretch is busy when some band is over its floor by this many times the gap between the two quantiles, kept within
/// `BUSY_DB`.
const BUSY_GAPS: f32 = 9.0;
const BUSY_DB: std::ops::RangeInclusive<f32> = 3.0..=14.0;
const BUSY_DROP_DB: f32 = 6.0;
/// In a chorus some band is always up. The limits rise until this share of the time counts as quiet.
const MIN_QUIET_SHARE: f32 = 0.1;
/// After a sound of `LOUD_DB` over the floor, whatever stays `DECAY_DB` over the floor is its decay, for up to 13 s.
const LOUD_DB: f32 = 25.0;
const DECAY_DB: f32 = 6.0;
const LONGEST_DECAY_STRETCHES: usize = 40;
/// The mean is taken over 18 s each way.
const MEAN_CELLS: usize = 7;
/// How far noise itself reaches over the noise floor, in one band of one block.
const NOISE_OVER_FLOOR_DB: f32 = 12.0;

/// How many blocks on each side can affect a block's background.
pub const CONTEXT_BLOCKS: usize = (2 * (FLOOR_RADIUS_STRETCHES + FLOOR_STEP_STRETCHES) + LONGEST_DECAY_STRETCHES + 3)
    * STRETCH_BLOCKS
    + (MEAN_CELLS + 1) * CELL_BLOCKS;

/// Each vector has a value for each block.
pub struct Background {
    pub mean_db: CoarseSeries<BANDS>,
    /// Each band's level over its mean.
    pub excess_db: Vec<PerBand>,
    pub is_quiet: Vec<bool>,
    /// Whether the block is digital silence.
    pub is_silent: Vec<bool>,
    /// Lies under the mean, and far under it where the quietest stretches still hold sounds.
    pub noise_floor: NoiseFloor,
}

impl Background {
    pub fn of(levels: &[Levels]) -> Self {
        let powers = block_powers(levels);
        let mut blocks = in_decibels(&powers);
        let is_silent: Vec<bool> = blocks.iter().map(is_digital_silence).collect();
        let noise_floor = NoiseFloor::of(&powers, &is_silent);
        drop(powers);
        let stretches: Vec<PerBand> =
            blocks.chunks(STRETCH_BLOCKS).map(|blocks| pooled_in_threes(&mean_row(blocks.iter().copied()))).collect();
        let (floor, lower) = floors(&stretches);
        let is_busy = busy_stretches(&stretches, &floor, &lower);
        let is_near_busy =
            |stretch: usize| is_busy[stretch.saturating_sub(1)..is_busy.len().min(stretch + 2)].contains(&true);
        let is_quiet: Vec<bool> = (0..blocks.len()).map(|block| !is_near_busy(block / STRETCH_BLOCKS)).collect();
        let prior = |block| floor.at(block / STRETCH_BLOCKS);
        let mean_db =
            CoarseSeries::local_mean(&is_quiet, CELL_BLOCKS, MEAN_CELLS, |block| blocks[block], prior, PRIOR_BLOCKS);
        for (block, bands) in blocks.iter_mut().enumerate() {
            bands.iter_mut().zip(mean_db.at(block)).for_each(|(band, mean)| *band -= mean);
        }
        Self { mean_db, excess_db: blocks, is_quiet, is_silent, noise_floor }
    }

    pub fn blocks(&self) -> usize {
        self.excess_db.len()
    }

    /// Each band's level at `block` if nothing sounded there, in dB. This is the mean, capped near the noise floor in
    /// case the mean itself includes sounds.
    #[inline(always)]
    pub fn resting_level_db(&self, block: usize) -> PerBand {
        let mean_db = self.mean_db.at(block);
        let floors_db = self.noise_floor.band_floors_db(block);
        std::array::from_fn(|band| smaller(mean_db[band], floors_db[band] + NOISE_OVER_FLOOR_DB))
    }

    /// How far each band of a block is over the noise floor, in dB.
    #[inline(always)]
    pub fn over_floor_db(&self, block: usize) -> PerBand {
        let mean_db = self.mean_db.at(block);
        let floors_db = self.noise_floor.band_floors_db(block);
        std::array::from_fn(|band| mean_db[band] + self.excess_db[block][band] - floors_db[band])
    }

    /// How far each band of a block is over the noise floor and the noise's own fluctuation, in dB. This shows a sound
    /// that is so frequent that it has become part of the mean.
    #[inline(always)]
    pub fn clear_of_floor_db(&self, block: usize) -> PerBand {
        self.over_floor_db(block).map(|db| db - NOISE_OVER_FLOOR_DB)
    }

    /// The mean excess of the `span_blocks` blocks around `block`. At an end, a mean of fewer blocks is scaled down to
    /// be no noisier.
    #[inline(always)]
    pub fn excess_db_around(&self, block: usize, span_blocks: usize) -> PerBand {
        let near = &self.excess_db[around(block, span_blocks / 2, self.blocks())];
        let scale = (near.len() as f32 / span_blocks as f32).sqrt();
        mean_row(near.iter().copied()).map(|db| scale * db)
    }
}

vectorised! {
    /// Each block's mean band powers, floored 70 dB under the loudest: further down, a codec's flicker is huge in
    /// decibels but inaudible.
    fn block_powers(levels: &[Levels]) -> Vec<PerBand> {
        let mut blocks = Vec::with_capacity(levels.len().div_ceil(BLOCK_COLUMNS));
        for columns in levels.chunks(BLOCK_COLUMNS) {
            let mut bands = mean_row(columns.iter().map(Levels::band_powers));
            let floor = 1e-7 * columns.iter().map(Levels::peak_power).fold(0.0, larger);
            bands.iter_mut().for_each(|band| *band += floor);
            blocks.push(bands);
        }
        blocks
    }

    fn in_decibels(powers: &[PerBand]) -> Vec<PerBand> {
        let mut blocks = powers.to_vec();
        blocks.as_flattened_mut().iter_mut().for_each(|band| *band = db_from_power(*band));
        blocks
    }
}

/// The mean of each band and its two neighbours.
#[inline(always)]
pub fn pooled_in_threes(bands: &PerBand) -> PerBand {
    let mut padded = [bands[0]; BANDS + 2];
    padded[1..=BANDS].copy_from_slice(bands);
    padded[BANDS + 1] = bands[BANDS - 1];
    std::array::from_fn(|band| (padded[band] + padded[band + 1] + padded[band + 2]) * (1.0 / 3.0))
}

/// How far at least 60% of the bands have fallen.
pub fn broad_drop_db(excess_db: &PerBand) -> f32 {
    -crate::dsp::statistics::quantile(&mut excess_db.clone(), 0.6)
}

/// The running `FLOOR_QUANTILE` and `LOWER_QUANTILE` quantiles of the stretches' levels, in dB.
///
/// Digital silence beside a long stretch of sound is a dropout or padding, and is left out. Between short sounds, as in
/// an edited or gated file, it is the background.
fn floors(stretches: &[PerBand]) -> (CoarseSeries<BANDS>, CoarseSeries<BANDS>) {
    let floor = |stretch: usize, share: f32| {
        let near = &stretches[around(stretch, FLOOR_RADIUS_STRETCHES, stretches.len())];
        let sounding = || near.split(is_digital_silence);
        if near.iter().any(is_digital_silence) && sounding().any(|run| run.len() >= SHORTEST_BED_STRETCHES) {
            return quantiles_by_lane(&sounding().flatten().copied().collect::<Vec<_>>(), share);
        }
        quantiles_by_lane(near, share)
    };
    let track = |share| CoarseSeries::new(stretches.len(), FLOOR_STEP_STRETCHES, |stretch| floor(stretch, share));
    (track(FLOOR_QUANTILE), track(LOWER_QUANTILE))
}

/// Whether the levels are far under any recorder's noise. Bands are floored at 70 dB under the loudest, so testing one
/// is enough.
fn is_digital_silence(bands_db: &PerBand) -> bool {
    bands_db[BANDS / 2] < -270.0
}

/// Whether each stretch holds a sound, a loud sound's decay or a broad drop, and so is no part of the background.
fn busy_stretches(stretches: &[PerBand], floor: &CoarseSeries<BANDS>, lower: &CoarseSeries<BANDS>) -> Vec<bool> {
    let excess_of = |stretch: usize| -> PerBand {
        let floor = floor.at(stretch);
        std::array::from_fn(|band| stretches[stretch][band] - floor[band])
    };
    let excesses: Vec<PerBand> = (0..stretches.len()).map(excess_of).collect();
    // Over 1 where some band is over its limit.
    let activity = |(stretch, excess): (usize, &PerBand)| {
        let floor = floor.at(stretch);
        let lower = lower.at(stretch);
        let limit = |band: usize| (BUSY_GAPS * (floor[band] - lower[band])).clamp(*BUSY_DB.start(), *BUSY_DB.end());
        (0..BANDS).map(|band| excess[band] / limit(band)).fold(0.0, larger)
    };
    let activities: Vec<f32> = excesses.iter().enumerate().map(activity).collect();
    let beside = |stretch: usize| stretch.saturating_sub(1)..stretches.len().min(stretch + 2);
    let calmest =
        CoarseSeries::local_quantiles(stretches.len(), FLOOR_STEP_STRETCHES, [MIN_QUIET_SHARE], |stretch, values| {
            let near = around(stretch, FLOOR_RADIUS_STRETCHES, stretches.len());
            values.extend(near.map(|stretch| activities[beside(stretch)].iter().copied().fold(0.0, larger)));
        });
    let mut decay_left: usize = 0;
    let is_busy = |(stretch, excess): (usize, &PerBand)| {
        let [calmest] = calmest.at(stretch);
        let lasting = || mean_row(excesses[beside(stretch)].iter().copied());
        decay_left = match decay_left {
            _ if excess.iter().any(|&db| db > LOUD_DB) => LONGEST_DECAY_STRETCHES,
            1.. if lasting().iter().any(|&db| db > DECAY_DB) => decay_left - 1,
            _ => 0,
        };
        let activity = activities[stretch];
        (activity > calmest && (activity > 1.0 || decay_left > 0)) || broad_drop_db(excess) > BUSY_DROP_DB
    };
    excesses.iter().enumerate().map(is_busy).collect()
}
