//! What each band sounds like when nothing happens.
//!
//! A median will not do: thunder can fill most of a minute. So a low quantile first tells roughly
//! which stretches are quiet, and the background is the running mean of those alone.
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for 10 ms.

use super::blocks::{ANCHOR_BLOCKS, BLOCK_COLUMNS, CELL_BLOCKS, SHORTEST_BED_STRETCHES, STRETCH_BLOCKS};
use super::noise_floor::NoiseFloor;
use crate::analysis::Levels;
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::{db_from_power, larger, smaller};
use crate::dsp::running::{Track, around, mean_row};
use crate::dsp::statistics::quantiles_by_lane;
use crate::dsp::vectorised;

/// What a prior belief weighs in a running mean.
pub const PRIOR_BLOCKS: f32 = 5.0;
pub const PRIOR_SPREAD_DB: f32 = 2.0;
/// Spreads are those of 25 s each way.
pub const SPREAD_CELLS: usize = 10;

const FLOOR_STEP_STRETCHES: usize = ANCHOR_BLOCKS / STRETCH_BLOCKS;
/// The floor is this quantile of 30 s each way. Its gap to the lower one says how lively the bed is.
const FLOOR_REACH_STRETCHES: usize = 94;
const FLOOR_SHARE: f32 = 0.3;
const LOWER_SHARE: f32 = 0.15;
/// A stretch is busy when some band is this many such gaps over its floor, within these limits.
const BUSY_GAPS: f32 = 9.0;
const BUSY_DB: std::ops::RangeInclusive<f32> = 3.0..=14.0;
const BUSY_DROP_DB: f32 = 6.0;
/// In a chorus some band is always up. The limits rise until this share of the time counts as quiet.
const LEAST_QUIET_SHARE: f32 = 0.1;
/// After so loud a sound, what stays this far over the floor is its decay, for up to 13 s.
const LOUD_DB: f32 = 25.0;
const DECAY_DB: f32 = 6.0;
const LONGEST_DECAY_STRETCHES: usize = 40;
/// The mean reaches 18 s each way.
const MEAN_CELLS: usize = 7;
/// How far noise itself reaches over the noise floor, in one band of one block.
const NOISE_OVER_FLOOR_DB: f32 = 12.0;

/// How far away a block can bear on the background.
pub const REACH_BLOCKS: usize = (2 * (FLOOR_REACH_STRETCHES + FLOOR_STEP_STRETCHES) + LONGEST_DECAY_STRETCHES + 3)
    * STRETCH_BLOCKS
    + (MEAN_CELLS + 1) * CELL_BLOCKS;

/// Each vector has a value for each block.
pub struct Background {
    pub mean_db: Track<BANDS>,
    /// The level over the mean.
    pub excess_db: Vec<PerBand>,
    pub is_quiet: Vec<bool>,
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
        let prior = (|block| floor.at(block / STRETCH_BLOCKS), PRIOR_BLOCKS);
        let mean_db = Track::local_mean(&is_quiet, CELL_BLOCKS, MEAN_CELLS, |block| blocks[block], prior);
        for (block, bands) in blocks.iter_mut().enumerate() {
            bands.iter_mut().zip(mean_db.at(block)).for_each(|(band, mean)| *band -= mean);
        }
        Self { mean_db, excess_db: blocks, is_quiet, is_silent, noise_floor }
    }

    pub fn blocks(&self) -> usize {
        self.excess_db.len()
    }

    /// What each band would be at in a block if nothing sounded there, in dB: the mean, unless that holds sounds itself.
    #[inline(always)]
    pub fn level_under_db(&self, block: usize) -> PerBand {
        let (mean_db, floors_db) = (self.mean_db.at(block), self.noise_floor.band_floors_db(block));
        std::array::from_fn(|band| smaller(mean_db[band], floors_db[band] + NOISE_OVER_FLOOR_DB))
    }

    /// How far each band of a block is over the noise floor, in dB.
    #[inline(always)]
    pub fn over_floor_db(&self, block: usize) -> PerBand {
        let (mean_db, floors_db) = (self.mean_db.at(block), self.noise_floor.band_floors_db(block));
        std::array::from_fn(|band| mean_db[band] + self.excess_db[block][band] - floors_db[band])
    }

    /// How far each band of a block is clear of the noise floor and the noise on it, in dB. This is what there is
    /// to see of a sound so usual that the mean has taken it in.
    #[inline(always)]
    pub fn clear_of_floor_db(&self, block: usize) -> PerBand {
        self.over_floor_db(block).map(|db| db - NOISE_OVER_FLOOR_DB)
    }

    /// The mean excess of the `span` blocks around one. A mean of fewer, at an end, is scaled to be no noisier.
    #[inline(always)]
    pub fn excess_db_around(&self, block: usize, span: usize) -> PerBand {
        let near = &self.excess_db[around(block, span / 2, self.blocks())];
        let scale = (near.len() as f32 / span as f32).sqrt();
        mean_row(near.iter().copied()).map(|db| scale * db)
    }
}

vectorised! {
    /// Bands far under the loudest are floored: there, a codec's flicker is huge in decibels but inaudible.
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

/// Digital silence beside a long stretch of sound is a dropout or padding, and is left out. Between
/// short sounds, as in an edited or gated file, it is the background.
fn floors(stretches: &[PerBand]) -> (Track<BANDS>, Track<BANDS>) {
    let floor = |stretch: usize, share: f32| {
        let near = &stretches[around(stretch, FLOOR_REACH_STRETCHES, stretches.len())];
        let sounding = || near.split(is_digital_silence);
        if near.iter().any(is_digital_silence) && sounding().any(|run| run.len() >= SHORTEST_BED_STRETCHES) {
            return quantiles_by_lane(&sounding().flatten().copied().collect::<Vec<_>>(), share);
        }
        quantiles_by_lane(near, share)
    };
    let track = |share| Track::new(stretches.len(), FLOOR_STEP_STRETCHES, |stretch| floor(stretch, share));
    (track(FLOOR_SHARE), track(LOWER_SHARE))
}

/// Far under any recorder's noise. Bands are floored at 70 dB under the loudest, so any one tells.
fn is_digital_silence(bands_db: &PerBand) -> bool {
    bands_db[BANDS / 2] < -270.0
}

fn busy_stretches(stretches: &[PerBand], floor: &Track<BANDS>, lower: &Track<BANDS>) -> Vec<bool> {
    let excess_of = |stretch: usize| -> PerBand {
        let floor = floor.at(stretch);
        std::array::from_fn(|band| stretches[stretch][band] - floor[band])
    };
    let excesses: Vec<PerBand> = (0..stretches.len()).map(excess_of).collect();
    // Over 1 where some band is over its limit.
    let activity = |(stretch, excess): (usize, &PerBand)| {
        let (floor, lower) = (floor.at(stretch), lower.at(stretch));
        let limit = |band: usize| (BUSY_GAPS * (floor[band] - lower[band])).clamp(*BUSY_DB.start(), *BUSY_DB.end());
        (0..BANDS).map(|band| excess[band] / limit(band)).fold(0.0, larger)
    };
    let activities: Vec<f32> = excesses.iter().enumerate().map(activity).collect();
    let beside = |stretch: usize| stretch.saturating_sub(1)..stretches.len().min(stretch + 2);
    let calmest =
        Track::local_quantiles(stretches.len(), FLOOR_STEP_STRETCHES, [LEAST_QUIET_SHARE], |stretch, values| {
            let near = around(stretch, FLOOR_REACH_STRETCHES, stretches.len());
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
