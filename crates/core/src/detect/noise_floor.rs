//! The noise floor: the level that each band falls to in the pauses, however brief and few they are.
//!
//! It is a low percentile, so whatever is quieter than a true pause must be kept out of it: dropouts, fades and hushes.
//! Lengths are counted in blocks, so they scale with the hop. Times in comments are for a hop of 10 ms.

use std::ops::Range;

use super::blocks::{ANCHOR_BLOCKS, SHORTEST_BED_STRETCHES, STRETCH_BLOCKS};
use crate::dsp::bands::{BANDS, PerBand, sum_of};
use crate::dsp::decibels::{db_from_power, larger, smaller};
use crate::dsp::running::{CoarseSeries, around, highest, lowest, mean_row, runs_where};
use crate::dsp::statistics::quantiles_by_lane;
use crate::dsp::vectorised;

/// The floor is this quantile of 20 s each way.
const FLOOR_QUANTILE: f32 = 0.08;
const WINDOW_RADIUS_BLOCKS: usize = 500;
/// Neighbouring blocks overlap, so a sample of them gives the same quantile.
const MAX_BLOCKS_SAMPLED: usize = 250;

/// A plateau: where the quantile stands this much higher for up to 72 s, a long sound has filled its window.
const PLATEAU_DB: f32 = 4.0;
const LONGEST_PLATEAU_ANCHORS: usize = 14;

/// A fade lasts up to 24 s, and up to this share of a short recording.
const LONGEST_FADE_BLOCKS: usize = 600;
const LONGEST_FADE_SHARE: f32 = 0.12;
/// A fade goes on while the level gains this much from each step to the next.
const FADE_STEP_DB: f32 = 0.7;
/// The first step is a hundredth of the recording, within these limits. A short one may have a pause of only a few
/// blocks.
const FIRST_FADE_STEP_BLOCKS: [usize; 2] = [2, 10];

/// A bed (a continuous background) is steady if its overall level keeps within this range. A hush lies `HUSH_DB` under
/// it.
const STEADY_RANGE_DB: f32 = 5.0;
const HUSH_DB: f32 = 5.0;
const SHORTEST_BED_BLOCKS: usize = SHORTEST_BED_STRETCHES * STRETCH_BLOCKS;

/// How many blocks on each side can affect a block's floor.
pub const CONTEXT_BLOCKS: usize =
    (LONGEST_PLATEAU_ANCHORS + 1) * ANCHOR_BLOCKS + 3 * WINDOW_RADIUS_BLOCKS + SHORTEST_BED_BLOCKS + 2;

/// Levels and their floor, in dB. Each lane is a band together with the next, which is about half an octave.
pub struct NoiseFloor {
    /// Each block's lane levels, averaged with its two neighbours'.
    pub levels_db: Vec<PerBand>,
    pub floor_db: CoarseSeries<BANDS>,
}

impl NoiseFloor {
    /// Estimates the floor from each block's band powers, and whether the block is digital silence.
    pub fn of(powers: &[PerBand], is_silent: &[bool]) -> Self {
        let levels_db = smoothed_levels_db(powers);
        let overall_db: Vec<f32> = levels_db.iter().map(|bands| sum_of(bands, |db| db) / BANDS as f32).collect();
        let mut is_counted = vec![true; powers.len()];
        for blocks in dropouts(is_silent).into_iter().chain(fades(&overall_db, is_silent)).chain(hushes(&overall_db)) {
            is_counted[blocks].fill(false);
        }
        let low_quantile = |anchor: usize| {
            let near = around(anchor * ANCHOR_BLOCKS, WINDOW_RADIUS_BLOCKS, powers.len());
            let sampled = near.clone().step_by(near.len().div_ceil(MAX_BLOCKS_SAMPLED).max(1));
            let counts_all = !sampled.clone().any(|block| is_counted[block]);
            let rows = sampled.filter(|&block| counts_all || is_counted[block]).map(|block| levels_db[block]);
            quantiles_by_lane(&rows.collect::<Vec<_>>(), FLOOR_QUANTILE)
        };
        let anchors: Vec<PerBand> = (0..=powers.len().div_ceil(ANCHOR_BLOCKS)).map(low_quantile).collect();
        let floor_db =
            CoarseSeries::new(powers.len(), ANCHOR_BLOCKS, |block| without_plateau(&anchors, block / ANCHOR_BLOCKS));
        Self { levels_db, floor_db }
    }

    /// How far each lane of a block is over the floor.
    #[inline(always)]
    pub fn rise_db(&self, block: usize) -> PerBand {
        let levels_db = &self.levels_db[block];
        let floor_db = self.floor_db.at(block);
        std::array::from_fn(|lane| levels_db[lane] - floor_db[lane])
    }

    /// The floor of each single band, taken as half the power of the quieter lane that holds it.
    #[inline(always)]
    pub fn band_floors_db(&self, block: usize) -> PerBand {
        let mut floors_db = self.floor_db.at(block);
        let mut below_db = [floors_db[0]; BANDS];
        below_db[1..].copy_from_slice(&floors_db[..BANDS - 1]);
        floors_db.iter_mut().zip(below_db).for_each(|(db, below_db)| *db = smaller(*db, below_db) - 3.0);
        floors_db
    }
}

