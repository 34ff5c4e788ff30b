//! The default detector: how far each moment stands out from its own background. docs/methods/detectors.md has the method.
//!
//! A moment's score is the larger of its surprise, which puts rare sounds first, and its prominence over the noise
//! floor.
//!
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for 10 ms.

mod constants;
mod covariance;
mod edges;
mod hush;
mod prominence;
mod split_points;
mod surprise;

pub use constants::DECAY;
use constants::{BRIEF_BLOCKS, DEFAULT_THRESHOLD, LASTING_BLOCKS, USUAL_DECAY_DB};
use covariance::BackgroundCovariance;
use prominence::Prominence;

use super::blocks::{BLOCK_COLUMNS, CELL_BLOCKS};
use super::{Detector, Excerpt, Measure, Point, Step, Threshold, background, noise_floor};
use crate::base::Parameter;
use crate::dsp::bands::{self, BANDS};
use crate::dsp::running::highest;

/// Brief surprises are the commoner by chance, so they count for less.
const BRIEF_WEIGHT: f32 = 0.8;
/// The score is a weighted geometric mean of a sound's rise and its strangeness, which is its Mahalanobis distance from
/// the background. This is the weight of the strangeness.
const STRANGENESS_WEIGHT: f32 = 0.65;
/// The rise counts as at least this. Among waves even a clear sound rises no more than they do, so its strangeness
/// alone must be able to mark it.
const MIN_RISE: f32 = 2.0;
/// The score is at least this share of the lasting rise, since a faint, narrow sound is not strange in any one block.
const LASTING_ALONE_WEIGHT: f32 = 0.7;
/// A fade or a pause is strange too, but is not a sound. In such a block, this share of the bands has dropped by
/// `QUIETER_DROP_DB`, and none has risen by `QUIETER_RISE_DB`.
const QUIETER_SHARE: f32 = 0.6;
const QUIETER_DROP_DB: f32 = 4.0;
const QUIETER_RISE_DB: f32 = 6.0;

const SURPRISE_CONTEXT_BLOCKS: usize = background::CONTEXT_BLOCKS + surprise::CONTEXT_BLOCKS + edges::CONTEXT_BLOCKS;
const _: () = assert!(noise_floor::CONTEXT_BLOCKS <= SURPRISE_CONTEXT_BLOCKS);
/// How many columns on each side can affect a column's point.
pub(super) const MARGIN_COLUMNS: usize =
    (SURPRISE_CONTEXT_BLOCKS + prominence::CONTEXT_BLOCKS + split_points::CONTEXT_BLOCKS + CELL_BLOCKS) * BLOCK_COLUMNS;

pub static ADAPTIVE: Detector = Detector {
    label: "Adaptive",
    summary: "Marks whatever stands out from the recording's own background, with its whole decay.",
    threshold: Threshold::Fixed(Parameter {
        label: "Threshold",
        unit: "×",
        help: "How far a sound must stand out from the background. 1 is the background's own fluctuation. Lower finds more.",
        range: 0.5..=200.0,
        default: DEFAULT_THRESHOLD as f64,
    }),
    threshold_hint: "How far sounds must stand out; lower finds more",
    kernel_hint: "Joins sounds that are closer than this",
    own_settings: &[&DECAY],
    describe: |own| Some(own.number(&DECAY)).filter(|&db| db != USUAL_DECAY_DB).map(|db| format!("decay {db:.0} dB")),
    edge_evidence: Some(edge_evidence),
    steps: &[Step::Background, Step::Excess],
    version: 3,
    ..Detector::marking("adaptive", Measure::Levels(measure))
};

/// Converts a reach, or the threshold, to the scale of the evidence by which a segment's edges grow. The editor draws
/// the converted threshold as the low threshold.
fn edge_evidence(reach: f64) -> f64 {
    (reach / f64::from(DEFAULT_THRESHOLD)).max(0.0).sqrt()
}

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let background = &excerpt.background;
    let surprises = surprises(excerpt);
    let is_surprising = split_points::is_in_sound(&surprises);
    let prominence = Prominence::of(excerpt, &is_surprising);
    let larger_of = |(surprise, prominent): (&Point, &Point)| {
        Point::new(surprise.score.max(prominent.score), surprise.reach.max(prominent.reach))
    };
    let by_block: Vec<Point> = surprises.iter().zip(&prominence.points).map(larger_of).collect();
    let split_points = split_points::split_points(&by_block, &is_surprising, &prominence);
    let reaches: Vec<f32> = by_block.iter().map(|point| point.reach).collect();
    let has_died_away = edges::has_died_away(excerpt, &reaches);
    let hushes = hush::points(background);
    let mut points = Vec::with_capacity(excerpt.core.len());
    for block in excerpt.core.start / BLOCK_COLUMNS..excerpt.core.end.div_ceil(BLOCK_COLUMNS) {
        let before = reaches[block.saturating_sub(1)];
        let first = block * BLOCK_COLUMNS;
        let is_attack = reaches[block] > 2.0 * before && reaches[block] > DEFAULT_THRESHOLD / 2.0;
        let columns_before =
            || edges::columns_before_attack(&excerpt.levels[first..], &background.resting_level_db(block));
        let attack = first + if is_attack { columns_before() } else { 0 };
        let column_reach = |column: usize| match column {
            _ if has_died_away[column] => 0.0,
            _ if column < attack => before,
            _ => reaches[block],
        };
        for column in first.max(excerpt.core.start)..(first + BLOCK_COLUMNS).min(excerpt.core.end) {
            let reach = column_reach(column).max(hushes[block].reach);
            // Whatever is drawn over the threshold must lie in a segment.
            let score = by_block[block].score.min(column_reach(column)).max(hushes[block].score.min(reach));
            points.push(Point { score, reach, split_point: split_points[block] });
        }
    }
    points
}

/// For each block, how unlike the usual background it is.
fn surprises(excerpt: &Excerpt) -> Vec<Point> {
    let background = &excerpt.background;
    let covariance = BackgroundCovariance::of(background);
    let strangeness = surprise::scaled_by_quiet_blocks(&covariance.distances(), &background.is_quiet);
    let mut brief = surprise::broad(BRIEF_BLOCKS, background);
    let lasting = surprise::narrow(LASTING_BLOCKS, background);
    let rises: Vec<f32> =
        brief.iter().zip(&lasting).map(|(brief, lasting)| lasting.max(BRIEF_WEIGHT * brief)).collect();
    let score = |block: usize| {
        let geometric_mean = rises[block].max(MIN_RISE).powf(1.0 - STRANGENESS_WEIGHT)
            * strangeness[block].max(0.0).powf(STRANGENESS_WEIGHT);
        geometric_mean.max(LASTING_ALONE_WEIGHT * lasting[block])
    };
    let scores: Vec<f32> = (0..rises.len()).map(score).collect();
    let rises_or_scores: Vec<f32> = rises.iter().zip(&scores).map(|(rise, &score)| rise.max(score)).collect();
    let mut reaches = edges::reaches(excerpt, &covariance, &brief, &rises_or_scores);
    // A click is too short to give a template for the matched filter, so its reach comes from its brief rise.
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
