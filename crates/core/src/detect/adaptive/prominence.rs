//! How far a moment is over the noise floor, on the threshold's scale.
//!
//! Surprise is measured in units of the background's usual fluctuation. A sound that recurs often enough becomes part
//! of that fluctuation, and scores nothing. Prominence is the least that a moment scores, however usual it is.
//!
//! A *lane* is a band together with the next, about half an octave, as in the noise floor.

use super::constants::DEFAULT_THRESHOLD;
use crate::detect::background::Background;
use crate::detect::blocks::ANCHOR_BLOCKS;
use crate::detect::{Excerpt, Point};
use crate::dsp::bands::{BANDS, BandLayout, PerBand};
use crate::dsp::decibels::{a_weighting_db, db_from_power, larger, smaller};
use crate::dsp::running::{CoarseSeries, around, highest, lowest};
use crate::dsp::vectorised;

/// In steady noise some lane is always about this far over its floor, so this scores 0.
const NOISE_RISE_DB: f32 = 4.0;

/// The rise that the default threshold requires of a sound that recurs, and of a lone one. A lone peak is most often a
/// raindrop or a crackle; if it is more than that, its surprise marks it.
const RECURRING_RISE_DB: f32 = 15.0;
const LONE_RISE_DB: f32 = 28.0;
/// How busy the scene is: this quantile of the rises within 20 s each way. As it goes through `BUSY_RANGE_DB`, the
/// required rise goes from `LONE_RISE_DB` to `RECURRING_RISE_DB`.
const BUSY_QUANTILE: f32 = 0.9;
const BUSY_RADIUS_BLOCKS: usize = 500;
const BUSY_RANGE_DB: std::ops::Range<f32> = 10.0..16.5;
/// A segment continues while the rise is over this share of the rise that is required to start one.
const EDGE_SHARE: f32 = 0.73;
/// Over the default threshold the score grows with this exponent, so that a loud but usual sound ranks under a
/// surprise.
const LOUD_EXPONENT: f32 = 0.7;

/// The level of the loudest nearby sound is this quantile of 30 s each way.
const LOUDEST_QUANTILE: f32 = 0.99;
const LOUDEST_RADIUS_BLOCKS: usize = 750;
/// A lane loses a decibel of its rise for each decibel that it lies further than this under the loudest nearby sound: a
/// listener takes waves for the background once someone speaks over them. A segment's edges may lie deeper than its
/// seed, the block that starts it.
const SEED_DEPTH_DB: f32 = 8.0;
const EDGE_DEPTH_DB: f32 = 18.0;
const MAX_PENALTY_DB: f32 = 14.0;
/// A thunderclap must not hide a dog, so the rise is also scored without the penalty for a louder sound, and must then
/// be this much higher. For that score, how busy the scene is goes by the swing, less `SWING_HANDICAP_DB`. The swing is
/// the rise over the lowest within 0.5 s: large for a sound that comes and goes, and small for waves.
const BESIDE_LOUDER_DB: f32 = 7.0;
const SWING_RADIUS_BLOCKS: usize = 12;
const SWING_HANDICAP_DB: f32 = 3.0;
/// A lane's rise counts from no lower than this under the loudest lane of the same block. Further down nothing
/// is heard, and a codec that switches a band on and off makes rises of any size.
const MASKING_DB: f32 = 38.0;

/// Levels are smoothed over three blocks, so a quantile needs only one in this many.
const SAMPLED_BLOCKS: usize = 2;

/// How many blocks away the noise floor or a surprise can affect a block's prominence.
pub const CONTEXT_BLOCKS: usize = BUSY_RADIUS_BLOCKS + ANCHOR_BLOCKS + SWING_RADIUS_BLOCKS;

/// Each vector has a value for each block.
pub struct Prominence {
    pub points: Vec<Point>,
    /// The rise of the most prominent lane, with the penalty that applies to edges.
    pub rises_db: Vec<f32>,
}

impl Prominence {
    /// The blocks flagged in `is_surprising` are marked already, and do not make the scene count as busy.
    pub fn of(excerpt: &Excerpt, is_surprising: &[bool]) -> Self {
        let rises = rises(&excerpt.background, &weights_db(&excerpt.layout));
        let blocks = rises.len();
        let unpenalised_rises_db: Vec<f32> = rises.iter().map(|rises| rises.unpenalised_db).collect();
        let swing_db = |block: usize| {
            unpenalised_rises_db[block] - lowest(&unpenalised_rises_db[around(block, SWING_RADIUS_BLOCKS, blocks)])
        };
        let swings_db: Vec<f32> = (0..blocks).map(swing_db).collect();
        let how_busy = |rise_db: &dyn Fn(usize) -> f32| {
            CoarseSeries::local_quantiles(blocks, ANCHOR_BLOCKS, [BUSY_QUANTILE], |block, values| {
                let usual = around(block, BUSY_RADIUS_BLOCKS, blocks)
                    .step_by(SAMPLED_BLOCKS)
                    .filter(|&block| !is_surprising[block]);
                values.extend(usual.map(rise_db));
            })
        };
        let [usual_rise_db, usual_swing_db] =
            [how_busy(&|block| rises[block].seed_db), how_busy(&|block| swings_db[block])];
        let point = |block: usize| {
            let Rises { seed_db, edge_db, unpenalised_db, unsmoothed_db } = rises[block];
            let required_db = required_rise_db(usual_rise_db.at(block)[0]);
            let unpenalised_required_db =
                required_rise_db(usual_swing_db.at(block)[0] - SWING_HANDICAP_DB) + BESIDE_LOUDER_DB;
            let score =
                larger(score_from_rise(seed_db, required_db), score_from_rise(unpenalised_db, unpenalised_required_db));
            let edge = larger(
                score_from_rise(edge_db, EDGE_SHARE * required_db),
                score_from_rise(unpenalised_db, EDGE_SHARE * unpenalised_required_db),
            );
            // The levels are smoothed over the neighbouring blocks, which must not fill a short pause.
            let reach = smaller(larger(score, edge), score_from_rise(unsmoothed_db, EDGE_SHARE * required_db));
            Point::new(smaller(score, reach), reach)
        };
        Self { points: (0..blocks).map(point).collect(), rises_db: rises.iter().map(|rises| rises.edge_db).collect() }
    }
}

