//! How far a moment is over the noise floor, on the threshold's scale.
//!
//! Surprise is measured in the fluctuation of what is usual, so a sound that recurs often enough becomes its own
//! unit and scores nothing. Prominence is the least that a moment scores, however usual it is.

use super::constants::DEFAULT_THRESHOLD;
use crate::detect::background::Background;
use crate::detect::blocks::ANCHOR_BLOCKS;
use crate::detect::{Excerpt, Point};
use crate::dsp::bands::{BANDS, BandLayout, PerBand};
use crate::dsp::decibels::{a_weighting_db, db_from_power, larger, smaller};
use crate::dsp::running::{Track, around, highest, lowest};
use crate::dsp::vectorised;

/// In steady noise some lane is always about this far over its floor, so this scores 0.
const NOISE_RISE_DB: f32 = 4.0;

/// The rise that the default threshold asks of a sound that recurs, and of a lone one. A lone peak is most often
/// a raindrop or a crackle, and if it is more than that, it is a surprise.
const RECURRING_RISE_DB: f32 = 15.0;
const LONE_RISE_DB: f32 = 28.0;
/// How busy it is shows in this quantile of the prominence of 20 s each way. The rise that is asked
/// goes from the lone to the recurring one as the quantile goes through the range.
const BUSY_SHARE: f32 = 0.9;
const BUSY_REACH_BLOCKS: usize = 500;
const BUSY_RANGE_DB: std::ops::Range<f32> = 10.0..16.5;
/// A segment goes on down to this share of the rise that started it.
const EDGE_SHARE: f32 = 0.73;
/// Over the default threshold the score grows by this power, so that what is loud but usual ranks under a surprise.
const LOUD_POWER: f32 = 0.7;

/// The loudest sound is this quantile of 30 s each way.
const LOUDEST_SHARE: f32 = 0.99;
const LOUDEST_REACH_BLOCKS: usize = 750;
/// A lane loses a decibel of its rise for each that it lies further than this under the loudest sound: a listener
/// takes waves for the background once someone speaks over them. Edges are allowed deeper than starts.
const SEED_DEPTH_DB: f32 = 8.0;
const EDGE_DEPTH_DB: f32 = 18.0;
const MOST_LOST_DB: f32 = 14.0;
/// But a thunderclap must not hide a dog. With nothing lost, a sound that comes and goes is asked for only this much
/// more. How busy it is then goes by the swing, less a handicap: the rise over the lowest within 0.5 s. Waves have little.
const BESIDE_LOUDER_DB: f32 = 7.0;
const SWING_REACH_BLOCKS: usize = 12;
const SWING_HANDICAP_DB: f32 = 3.0;
/// A lane's rise counts from no lower than this under the loudest lane of the same block. Further down nothing
/// is heard, and a codec that switches a band on and off makes rises of any size.
const MASKING_DB: f32 = 38.0;

/// Levels are smoothed over three blocks, so a quantile needs only one in this many.
const SAMPLED_BLOCKS: usize = 2;

/// How far away a block's noise floor or surprise can bear on the prominence.
pub const REACH_BLOCKS: usize = BUSY_REACH_BLOCKS + ANCHOR_BLOCKS + SWING_REACH_BLOCKS;

/// Each vector has a value for each block.
pub struct Prominence {
    pub points: Vec<Point>,
    /// The rise of the most prominent lane, as edges are judged by it.
    pub rises_db: Vec<f32>,
}

