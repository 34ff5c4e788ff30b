//! Turns the network's odds into points on the threshold's scale.
//!
//! At the default threshold a segment starts at a *seed*, where a sound is likely, and grows to its *edges*, where it is
//! no longer. A seed's score then rises with the sound's strength, so higher thresholds keep the stronger sounds.

use super::network::LogOdds;
use crate::detect::Point;
use crate::detect::blocks::BLOCK_COLUMNS;
use crate::dsp::running::highest_near;

pub const DEFAULT_THRESHOLD: f32 = 5.0;

/// The log odds of a seed and of an edge, at hops up to the first of `HOPS_SECS` and from the second. Whoever looks for
/// single calls wants the faintest too. Whoever looks for whole events wants their tails, and not every drip.
const HOPS_SECS: [f64; 2] = [0.005, 0.01];
const SEED_LOG_ODDS: [f32; 2] = [0.6, 2.2];
const EDGE_LOG_ODDS: [f32; 2] = [0.0, -1.0];
/// With log odds this far over a seed's, the network is sure. The score is then the sound's strength.
const SURE_OVER_SEED: f32 = 3.0;
/// Within a second of a sure sound, a faint one is likely to be part of it. So a seed there needs no more than the
/// first of `SEED_LOG_ODDS`.
const NEAR_BLOCKS: usize = 25;
/// The lowest threshold asks this much of both a seed and an edge. A steady bed is about as unlikely to be a sound.
pub const LOWEST_THRESHOLD: f32 = 0.5;
pub const LOWEST_LOG_ODDS: f32 = -6.0;

/// How many blocks on each side can affect a column's point, besides those that affect its odds.
pub const CONTEXT_BLOCKS: usize = NEAR_BLOCKS;

pub struct Scorer {
    /// For each block.
    log_odds: Vec<f32>,
    seeds: Vec<f32>,
    edge: f32,
}

impl Scorer {
    pub fn new(odds: &[LogOdds], hop_secs: f64) -> Self {
        let coarseness = ((hop_secs - HOPS_SECS[0]) / (HOPS_SECS[1] - HOPS_SECS[0])).clamp(0.0, 1.0) as f32;
        let at_hop = |[fine, coarse]: [f32; 2], share: f32| fine + share * coarseness * (coarse - fine);
        let log_odds = Vec::from_iter(odds.iter().map(|odds| odds.sound));
        let seed = |block: usize| {
            let nearby = highest_near(&log_odds, block, NEAR_BLOCKS, NEAR_BLOCKS);
            at_hop(SEED_LOG_ODDS, 1.0 - sureness(nearby - SEED_LOG_ODDS[1]))
        };
        Self { seeds: (0..odds.len()).map(seed).collect(), edge: at_hop(EDGE_LOG_ODDS, 1.0), log_odds }
    }

    pub fn point(&self, column: usize, strength: f32) -> Point {
        let block = column / BLOCK_COLUMNS;
        // The odds run in a straight line from the middle of one block to the middle of the next.
        let offset_blocks = ((column % BLOCK_COLUMNS) as f32 + 0.5) / BLOCK_COLUMNS as f32 - 0.5;
        let neighbour =
            if offset_blocks < 0.0 { block.saturating_sub(1) } else { (block + 1).min(self.log_odds.len() - 1) };
        let log_odds = self.log_odds[block] + offset_blocks.abs() * (self.log_odds[neighbour] - self.log_odds[block]);
        let seed = self.seeds[block];
        let score = match log_odds > seed {
            true => DEFAULT_THRESHOLD * (strength / DEFAULT_THRESHOLD).powf(sureness(log_odds - seed)),
            false => under_default(log_odds, seed),
        };
        // The reach grows as fast as the odds, so that a high threshold gives fewer sounds and still whole ones.
        let reach = match log_odds > self.edge {
            true => DEFAULT_THRESHOLD * (log_odds - self.edge).exp(),
            false => under_default(log_odds, self.edge),
        };
        Point::new(score, score.max(reach))
    }
}

/// The threshold that `log_odds` pass, if the default one asks for `asked_log_odds`.
fn under_default(log_odds: f32, asked_log_odds: f32) -> f32 {
    let share_short = (asked_log_odds - log_odds) / (asked_log_odds - LOWEST_LOG_ODDS);
    DEFAULT_THRESHOLD * (share_short * (LOWEST_THRESHOLD / DEFAULT_THRESHOLD).ln()).exp()
}

fn sureness(over_seed: f32) -> f32 {
    (over_seed / SURE_OVER_SEED).clamp(0.0, 1.0)
}

/// Converts a reach, or the threshold, to the scale of the evidence by which a segment's edges grow. The editor draws
/// the converted threshold as the low threshold.
pub fn edge_evidence(reach: f64) -> f64 {
    (1.0 + reach.max(0.0) / f64::from(DEFAULT_THRESHOLD)).log2()
}
