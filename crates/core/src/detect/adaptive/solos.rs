//! Finds each *solo*: a rare sound over a chorus.
//!
//! The network's second answer knows a rare sound's faint parts, and a chorus that merely swells. The rise over the usual
//! peaks is surer of loud and short sounds. A block's *rarity* is the sum of the two, in log odds.

use std::ops::Range;

use super::network::LogOdds;
use super::strength::Rise;
use crate::dsp::running::{highest, runs_where, within_reach};

const RARITY_PER_DB: f32 = 0.4;
/// A solo lasts while the rarity is over the first of these, and must reach the second.
const EDGE_RARITY: f32 = 1.5;
const SEED_RARITY: f32 = 4.5;
/// It may pause for 0.6 s, and is over within 8 s.
const LONGEST_PAUSE_BLOCKS: usize = 15;
const LONGEST_BLOCKS: usize = 200;
/// Sound that ends within 0.16 s of it is its own start or tail, and no chorus.
const FRINGE_BLOCKS: usize = 4;
/// So is sound that keeps falling by this much in that time, for up to 1.2 s.
const LEAST_FALL_DB: f32 = 0.5;
const LONGEST_TAIL_BLOCKS: usize = 30;
/// There is a chorus around it if, from 2 to 7 s away on each side, this share of the other blocks may well be sound.
/// Nearer ones may be the fainter parts of the same sound.
const MIN_CHORUS_SHARE: f32 = 0.05;
const CHORUS_LOG_ODDS: f32 = -1.2;
const CHORUS_BLOCKS: Range<usize> = 50..175;
/// A sound stands alone, and must not be cut up, if within 4 s on each side the network hears nothing for 0.6 s.
const SILENCE_REACH_BLOCKS: usize = 100;
const SILENT_BLOCKS: usize = 15;
const SILENT_LOG_ODDS: f32 = -3.0;

/// How many blocks on each side can affect whether a block is in a solo.
pub const CONTEXT_BLOCKS: usize =
    LONGEST_TAIL_BLOCKS + 2 * FRINGE_BLOCKS + LONGEST_BLOCKS + CHORUS_BLOCKS.end + LONGEST_PAUSE_BLOCKS + 2;

pub fn solos(odds: &[LogOdds], rises: &[Rise]) -> Vec<Range<usize>> {
    let blocks = odds.len();
    let rarity = |block: usize| {
        let near = &rises[within_reach(block, 1, blocks)];
        odds[block].solo + RARITY_PER_DB * near.iter().map(|rise| rise.rare_db).sum::<f32>() / near.len() as f32
    };
    let rarities = Vec::from_iter((0..blocks).map(rarity));
    let mut is_rare = Vec::from_iter(rarities.iter().map(|&rarity| rarity > EDGE_RARITY));
    for pause in Vec::from_iter(runs_where(blocks, |block| !is_rare[block])) {
        is_rare[pause.clone()].fill(pause.len() <= LONGEST_PAUSE_BLOCKS);
    }
    let is_chorus = |side: Range<usize>| {
        let others = side.filter(|&block| !is_rare[block]);
        let sounding = others.clone().filter(|&block| odds[block].sound > CHORUS_LOG_ODDS).count();
        sounding as f32 >= MIN_CHORUS_SHARE * others.count().max(CHORUS_BLOCKS.len() / 2) as f32
    };
    let has_silence = |side: Range<usize>| {
        odds[side].split(|odds| odds.sound > SILENT_LOG_ODDS).any(|quiet| quiet.len() >= SILENT_BLOCKS)
    };
    let stands_alone = |run: &Range<usize>| {
        has_silence(run.start.saturating_sub(SILENCE_REACH_BLOCKS)..run.start)
            && has_silence(run.end..blocks.min(run.end + SILENCE_REACH_BLOCKS))
    };
    let is_solo = |run: &Range<usize>| {
        run.len() <= LONGEST_BLOCKS
            && highest(&rarities[run.clone()]) > SEED_RARITY
            && !stands_alone(run)
            && is_chorus(run.start.saturating_sub(CHORUS_BLOCKS.end)..run.start.saturating_sub(CHORUS_BLOCKS.start))
            && is_chorus(run.end + CHORUS_BLOCKS.start..blocks.min(run.end + CHORUS_BLOCKS.end))
    };
    let with_fringes = |run: Range<usize>| {
        let is_pause = |block: usize| odds[block].sound < 0.0;
        let is_dying_away = |&block: &usize| {
            let later_db = rises.get(block + FRINGE_BLOCKS).map_or(0.0, |rise| rise.clear_db);
            !is_pause(block) && later_db < rises[block].clear_db - LEAST_FALL_DB
        };
        let end = run.end + (run.end..blocks).take(LONGEST_TAIL_BLOCKS).take_while(is_dying_away).count();
        let before = (0..run.start).rev().take(FRINGE_BLOCKS).position(is_pause).unwrap_or(0);
        let after = (end..blocks).take(FRINGE_BLOCKS).position(is_pause).unwrap_or(0);
        run.start - before..end + after
    };
    runs_where(blocks, |block| is_rare[block]).filter(is_solo).map(with_fringes).collect()
}
