//! Finds each *solo*: a rare sound over a chorus.
//!
//! The network's second answer knows a rare sound's faint parts, and a chorus that merely swells. The rise over the usual
//! peaks is surer of the loud parts. So either may lengthen a solo, and both must allow it.

use std::ops::Range;

use super::network::LogOdds;
use super::strength::Rise;
use crate::dsp::running::{runs_where, within_reach};

/// A block is rare if it passes either of these.
const RARE_DB: f32 = 5.0;
const RARE_LOG_ODDS: f32 = 2.0;
/// Some block of a solo must pass both of these.
const SEED_DB: f32 = 10.0;
const SEED_LOG_ODDS: f32 = -1.0;
/// A solo may pause for 0.3 s, and is over within 8 s.
const LONGEST_PAUSE_BLOCKS: usize = 8;
const LONGEST_BLOCKS: usize = 200;
/// There is a chorus around it if, for 6 s on each side, this share of the other blocks may well be sound.
const MIN_CHORUS_SHARE: f32 = 0.3;
const CHORUS_LOG_ODDS: f32 = -1.2;
const CHORUS_BLOCKS: usize = 150;

/// How many blocks on each side can affect whether a block is in a solo.
pub const CONTEXT_BLOCKS: usize = LONGEST_BLOCKS + CHORUS_BLOCKS + LONGEST_PAUSE_BLOCKS + 2;

pub fn solos(odds: &[LogOdds], rises: &[Rise]) -> Vec<Range<usize>> {
    let blocks = odds.len();
    let rare_db = |block: usize| {
        let near = &rises[within_reach(block, 1, blocks)];
        near.iter().map(|rise| rise.rare_db).sum::<f32>() / near.len() as f32
    };
    let mut is_rare =
        Vec::from_iter((0..blocks).map(|block| rare_db(block) > RARE_DB || odds[block].solo > RARE_LOG_ODDS));
    for pause in Vec::from_iter(runs_where(blocks, |block| !is_rare[block])) {
        is_rare[pause.clone()].fill(pause.len() <= LONGEST_PAUSE_BLOCKS);
    }
    let is_chorus = |side: Range<usize>| {
        let others = side.filter(|&block| !is_rare[block]);
        let sounding = others.clone().filter(|&block| odds[block].sound > CHORUS_LOG_ODDS).count();
        sounding as f32 >= MIN_CHORUS_SHARE * others.count().max(CHORUS_BLOCKS / 2) as f32
    };
    let is_solo = |run: &Range<usize>| {
        run.len() <= LONGEST_BLOCKS
            && run.clone().any(|block| rare_db(block) > SEED_DB && odds[block].solo > SEED_LOG_ODDS)
            && is_chorus(run.start.saturating_sub(CHORUS_BLOCKS)..run.start)
            && is_chorus(run.end..blocks.min(run.end + CHORUS_BLOCKS))
    };
    runs_where(blocks, |block| is_rare[block]).filter(is_solo).collect()
}
