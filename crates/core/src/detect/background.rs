//! The background: each band's level when nothing happens, and how it usually fluctuates.
//!
//! A running median will not do alone: an engine can fill a minute. Nor will a running minimum: after a step in the
//! gain, the louder side would seem one long sound. So a level counts as a sound only if the recording is quieter both
//! before and after it.
//!
//! Lengths are counted in blocks and anchors, so they scale with the hop. Times in comments are for 10 ms.

use super::band_floors::is_digital_silence;
use super::blocks::{BLOCK_COLUMNS, GRID_BLOCKS};
use super::gain_steps;
use crate::analysis::Levels;
use crate::dsp::bands::{BANDS, PerBand, difference};
use crate::dsp::decibels::{db_from_power, larger, power_from_db, smaller};
use crate::dsp::running::{CoarseSeries, add_scaled, highest, mean_row, within_reach};
use crate::dsp::statistics::quantiles_by_lane;
use crate::dsp::vectorised;

/// Quantiles are taken at anchors 1.3 s apart, over 3.8 s each way.
const ANCHOR_BLOCKS: usize = GRID_BLOCKS / 4;
const WINDOW_RADIUS_ANCHORS: usize = 3;
const WINDOW_RADIUS_BLOCKS: usize = WINDOW_RADIUS_ANCHORS * ANCHOR_BLOCKS;
const FLOOR_QUANTILE: f32 = 0.1;
const PEAK_QUANTILE: f32 = 0.95;
/// What is usual is judged over 15 s each way.
const USUAL_RADIUS_ANCHORS: usize = 12;
/// The usual peak is one that three windows in four reach. Their median would be set by sounds that come every 10 s.
const USUAL_PEAK_QUANTILE: f32 = 0.25;
/// The quieter level on each side is looked for within 77 s.
const SIDE_ANCHORS: usize = 60;
/// On the way from there, the background follows changes of up to this much from one anchor to the next, as weather
/// makes them. It creeps towards a level that was reached in a jump.
const DRIFT_DB_PER_ANCHOR: f32 = 0.4;
const CREEP_DB_PER_ANCHOR: f32 = 0.1;
/// A sound that the recording's start or end cuts off has one side only. It is a sound if it lasts under 13 s.
const CUT_OFF_ANCHORS: usize = 10;
/// The far floor is taken over 77 s on each side, from means of 160 ms.
const FAR_FLOOR_BLOCKS: usize = 15 * GRID_BLOCKS;
const FAR_FLOOR_MEAN_BLOCKS: usize = 4;
/// However long a side is, 4 s of quiet on it make the floor. Few people record more than that before an engine starts.
const FAR_FLOOR_QUIET_MEANS: f32 = 25.0;
/// A block's bands are floored this far under its loudest: further down, a codec's flicker is huge in decibels but
/// inaudible.
pub const DEEPEST_BAND_DB: f32 = 80.0;
/// A block's mean overlaps its neighbours', so that it hardly depends on where the grid falls.
const COLUMN_WEIGHTS: [f32; BLOCK_COLUMNS + 2] = [1.0, 3.0, 4.0, 4.0, 3.0, 1.0];
/// How far noise itself reaches over its floor, in one band of one block.
const NOISE_OVER_FLOOR_DB: f32 = 12.0;

/// How many blocks on each side can affect a block's background.
pub const CONTEXT_BLOCKS: usize =
    (SIDE_ANCHORS + WINDOW_RADIUS_ANCHORS + 3) * ANCHOR_BLOCKS + gain_steps::CONTEXT_BLOCKS;

/// All in dB, for each block and band.
pub struct Background {
    /// The recording itself, with the steps in its gain undone. All the other levels are on this scale.
    pub levels_db: Vec<PerBand>,
    /// What was added to each block to undo them.
    pub gains_db: Vec<f32>,
    /// The higher of the quiet levels before and after.
    pub background_db: CoarseSeries<BANDS>,
    /// How far those two levels differ, as they do near a step in the gain.
    pub step_db: CoarseSeries<BANDS>,
    /// What the quietest moments nearby reach down to, but never under the far floor, where a dead microphone would put it.
    /// Among crowded sounds it lies far under the background.
    pub floor_db: CoarseSeries<BANDS>,
    /// The higher of the floors far before and far after. It shows the bed under a sound that nearly fills the recording.
    pub far_floor_db: CoarseSeries<BANDS>,
    /// The higher of the medians just before and just after.
    pub surroundings_db: CoarseSeries<BANDS>,
    /// How far the floor usually lies under the median.
    pub spread_db: CoarseSeries<BANDS>,
    /// What the loudest moments usually reach: the crackles of a fire, or the calls of a chorus.
    pub usual_peak_db: CoarseSeries<BANDS>,
}

