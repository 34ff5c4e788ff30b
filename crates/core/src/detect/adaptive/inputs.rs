//! What the network is told of each block and band. Every level is taken relative to another, so the gain does not
//! matter.
//!
//! Any change here, or to the background, needs new weights: see training/README.md.

use crate::analysis::Analysis;
use crate::base::{Progress, Result};
use crate::detect::background::{Background, DEEPEST_BAND_DB};
use crate::detect::blocks::GRID_BLOCKS;
use crate::detect::walk::Walk;
use crate::detect::{DetectorParams, Excerpt};
use crate::dsp::bands::{BANDS, PerBand, difference};
use crate::dsp::decibels::{larger, smaller};
use crate::dsp::running::{CoarseSeries, around, highest};

pub const INPUTS: usize = 11;
/// Each input for each band. All lie between -2 and 2.
pub type BlockInputs = [PerBand; INPUTS];

/// A brief mean reaches 80 ms each way, and a lasting one 240 ms.
const BRIEF_RADIUS_BLOCKS: usize = 2;
const LASTING_RADIUS_BLOCKS: usize = 6;
/// A block is compared with the loudest sound within 30 s.
const FAR_RADIUS_BLOCKS: usize = 6 * GRID_BLOCKS;
const SMALLEST_SPREAD_DB: f32 = 0.5;
/// The difference that gives an input of 1. Larger ones are squeezed, as they tell little more.
const HALF_RANGE_DB: f32 = 12.0;
/// A band's inputs fade out as it comes this near to the deepest level. So the empty bands that a codec or a higher
/// sample rate leaves say nothing.
const EMPTY_MARGIN_DB: f32 = 6.0;
/// A band is half *plain* if it is this far over the far floor, and no further than this under the loudest sound within
/// 30 s. From not at all to wholly takes `PLAIN_RAMP_DB`.
const PLAIN_OVER_FLOOR_DB: f32 = 16.0;
const PLAIN_UNDER_LOUDEST_DB: f32 = 18.0;
const PLAIN_RAMP_DB: f32 = 8.0;

/// How many blocks on each side can affect a block's inputs, other than through the background.
pub const CONTEXT_BLOCKS: usize = FAR_RADIUS_BLOCKS + GRID_BLOCKS;

pub struct Inputs<'a> {
    background: &'a Background,
    weights_db: PerBand,
    /// The loudest band, with the bass weighted, of the blocks far around.
    far_loudness_db: CoarseSeries<1>,
    pitch: PerBand,
    time_scale: f32,
}

impl<'a> Inputs<'a> {
    pub fn of(excerpt: &'a Excerpt) -> Self {
        let background = &excerpt.background;
        let blocks = background.blocks();
        let weights_db = excerpt.layout.bass_weights_db();
        let loudness_db =
            Vec::from_iter(background.levels_db.iter().map(|bands| highest(&weighted(bands, &weights_db))));
        let far_loudness_db = |block| [highest(&loudness_db[around(block, FAR_RADIUS_BLOCKS, blocks)])];
        Self {
            background,
            weights_db,
            far_loudness_db: CoarseSeries::new(blocks, GRID_BLOCKS, far_loudness_db),
            pitch: excerpt.layout.centres_hz().map(|hz| ((hz / 1000.0).log2() as f32 / 4.0).clamp(-2.0, 2.0)),
            time_scale: ((excerpt.hop_secs / 0.005).log2() as f32 / 3.0).clamp(-2.0, 1.0),
        }
    }

    /// From 0 to 1: whether some band of the block is far over the floor, and among the loudest sounds of its minute.
    #[inline(always)]
    pub fn plainness(&self, block: usize) -> f32 {
        let background = self.background;
        let level_db = background.mean_level_db(block, 1);
        let [loudest_db] = self.far_loudness_db.at(block);
        let floor_db = background.far_floor_db.at(block);
        let margins_db: PerBand = std::array::from_fn(|band| {
            let under_loudest_db = loudest_db - level_db[band] - self.weights_db[band];
            smaller(level_db[band] - floor_db[band] - PLAIN_OVER_FLOOR_DB, PLAIN_UNDER_LOUDEST_DB - under_loudest_db)
        });
        (0.5 + highest(&margins_db) / PLAIN_RAMP_DB).clamp(0.0, 1.0)
    }

    #[inline(always)]
    pub fn at(&self, block: usize) -> BlockInputs {
        let background = self.background;
        let level_db = &background.levels_db[block];
        let empty_db = highest(level_db) - DEEPEST_BAND_DB + EMPTY_MARGIN_DB / 2.0;
        let presence = level_db.map(|db| smaller(larger((db - empty_db) / EMPTY_MARGIN_DB, 0.0), 1.0));
        let background_db = background.background_db.at(block);
        let mean_rise_db = |radius| difference(&background.mean_level_db(block, radius), &background_db);
        let brief_rise_db = mean_rise_db(BRIEF_RADIUS_BLOCKS);
        let spread_db = background.spread_db.at(block);
        let [loudest_db] = self.far_loudness_db.at(block);
        let mut inputs = [
            difference(level_db, &background_db),
            std::array::from_fn(|band| 3.0 * brief_rise_db[band] / larger(spread_db[band], SMALLEST_SPREAD_DB)),
            mean_rise_db(LASTING_RADIUS_BLOCKS).map(|db| 2.0 * db),
            difference(level_db, &background.far_floor_db.at(block)),
            difference(level_db, &background.surroundings_db.at(block)),
            difference(level_db, &background.usual_peak_db.at(block)),
            background.step_db.at(block),
            difference(level_db, &background.levels_db[block.saturating_sub(1)]),
            weighted(level_db, &self.weights_db).map(|db| 0.5 * (db - loudest_db) + HALF_RANGE_DB),
            self.pitch,
            [self.time_scale; BANDS],
        ];
        for input in &mut inputs[..INPUTS - 2] {
            for (db, presence) in input.iter_mut().zip(presence) {
                *db = 2.0 * presence * *db / (db.abs() + HALF_RANGE_DB);
            }
        }
        inputs
    }
}

#[inline(always)]
fn weighted(levels_db: &PerBand, weights_db: &PerBand) -> PerBand {
    std::array::from_fn(|band| levels_db[band] + weights_db[band])
}

/// The network's inputs for every block of a recording, for training.
pub fn network_inputs(analysis: &Analysis) -> Result<Vec<BlockInputs>> {
    let mut all = Vec::new();
    let params = DetectorParams::default().curve_params(&[]);
    Walk::new(analysis, &params).over(0..analysis.chunk_count(), &Progress::silent(), |batch| {
        for excerpt in batch.excerpts() {
            let inputs = Inputs::of(&excerpt);
            all.extend(excerpt.core_blocks().map(|block| inputs.at(block)));
        }
    })?;
    Ok(all)
}
