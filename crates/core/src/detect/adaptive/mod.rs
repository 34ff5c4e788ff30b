//! The default detector: how far each moment stands out from its own background. docs/methods/detectors.md has the method.
//!
//! A small network says how likely each moment is to be part of a sound. That decides what the default threshold marks.
//! Above it, the score is the sound's strength.
//!
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for 10 ms.

mod decay;
mod inputs;
mod network;
mod score;
mod solos;
mod split_points;
mod strength;
#[rustfmt::skip]
mod weights;

use std::ops::Range;

pub use decay::DECAY;
use decay::USUAL_DECAY_DB;
use inputs::Inputs;
pub use inputs::network_inputs;
use network::LogOdds;
use score::{DEFAULT_THRESHOLD, LOWEST_LOG_ODDS, LOWEST_THRESHOLD, Scorer};

use super::blocks::BLOCK_COLUMNS;
use super::{Detector, Excerpt, Measure, Point, Step, Threshold, background};
use crate::base::Parameter;

/// A plain sound's log odds are raised by this much. To miss one costs more than to mark a swell of the bed, and it
/// may be of a kind that the network never met.
const PLAIN_LOG_ODDS: f32 = 3.0;
/// A sound that rises less than this over the background is a hush, which has no decay.
const HUSH_RISE_DB: f32 = 0.5;

/// How many blocks on each side of an excerpt's core are judged with it.
const JUDGED_BLOCKS: usize = network::CONTEXT_BLOCKS + split_points::CONTEXT_BLOCKS;
const _: () = assert!(
    inputs::CONTEXT_BLOCKS < background::CONTEXT_BLOCKS
        && decay::CONTEXT_BLOCKS <= split_points::CONTEXT_BLOCKS
        && score::CONTEXT_BLOCKS <= split_points::CONTEXT_BLOCKS
);
/// How many columns on each side can affect a column's point.
pub(super) const MARGIN_COLUMNS: usize = (background::CONTEXT_BLOCKS + JUDGED_BLOCKS) * BLOCK_COLUMNS;

pub static ADAPTIVE: Detector = Detector {
    label: "Adaptive",
    summary: "Marks whatever stands out from the recording's own background, with its whole decay.",
    threshold: Threshold::Fixed(Parameter {
        label: "Threshold",
        unit: "×",
        help: "At 5, what a listener would notice is marked. Lower marks doubtful sounds too, and higher keeps only the clearer and rarer.",
        range: LOWEST_THRESHOLD as f64..=200.0,
        default: DEFAULT_THRESHOLD as f64,
    }),
    threshold_hint: "How far sounds must stand out; lower finds more",
    kernel_hint: "Joins sounds that are closer than this",
    own_settings: &[&DECAY],
    describe: |own| Some(own.number(&DECAY)).filter(|&db| db != USUAL_DECAY_DB).map(|db| format!("decay {db:.0} dB")),
    edge_evidence: Some(score::edge_evidence),
    steps: &[Step::Background, Step::Excess, Step::Chance],
    version: 6,
    ..Detector::marking("adaptive", Measure::Levels(measure))
};

/// The blocks that are judged with the excerpt's core, and the odds of each.
fn judge(excerpt: &Excerpt) -> (Range<usize>, Vec<LogOdds>) {
    let core_blocks = excerpt.core_blocks();
    let judged = core_blocks.start.saturating_sub(JUDGED_BLOCKS)
        ..excerpt.background.blocks().min(core_blocks.end + JUDGED_BLOCKS);
    let inputs = Inputs::of(excerpt);
    let mut odds = network::log_odds(&inputs, judged.clone());
    for (odds, block) in
        odds.iter_mut().zip(judged.clone()).filter(|(odds, _)| odds.sound > LOWEST_LOG_ODDS - PLAIN_LOG_ODDS)
    {
        odds.sound += PLAIN_LOG_ODDS * inputs.plainness(block);
    }
    (judged, odds)
}

/// How likely each block of the excerpt's core is to be part of a sound, from 0 to 1.
pub(super) fn chances(excerpt: &Excerpt) -> Vec<f32> {
    let (judged, odds) = judge(excerpt);
    excerpt.core_blocks().map(|block| odds[block - judged.start].chance()).collect()
}

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let (judged, odds) = judge(excerpt);
    let rises = strength::rises(&excerpt.background, judged.clone());
    let split_points =
        split_points::split_points(&odds, &rises, |block| excerpt.background.excess_db(judged.start + block));
    let is_over = decay::is_over(excerpt, judged.clone(), &odds);
    let scorer = Scorer::new(&odds, excerpt.hop_secs);
    let strengths = Vec::from_iter(rises.iter().map(|rise| rise.strength(excerpt.hop_secs)));
    let point = |column: usize| {
        let block = column / BLOCK_COLUMNS;
        let is_over = is_over[column] && rises[block].clear_db >= HUSH_RISE_DB;
        let is_silent = excerpt.levels[judged.start * BLOCK_COLUMNS + column].peak_power() == 0.0;
        let point = if is_over || is_silent { Point::default() } else { scorer.point(column, strengths[block]) };
        Point { split_point: split_points[block], ..point }
    };
    excerpt.core.clone().map(|column| point(column - judged.start * BLOCK_COLUMNS)).collect()
}