vectorised! {
    fn smoothed_levels_db(powers: &[PerBand]) -> Vec<PerBand> {
        let mut levels_db = Vec::with_capacity(powers.len());
        for block in 0..powers.len() {
            let mut sums = mean_row(powers[block.saturating_sub(1)..powers.len().min(block + 2)].iter().copied());
            let mut next = [sums[BANDS - 1]; BANDS];
            next[..BANDS - 1].copy_from_slice(&sums[1..]);
            sums.iter_mut().zip(next).for_each(|(sum, next)| *sum = db_from_power(*sum + next));
            levels_db.push(sums);
        }
        levels_db
    }

    /// The floor at `anchor`, or under a long sound the higher of the floors on its two sides (a morphological
    /// opening). A level that only rises, only falls or stays up for good is left as it is.
    fn without_plateau(anchors: &[PerBand], anchor: usize) -> PerBand {
        let mut opened = [f32::MIN; BANDS];
        for before in 0..=LONGEST_PLATEAU_ANCHORS {
            let end = anchors.len().min(anchor + LONGEST_PLATEAU_ANCHORS - before + 1);
            let mut low = [f32::MAX; BANDS];
            for row in &anchors[anchor.saturating_sub(before)..end] {
                low.iter_mut().zip(row).for_each(|(low, &db)| *low = smaller(*low, db));
            }
            opened.iter_mut().zip(low).for_each(|(opened, low)| *opened = larger(*opened, low));
        }
        let is_plateau = anchors[anchor].iter().zip(opened).any(|(db, opened)| db - opened > PLATEAU_DB);
        if is_plateau { opened } else { anchors[anchor] }
    }
}

/// The blocks of digital silence that lie near 8 s of unbroken sound. Between short sounds, as in an edited or gated
/// file, silence is the floor instead.
fn dropouts(is_silent: &[bool]) -> Vec<Range<usize>> {
    let blocks = is_silent.len();
    let widened = |run: Range<usize>, by: usize| run.start.saturating_sub(by)..blocks.min(run.end + by);
    let mut is_near_bed = vec![false; blocks];
    for bed in runs_where(blocks, |block| !is_silent[block]).filter(|run| run.len() >= SHORTEST_BED_BLOCKS) {
        is_near_bed[widened(bed, 2 * WINDOW_RADIUS_BLOCKS)].fill(true);
    }
    runs_where(blocks, |block| is_silent[block] && is_near_bed[block]).map(|run| widened(run, 1)).collect()
}

/// The blocks of the fade-in and of the fade-out: those at each end through which the level keeps rising inwards. In a
/// pause at an end, the level is flat instead.
fn fades(overall_db: &[f32], is_silent: &[bool]) -> [Range<usize>; 2] {
    let blocks = overall_db.len();
    let longest = LONGEST_FADE_BLOCKS.min((blocks as f32 * LONGEST_FADE_SHARE) as usize);
    let first_step = (blocks / 100).clamp(FIRST_FADE_STEP_BLOCKS[0], FIRST_FADE_STEP_BLOCKS[1]);
    let length = |block_at: &dyn Fn(usize) -> usize| {
        let mean_db = |first: usize, count: usize| {
            (first..first + count).map(|depth| overall_db[block_at(depth.min(blocks - 1))]).sum::<f32>() / count as f32
        };
        let is_fading = |&depth: &usize| {
            // In decibels a fade is steep at first and then flattens, so the steps grow.
            let step = first_step + depth / 4;
            is_silent[block_at(depth)] || mean_db(depth + step, step) > mean_db(depth, step) + FADE_STEP_DB
        };
        (0..longest).take_while(is_fading).count()
    };
    [0..length(&|depth| depth), blocks - length(&|depth| blocks - 1 - depth)..blocks]
}

/// The blocks of each dip of a few seconds in a steady bed. Between sounds that come and go, such dips are the pauses,
/// and are not returned.
fn hushes(overall_db: &[f32]) -> Vec<Range<usize>> {
    const BED_STRETCHES: usize = SHORTEST_BED_STRETCHES;
    let stretches_db: Vec<f32> =
        overall_db.chunks(STRETCH_BLOCKS).map(|db| db.iter().sum::<f32>() / db.len() as f32).collect();
    let level_if_steady = |db: &[f32]| if highest(db) - lowest(db) < STEADY_RANGE_DB { lowest(db) } else { f32::MIN };
    let beds_db: Vec<f32> = stretches_db.windows(BED_STRETCHES).map(level_if_steady).collect();
    let is_hush = |stretch: usize| {
        let beds_near =
            stretch.saturating_sub(2 * BED_STRETCHES).min(beds_db.len())..beds_db.len().min(stretch + BED_STRETCHES);
        let before = &stretches_db[stretch.saturating_sub(BED_STRETCHES / 2 + 1)..stretch];
        let after = &stretches_db[stretch..stretches_db.len().min(stretch + BED_STRETCHES / 2 + 2)];
        [before, after, &beds_db[beds_near]].into_iter().all(|db| highest(db) > stretches_db[stretch] + HUSH_DB)
    };
    let with_slopes = |hush: Range<usize>| {
        hush.start.saturating_sub(1) * STRETCH_BLOCKS..overall_db.len().min((hush.end + 1) * STRETCH_BLOCKS)
    };
    runs_where(stretches_db.len(), is_hush).map(with_slopes).collect()
}
