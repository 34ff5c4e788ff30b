//! How unusual a moment's rise over the background is, in units of the background's usual fluctuation.
//!
//! The rise is taken in several *views*: single bands, and pools of 3, 9 and all bands. Each view is divided by its
//! spread in the quiet blocks, so a gust, which lifts all bands together, is common, and a whistle is not.

use crate::detect::background::{Background, PRIOR_BLOCKS, PRIOR_SPREAD_DB, SPREAD_CELLS, pooled_in_threes};
use crate::detect::blocks::{ANCHOR_BLOCKS, CELL_BLOCKS};
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::larger;
use crate::dsp::running::{CoarseSeries, around};
use crate::dsp::statistics::quantile;
use crate::dsp::{bands, vectorised};

const WIDE_POOLS: usize = BANDS / 4;
const VIEWS: usize = 2 * BANDS + WIDE_POOLS + 1;
/// The usual fluctuation is measured over 25 s each way.
const USUAL_RADIUS_BLOCKS: usize = 625;
/// A steadier background is treated as having this spread.
pub const MIN_SPREAD_DB: f32 = 0.5;
const MIN_FLUCTUATION: f32 = 0.06;
const MIN_QUIET_BLOCKS: usize = 8;
/// A few blocks seldom hold the background's extremes, so their fluctuation is scaled up: doubled, with this many.
const SMALL_SAMPLE_BLOCKS: f32 = 15.0;

/// How many blocks on each side can affect a block's surprise.
pub const CONTEXT_BLOCKS: usize = (SPREAD_CELLS + 5) * CELL_BLOCKS + USUAL_RADIUS_BLOCKS;

/// Each block's surprise as the RMS of the views, with the excess averaged over `span_blocks` blocks.
pub fn broad(span_blocks: usize, background: &Background) -> Vec<f32> {
    scaled_by_quiet_blocks(&rises::<2>(span_blocks, background), &background.is_quiet)
}

/// Each block's surprise as the fourth-power mean of the views, with the excess averaged over `span_blocks` blocks. The
/// high power lets a few views decide: a faint whistle lies in one band.
pub fn narrow(span_blocks: usize, background: &Background) -> Vec<f32> {
    scaled_by_quiet_blocks(&rises::<4>(span_blocks, background), &background.is_quiet)
}

/// Rescales `rises` so that 0 is the median of the nearby quiet blocks and 1 their 95th percentile.
///
/// Scaling by a high percentile is what keeps a crackling fire from being marked crackle by crackle.
pub fn scaled_by_quiet_blocks(rises: &[f32], is_quiet: &[bool]) -> Vec<f32> {
    let mut values = Vec::new();
    let usual = CoarseSeries::new(rises.len(), ANCHOR_BLOCKS, |block| {
        let near = around(block, USUAL_RADIUS_BLOCKS, rises.len());
        values.clear();
        values.extend(near.clone().filter(|&block| is_quiet[block]).map(|block| rises[block]));
        if values.len() < MIN_QUIET_BLOCKS {
            values.extend(&rises[near]);
        }
        let [median, high] = [0.5, 0.95].map(|share| quantile(&mut values, share));
        [median, high, 1.0 + SMALL_SAMPLE_BLOCKS / values.len().max(1) as f32]
    });
    let surprise = |(block, rise): (usize, &f32)| {
        let [median, high, small_sample_factor] = usual.at(block);
        (rise - median) / (small_sample_factor * (high - median).max(0.1 * median).max(MIN_FLUCTUATION))
    };
    rises.iter().enumerate().map(surprise).collect()
}

vectorised! {
    /// For each block, the power mean over the views of their rises, each in units of its spread.
    fn rises<const POWER: i32>(span_blocks: usize, background: &Background) -> Vec<f32> {
        let mut views = Vec::with_capacity(background.blocks());
        for block in 0..background.blocks() {
            views.push(views_of(&background.excess_db_around(block, span_blocks)));
        }
        let prior = |_| [PRIOR_SPREAD_DB.powi(2); VIEWS];
        let variances = CoarseSeries::local_mean(
            &background.is_quiet,
            CELL_BLOCKS,
            SPREAD_CELLS,
            |block| views[block].map(|db| db * db),
            prior, PRIOR_BLOCKS,
        );
        let scales = variances.map(|variance| 1.0 / larger(variance.sqrt(), MIN_SPREAD_DB));
        let mut rises = Vec::with_capacity(views.len());
        for (block, views) in views.iter().enumerate() {
            let mut scaled = scales.at(block);
            scaled.iter_mut().zip(views).for_each(|(scaled, &db)| *scaled *= larger(db, 0.0));
            rises.push((bands::sum_of(&scaled, |rise| rise.powi(POWER)) / VIEWS as f32).powf(1.0 / POWER as f32));
        }
        rises
    }
}

/// A block's views: each band, each pool of 3 bands, some pools of 9, and the mean of all.
#[inline(always)]
fn views_of(bands: &PerBand) -> [f32; VIEWS] {
    let threes = pooled_in_threes(bands);
    let mut views = [0.0; VIEWS];
    views[..BANDS].copy_from_slice(bands);
    views[BANDS..2 * BANDS].copy_from_slice(&threes);
    for pool in 0..WIDE_POOLS {
        let middle = 4 * pool + 2;
        views[2 * BANDS + pool] =
            (threes[middle.saturating_sub(3)] + threes[middle] + threes[(middle + 3).min(BANDS - 1)]) * (1.0 / 3.0);
    }
    views[VIEWS - 1] = bands::sum_of(bands, |db| db) / BANDS as f32;
    views
}
