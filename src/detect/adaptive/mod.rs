//! The default detector: how far each moment stands out from its own background. docs/detectors.md has the method.
//!
//! The score is a moment's surprise, which puts rare sounds first, but never less than its prominence over the noise floor.
//!
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for 10 ms.

mod constants;
mod covariance;
mod edges;
mod hush;
mod joints;
mod prominence;
mod surprise;

pub use constants::DECAY;
use constants::{BRIEF_BLOCKS, DEFAULT_THRESHOLD, LASTING_BLOCKS};
use covariance::BackgroundCovariance;
use prominence::Prominence;

use super::blocks::{BLOCK_COLUMNS, CELL_BLOCKS};
use super::{Detector, Excerpt, Kind, Measure, Point, Step, background, noise_floor};
use crate::dsp::bands::{self, BANDS};
use crate::dsp::running::highest;

/// Brief surprises are the commoner by chance, so they count for less.
const BRIEF_WEIGHT: f32 = 0.8;
/// The score is a weighted geometric mean of how far a sound rises and how strange its shape is.
const STRANGENESS_WEIGHT: f32 = 0.65;
/// Among waves even a clear sound rises no more than they do, so its shape must be able to speak for it.
const LEAST_RISE: f32 = 2.0;
/// A faint, narrow sound is not strange in any one block, so one that lasts counts without that.
const LASTING_ALONE_WEIGHT: f32 = 0.7;
/// A fade or a pause is strange too, but is no sound: this share of its bands has dropped, and none has risen.
const QUIETER_SHARE: f32 = 0.6;
const QUIETER_DROP_DB: f32 = 4.0;
const QUIETER_RISE_DB: f32 = 6.0;

const SURPRISE_REACH_BLOCKS: usize = background::REACH_BLOCKS + surprise::REACH_BLOCKS + edges::REACH_BLOCKS;
const _: () = assert!(noise_floor::REACH_BLOCKS <= SURPRISE_REACH_BLOCKS);
/// How many columns each way can bear on one.
pub(super) const MARGIN_COLUMNS: usize =
    (SURPRISE_REACH_BLOCKS + prominence::REACH_BLOCKS + joints::REACH_BLOCKS + CELL_BLOCKS) * BLOCK_COLUMNS;

pub static ADAPTIVE: Detector = Detector {
    name: "adaptive",
    label: "Adaptive",
    summary: "Marks whatever stands out from the recording's own background, with its whole decay.",
    kind: Kind::Adaptive,
    steps: &[Step::Background, Step::Excess],
    default_threshold: DEFAULT_THRESHOLD as f64,
    version: 3,
    measure: Measure::Levels(measure),
};

/// A reach, or the threshold, as the evidence that an edge needs. The window draws these as the low threshold.
pub fn edge_evidence(reach: f64) -> f64 {
    (reach / f64::from(DEFAULT_THRESHOLD)).max(0.0).sqrt()
}

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let background = &excerpt.background;
    let surprises = surprises(excerpt);
    let is_surprising = joints::is_in_sound(&surprises);
    let prominence = Prominence::of(excerpt, &is_surprising);
    let greater = |(surprise, least): (&Point, &Point)| {
        Point::new(surprise.score.max(least.score), surprise.reach.max(least.reach))
    };
    let by_block: Vec<Point> = surprises.iter().zip(&prominence.points).map(greater).collect();
    let joints = joints::joints(&by_block, &is_surprising, &prominence);
    let reaches: Vec<f32> = by_block.iter().map(|point| point.reach).collect();
    let (has_died_away, hushes) = (edges::has_died_away(excerpt, &reaches), hush::points(background));
    let mut points = Vec::with_capacity(excerpt.core.len());
    for block in excerpt.core.start / BLOCK_COLUMNS..excerpt.core.end.div_ceil(BLOCK_COLUMNS) {
        let (before, first) = (reaches[block.saturating_sub(1)], block * BLOCK_COLUMNS);
        let is_attack = reaches[block] > 2.0 * before && reaches[block] > DEFAULT_THRESHOLD / 2.0;
        let columns_before =
            || edges::columns_before_attack(&excerpt.levels[first..], &background.level_under_db(block));
        let attack = first + if is_attack { columns_before() } else { 0 };
        let own_reach = |column: usize| match column {
            _ if has_died_away[column] => 0.0,
            _ if column < attack => before,
            _ => reaches[block],
        };
        for column in first.max(excerpt.core.start)..(first + BLOCK_COLUMNS).min(excerpt.core.end) {
            let reach = own_reach(column).max(hushes[block].reach);
            // Whatever is drawn over the threshold must lie in a segment.
            let score = by_block[block].score.min(own_reach(column)).max(hushes[block].score.min(reach));
            points.push(Point { score, reach, joint: joints[block] });
        }
    }
    points
}

/// For each block, how unlike the usual background it is.
fn surprises(excerpt: &Excerpt) -> Vec<Point> {
    let background = &excerpt.background;
    let habits = BackgroundCovariance::of(background);
    let strangeness = surprise::against_the_quiet(&habits.distances(), &background.is_quiet);
    let (mut brief, lasting) =
        (surprise::broad(BRIEF_BLOCKS, background), surprise::narrow(LASTING_BLOCKS, background));
    let rises: Vec<f32> =
        brief.iter().zip(&lasting).map(|(brief, lasting)| lasting.max(BRIEF_WEIGHT * brief)).collect();
    let score = |block: usize| {
        let both = rises[block].max(LEAST_RISE).powf(1.0 - STRANGENESS_WEIGHT)
            * strangeness[block].max(0.0).powf(STRANGENESS_WEIGHT);
        both.max(LASTING_ALONE_WEIGHT * lasting[block])
    };
    let scores: Vec<f32> = (0..rises.len()).map(score).collect();
    let clearness: Vec<f32> = rises.iter().zip(&scores).map(|(rise, &score)| rise.max(score)).collect();
    let mut reaches = edges::reaches(excerpt, &habits, &brief, &clearness);
    // A click is too short to teach a filter, so it must carry itself.
    brief.iter_mut().for_each(|brief| *brief *= BRIEF_WEIGHT);
    for block in (0..reaches.len()).filter(|&block| brief[block] >= rises[block]) {
        reaches[block] = reaches[block].max(brief[block].min(strangeness[block]));
    }
    let point = |block: usize| {
        let excess_db = &background.excess_db[block];
        let is_only_quieter = highest(excess_db) < QUIETER_RISE_DB
            && bands::sum_of(excess_db, |db| f32::from(db < -QUIETER_DROP_DB)) > QUIETER_SHARE * BANDS as f32;
        let reach = if is_only_quieter { 0.0 } else { reaches[block] };
        Point::new(scores[block].min(reach), reach)
    };
    (0..scores.len()).map(point).collect()
}