impl Background {
    pub fn of(levels: &[Levels]) -> Self {
        let mut levels_db = overlapping_blocks_db(levels);
        let gains_db = gain_steps::undo(&mut levels_db);
        let anchors = levels_db.len().div_ceil(ANCHOR_BLOCKS) + 1;
        let (mut floors, mut medians, mut peaks) = (Vec::new(), Vec::new(), Vec::new());
        for anchor in 0..anchors {
            let [floor, median, peak] = quantiles_near(&levels_db, anchor * ANCHOR_BLOCKS);
            floors.push(floor);
            medians.push(median);
            peaks.push(peak);
        }
        let spreads = Vec::from_iter(medians.iter().zip(&floors).map(|(median, floor)| difference(median, floor)));
        let sides = Vec::from_iter((0..anchors).map(|anchor| quiet_levels_on_each_side(&medians, anchor)));
        let series = |value: &dyn Fn(usize) -> PerBand| {
            CoarseSeries::new(levels_db.len(), ANCHOR_BLOCKS, |block| value(block / ANCHOR_BLOCKS))
        };
        let usual = |values: &[PerBand], anchor: usize, share: f32| {
            quantiles_by_lane(&values[within_reach(anchor, USUAL_RADIUS_ANCHORS, anchors)], share)
        };
        let (far_floor_db, last_block) = (far_floor_db(&levels_db), levels_db.len().saturating_sub(1));
        // The neighbouring anchors count too, so that the loud side of a step is never measured from between the two.
        let background = |anchor: usize| highest_of(sides[within_reach(anchor, 1, anchors)].as_flattened());
        Self {
            background_db: series(&background),
            step_db: series(&|anchor| difference(&sides[anchor][0], &sides[anchor][1]).map(f32::abs)),
            floor_db: series(&|anchor| {
                highest_of(&[floors[anchor], far_floor_db.at((anchor * ANCHOR_BLOCKS).min(last_block))])
            }),
            far_floor_db,
            surroundings_db: series(&|anchor| {
                let near = &medians[within_reach(anchor, WINDOW_RADIUS_ANCHORS, anchors)];
                highest_of(&[near[0], near[near.len() - 1]])
            }),
            spread_db: series(&|anchor| usual(&spreads, anchor, 0.5)),
            // Beside a dead microphone, the quietest windows would set it far too low.
            usual_peak_db: series(&|anchor| {
                highest_of(&[usual(&peaks, anchor, USUAL_PEAK_QUANTILE), background(anchor)])
            }),
            levels_db,
            gains_db,
        }
    }

    pub fn blocks(&self) -> usize {
        self.levels_db.len()
    }

    /// Each band's mean level over `block` and `radius` blocks on each side.
    #[inline(always)]
    pub fn mean_level_db(&self, block: usize, radius: usize) -> PerBand {
        mean_row(self.levels_db[within_reach(block, radius, self.blocks())].iter().copied())
    }

    /// Each band's level at `block` if nothing sounded there. This is the background, capped near the floor in case
    /// sounds fill most of the time.
    #[inline(always)]
    pub fn resting_level_db(&self, block: usize) -> PerBand {
        let [background_db, floor_db] = [&self.background_db, &self.floor_db].map(|series| series.at(block));
        std::array::from_fn(|band| smaller(background_db[band], floor_db[band] + NOISE_OVER_FLOOR_DB))
    }

    /// How far each band of a block is over its resting level.
    #[inline(always)]
    pub fn excess_db(&self, block: usize) -> PerBand {
        difference(&self.levels_db[block], &self.resting_level_db(block))
    }
}

fn highest_of(rows: &[PerBand]) -> PerBand {
    rows.iter().fold([f32::MIN; BANDS], |most, row| std::array::from_fn(|band| larger(most[band], row[band])))
}