impl Prominence {
    /// Blocks that are `is_surprising` are found already, and do not make the scene count as busy.
    pub fn of(excerpt: &Excerpt, is_surprising: &[bool]) -> Self {
        let rises = rises(&excerpt.background, &weights_db(&excerpt.layout));
        let blocks = rises.len();
        let wholes_db: Vec<f32> = rises.iter().map(|rises| rises.whole_db).collect();
        let swing_db = |block: usize| wholes_db[block] - lowest(&wholes_db[around(block, SWING_REACH_BLOCKS, blocks)]);
        let swings_db: Vec<f32> = (0..blocks).map(swing_db).collect();
        let how_busy = |rise_db: &dyn Fn(usize) -> f32| {
            Track::local_quantiles(blocks, ANCHOR_BLOCKS, [BUSY_SHARE], |block, values| {
                let usual = around(block, BUSY_REACH_BLOCKS, blocks)
                    .step_by(SAMPLED_BLOCKS)
                    .filter(|&block| !is_surprising[block]);
                values.extend(usual.map(rise_db));
            })
        };
        let [usual_rise_db, usual_swing_db] =
            [how_busy(&|block| rises[block].seed_db), how_busy(&|block| swings_db[block])];
        let point = |block: usize| {
            let Rises { seed_db, edge_db, whole_db, unsmoothed_db } = rises[block];
            let asked_db = asked_rise_db(usual_rise_db.at(block)[0]);
            let most_asked_db = asked_rise_db(usual_swing_db.at(block)[0] - SWING_HANDICAP_DB) + BESIDE_LOUDER_DB;
            let score = larger(scaled(seed_db, asked_db), scaled(whole_db, most_asked_db));
            let edge = larger(scaled(edge_db, EDGE_SHARE * asked_db), scaled(whole_db, EDGE_SHARE * most_asked_db));
            // The levels are smoothed over the neighbouring blocks, which must not fill a short pause.
            let reach = smaller(larger(score, edge), scaled(unsmoothed_db, EDGE_SHARE * asked_db));
            Point::new(smaller(score, reach), reach)
        };
        Self { points: (0..blocks).map(point).collect(), rises_db: rises.iter().map(|rises| rises.edge_db).collect() }
    }
}

/// The rise that the default threshold asks for, given the [`BUSY_SHARE`] quantile of what is nearby.
fn asked_rise_db(busy_db: f32) -> f32 {
    let share = (busy_db - BUSY_RANGE_DB.start) / (BUSY_RANGE_DB.end - BUSY_RANGE_DB.start);
    LONE_RISE_DB + (RECURRING_RISE_DB - LONE_RISE_DB) * share.clamp(0.0, 1.0)
}

/// The score of a rise, where one of `asked_db` just meets the default threshold.
fn scaled(rise_db: f32, asked_db: f32) -> f32 {
    let ratio = (rise_db - NOISE_RISE_DB) / (asked_db - NOISE_RISE_DB);
    DEFAULT_THRESHOLD * if ratio > 1.0 { ratio.powf(LOUD_POWER) } else { ratio }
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
    /// Less what it loses beside a louder sound, as seeds are judged and as edges are.
    seed_db: f32,
    edge_db: f32,
    /// With nothing lost.
    whole_db: f32,
    /// Of a single band in the block alone.
    unsmoothed_db: f32,
}

vectorised! {
    fn rises(background: &Background, weights_db: &PerBand) -> Vec<Rises> {
        let (floor, blocks) = (&background.noise_floor, background.blocks());
        let mut peaks_db = Vec::with_capacity(blocks);
        for levels_db in &floor.levels_db {
            peaks_db.push(highest(&std::array::from_fn::<_, BANDS, _>(|lane| levels_db[lane] + weights_db[lane])));
        }
        let loudest_db = Track::local_quantiles(blocks, ANCHOR_BLOCKS, [LOUDEST_SHARE], |block, values| {
            values.extend(peaks_db[around(block, LOUDEST_REACH_BLOCKS, blocks)].iter().step_by(SAMPLED_BLOCKS));
        });
        let mut rises = Vec::with_capacity(blocks);
        for (block, levels_db) in floor.levels_db.iter().enumerate() {
            let (mut whole_db, [loudest_db]) = (floor.rise_db(block), loudest_db.at(block));
            let unsmoothed_db = highest(&background.over_floor_db(block));
            let (mut seed_db, mut edge_db) = ([0.0; BANDS], [0.0; BANDS]);
            for lane in 0..BANDS {
                let over_masking_db = levels_db[lane] - (peaks_db[block] - MASKING_DB);
                whole_db[lane] = smaller(whole_db[lane], over_masking_db);
                let depth_db = loudest_db - levels_db[lane] - weights_db[lane];
                seed_db[lane] = whole_db[lane] - smaller(larger(depth_db - SEED_DEPTH_DB, 0.0), MOST_LOST_DB);
                edge_db[lane] = whole_db[lane] - smaller(larger(depth_db - EDGE_DEPTH_DB, 0.0), MOST_LOST_DB);
            }
            let most_db = |lanes_db: &PerBand| larger(highest(lanes_db), 0.0);
            rises.push(Rises { seed_db: most_db(&seed_db), edge_db: most_db(&edge_db), whole_db: most_db(&whole_db), unsmoothed_db });
        }
        rises
    }
}