/// The rise that the default threshold requires, given the [`BUSY_QUANTILE`] quantile of the nearby rises.
fn required_rise_db(busy_db: f32) -> f32 {
    let share = (busy_db - BUSY_RANGE_DB.start) / (BUSY_RANGE_DB.end - BUSY_RANGE_DB.start);
    LONE_RISE_DB + (RECURRING_RISE_DB - LONE_RISE_DB) * share.clamp(0.0, 1.0)
}

/// The score of a rise, where one of `required_db` just meets the default threshold.
fn score_from_rise(rise_db: f32, required_db: f32) -> f32 {
    let ratio = (rise_db - NOISE_RISE_DB) / (required_db - NOISE_RISE_DB);
    DEFAULT_THRESHOLD * if ratio > 1.0 { ratio.powf(LOUD_EXPONENT) } else { ratio }
}

/// What to add to each lane's level to compare it with the others by loudness, as a level in half an octave.
///
/// The weighting is flat from 1 kHz up, since a bat's call is not faint for being out of our hearing.
fn weights_db(layout: &BandLayout) -> PerBand {
    std::array::from_fn(|lane| {
        let low_hz = layout.edges_hz(lane)[0];
        let high_hz = layout.edges_hz((lane + 1).min(BANDS - 1))[1];
        let middle_hz = (low_hz + high_hz) / 2.0;
        let half_octave_hz = middle_hz * (0.25f64.exp2() - (-0.25f64).exp2());
        let half_octaves = ((high_hz - low_hz) / half_octave_hz).max(1.0);
        a_weighting_db(middle_hz.min(1000.0)) - db_from_power(half_octaves as f32)
    })
}

/// The rise of a block's most prominent lane, in dB.
#[derive(Clone, Copy)]
struct Rises {
    /// After the penalty for lying under a louder sound, as it applies to seeds.
    seed_db: f32,
    /// After the milder penalty that applies to edges.
    edge_db: f32,
    /// Without a penalty.
    unpenalised_db: f32,
    /// The highest rise of a single band, without smoothing over the neighbouring blocks.
    unsmoothed_db: f32,
}

vectorised! {
    fn rises(background: &Background, weights_db: &PerBand) -> Vec<Rises> {
        let floor = &background.noise_floor;
        let blocks = background.blocks();
        let mut peaks_db = Vec::with_capacity(blocks);
        for levels_db in &floor.levels_db {
            peaks_db.push(highest(&std::array::from_fn::<_, BANDS, _>(|lane| levels_db[lane] + weights_db[lane])));
        }
        let loudest_db = CoarseSeries::local_quantiles(blocks, ANCHOR_BLOCKS, [LOUDEST_QUANTILE], |block, values| {
            values.extend(peaks_db[around(block, LOUDEST_RADIUS_BLOCKS, blocks)].iter().step_by(SAMPLED_BLOCKS));
        });
        let mut rises = Vec::with_capacity(blocks);
        for (block, levels_db) in floor.levels_db.iter().enumerate() {
            let mut unpenalised_db = floor.rise_db(block);
            let [loudest_db] = loudest_db.at(block);
            let unsmoothed_db = highest(&background.over_floor_db(block));
            let mut seed_db = [0.0; BANDS];
            let mut edge_db = [0.0; BANDS];
            for lane in 0..BANDS {
                let over_masking_db = levels_db[lane] - (peaks_db[block] - MASKING_DB);
                unpenalised_db[lane] = smaller(unpenalised_db[lane], over_masking_db);
                let depth_db = loudest_db - levels_db[lane] - weights_db[lane];
                seed_db[lane] = unpenalised_db[lane] - smaller(larger(depth_db - SEED_DEPTH_DB, 0.0), MAX_PENALTY_DB);
                edge_db[lane] = unpenalised_db[lane] - smaller(larger(depth_db - EDGE_DEPTH_DB, 0.0), MAX_PENALTY_DB);
            }
            let highest_db = |lanes_db: &PerBand| larger(highest(lanes_db), 0.0);
            rises.push(Rises {
                seed_db: highest_db(&seed_db),
                edge_db: highest_db(&edge_db),
                unpenalised_db: highest_db(&unpenalised_db),
                unsmoothed_db,
            });
        }
        rises
    }
}