/// The floor, the median and the peak around `block`. At an end the window slides inwards, so that a fade does not fill
/// it.
///
/// Digital silence beside a long stretch of sound is a dropout or padding, and is left out. Between short sounds, as in
/// an edited or gated file, it is the background.
fn quantiles_near(levels_db: &[PerBand], block: usize) -> [PerBand; 3] {
    let end = (block.max(WINDOW_RADIUS_BLOCKS) + WINDOW_RADIUS_BLOCKS).min(levels_db.len());
    let near = &levels_db[end.saturating_sub(2 * WINDOW_RADIUS_BLOCKS)..end];
    let quantiles = |rows: &[PerBand]| [FLOOR_QUANTILE, 0.5, PEAK_QUANTILE].map(|share| quantiles_by_lane(rows, share));
    let sounding = || near.split(is_digital_silence);
    if sounding().any(|run| (WINDOW_RADIUS_BLOCKS..near.len()).contains(&run.len())) {
        return quantiles(&Vec::from_iter(sounding().flatten().copied()));
    }
    quantiles(near)
}

fn far_floor_db(levels_db: &[PerBand]) -> CoarseSeries<BANDS> {
    let means_db =
        Vec::from_iter(levels_db.chunks(FAR_FLOOR_MEAN_BLOCKS).map(|blocks| mean_row(blocks.iter().copied())));
    let [side, shortest] =
        [FAR_FLOOR_BLOCKS, GRID_BLOCKS].map(|blocks| (blocks / FAR_FLOOR_MEAN_BLOCKS).min(means_db.len()));
    CoarseSeries::new(levels_db.len(), GRID_BLOCKS, |block| {
        let middle = (block / FAR_FLOOR_MEAN_BLOCKS).min(means_db.len());
        let before = middle.saturating_sub(side)..middle.max(shortest);
        let after = middle.min(means_db.len() - shortest)..(middle + side).min(means_db.len());
        highest_of(&[before, after].map(|means| {
            let share = FLOOR_QUANTILE.min(FAR_FLOOR_QUIET_MEANS / means.len() as f32);
            quantiles_by_lane(&means_db[means], share)
        }))
    })
}

vectorised! {
    fn overlapping_blocks_db(levels: &[Levels]) -> Vec<PerBand> {
        let total_weight: f32 = COLUMN_WEIGHTS.iter().sum();
        let deepest_share = power_from_db(-DEEPEST_BAND_DB);
        let powers_of = |column: usize| levels[column.min(levels.len() - 1)].band_powers();
        let mut blocks = Vec::with_capacity(levels.len().div_ceil(BLOCK_COLUMNS));
        for first in (0..levels.len()).step_by(BLOCK_COLUMNS) {
            let mut bands = [0.0; BANDS];
            for (offset, weight) in COLUMN_WEIGHTS.iter().enumerate() {
                add_scaled(&mut bands, &powers_of((first + offset).saturating_sub(1)), weight / total_weight);
            }
            let deepest = deepest_share * highest(&bands);
            bands.iter_mut().for_each(|band| *band = db_from_power(*band + deepest));
            blocks.push(bands);
        }
        blocks
    }

    /// The quiet level at `anchor` as the anchors before it show it, and as those after it do.
    fn quiet_levels_on_each_side(levels_db: &[PerBand], anchor: usize) -> [PerBand; 2] {
        let near = within_reach(anchor, SIDE_ANCHORS, levels_db.len());
        let last = levels_db.len() - 1;
        let paths: [&mut dyn Iterator<Item = usize>; 2] = [&mut (near.start..=anchor), &mut (anchor..near.end).rev()];
        let cut_off = [anchor..CUT_OFF_ANCHORS.min(last) + 1, last.saturating_sub(CUT_OFF_ANCHORS)..anchor];
        let counts = |other: &usize| *other == anchor || !is_digital_silence(&levels_db[*other]);
        let mut sides = [[f32::MAX; BANDS]; 2];
        for ((side, path), cut_off) in sides.iter_mut().zip(paths).zip(cut_off) {
            let mut previous = &levels_db[anchor];
            for level_db in path.filter(counts).map(|other| &levels_db[other]) {
                for band in 0..BANDS {
                    let drift_db = smaller(larger(level_db[band] - previous[band], -DRIFT_DB_PER_ANCHOR), DRIFT_DB_PER_ANCHOR);
                    side[band] = smaller(side[band] + drift_db + CREEP_DB_PER_ANCHOR, level_db[band]);
                }
                previous = level_db;
            }
            for level_db in cut_off.filter(counts).map(|other| &levels_db[other]) {
                side.iter_mut().zip(level_db).for_each(|(side, &db)| *side = smaller(*side, db));
            }
        }
        sides
    }
}
