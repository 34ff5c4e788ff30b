//! How unusual a moment's rise over the background is, measured by the background's own habits.
//!
//! The rise is looked at in single bands and pooled over 3, 9 and all of them. Each view is scaled by
//! its own spread in the quiet, so a gust, which lifts all bands together, is common, and a whistle is not.

use crate::detect::background::{Background, PRIOR_BLOCKS, PRIOR_SPREAD_DB, SPREAD_CELLS, pooled_in_threes};
use crate::detect::blocks::{ANCHOR_BLOCKS, CELL_BLOCKS};
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::larger;
use crate::dsp::running::{Track, around};
use crate::dsp::statistics::quantile;
use crate::dsp::{bands, vectorised};

const WIDE_POOLS: usize = BANDS / 4;
const VIEWS: usize = 2 * BANDS + WIDE_POOLS + 1;
/// The usual surprise is that of 25 s each way.
const USUAL_REACH_BLOCKS: usize = 625;
/// A background steadier than this is not taken at its word.
pub const LEAST_SPREAD_DB: f32 = 0.5;
const LEAST_FLUCTUATION: f32 = 0.06;
const FEWEST_QUIET_BLOCKS: usize = 8;
/// A few blocks seldom hold the background's extremes, so with only this many its fluctuation is taken twice over.
const DOUBTED_BLOCKS: f32 = 15.0;

/// How far away a block can bear on the surprise.
pub const REACH_BLOCKS: usize = (SPREAD_CELLS + 5) * CELL_BLOCKS + USUAL_REACH_BLOCKS;

/// For the mean of `span` blocks around each, by the RMS of the views.
pub fn broad(span: usize, background: &Background) -> Vec<f32> {
    against_the_quiet(&rises::<2>(span, background), &background.is_quiet)
}

/// The same by their fourth powers, which lets a few views decide: a faint whistle lives in one band.
pub fn narrow(span: usize, background: &Background) -> Vec<f32> {
    against_the_quiet(&rises::<4>(span, background), &background.is_quiet)
}

/// Rescaled so that 0 is the quiet's median and 1 its 95th percentile.
///
/// Scaling by a high percentile is what keeps a crackling fire from being marked crackle by crackle.
pub fn against_the_quiet(rises: &[f32], is_quiet: &[bool]) -> Vec<f32> {
    let mut values = Vec::new();
    let usual = Track::new(rises.len(), ANCHOR_BLOCKS, |block| {
        let near = around(block, USUAL_REACH_BLOCKS, rises.len());
        values.clear();
        values.extend(near.clone().filter(|&block| is_quiet[block]).map(|block| rises[block]));
        if values.len() < FEWEST_QUIET_BLOCKS {
            values.extend(&rises[near]);
        }
        let [median, high] = [0.5, 0.95].map(|share| quantile(&mut values, share));
        [median, high, 1.0 + DOUBTED_BLOCKS / values.len().max(1) as f32]
    });
    let surprise = |(block, rise): (usize, &f32)| {
        let [median, high, doubt] = usual.at(block);
        (rise - median) / (doubt * (high - median).max(0.1 * median).max(LEAST_FLUCTUATION))
    };
    rises.iter().enumerate().map(surprise).collect()
}

vectorised! {
    /// The power mean over the views of how many spreads each has risen by.
    fn rises<const POWER: i32>(span: usize, background: &Background) -> Vec<f32> {
        let mut views = Vec::with_capacity(background.blocks());
        for block in 0..background.blocks() {
            views.push(views_of(&background.excess_db_around(block, span)));
        }
        let prior = (|_| [PRIOR_SPREAD_DB.powi(2); VIEWS], PRIOR_BLOCKS);
        let variances = Track::local_mean(&background.is_quiet, CELL_BLOCKS, SPREAD_CELLS, |block| views[block].map(|db| db * db), prior);
        let scales = variances.map(|variance| 1.0 / larger(variance.sqrt(), LEAST_SPREAD_DB));
        let mut rises = Vec::with_capacity(views.len());
        for (block, views) in views.iter().enumerate() {
            let mut scaled = scales.at(block);
            scaled.iter_mut().zip(views).for_each(|(scaled, &db)| *scaled *= larger(db, 0.0));
            rises.push((bands::sum_of(&scaled, |rise| rise.powi(POWER)) / VIEWS as f32).powf(1.0 / POWER as f32));
        }
        rises
    }
}

#[inline(always)]
fn views_of(bands: &PerBand) -> [f32; VIEWS] {
    let (threes, mut views) = (pooled_in_threes(bands), [0.0; VIEWS]);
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
