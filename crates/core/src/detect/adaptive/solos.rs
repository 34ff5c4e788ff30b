//! Finds each *solo*: a rare sound over a chorus.
//!
//! The network's second answer knows a rare sound's faint parts, and a chorus that merely swells. The rise over the usual
//! peaks is surer of loud and short sounds. A block's *rarity* is the sum of the two, in log odds.

use std::ops::Range;

use super::network::LogOdds;
use super::strength::Rise;
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::running::{add_scaled, highest, runs_where, within_reach};

const RARITY_PER_DB: f32 = 0.4;
/// A solo lasts while the rarity is over the first of these, and must reach the second.
const EDGE_RARITY: f32 = 1.5;
const SEED_RARITY: f32 = 4.5;
/// It may pause for 0.6 s, and is over within 8 s.
const LONGEST_PAUSE_BLOCKS: usize = 15;
const LONGEST_BLOCKS: usize = 200;
/// What touches it and has its *colour*, the shares of the bands in its rise, is its own start or tail. The colour is
/// that of its outer 0.32 s, and may come again after as long.
const COLOUR_BLOCKS: usize = 8;
const SAME_COLOUR_COSINE: f32 = 0.7;
/// If that goes on for 2.4 s, it is only the top of a slow swell.
const LONGEST_FRINGE_BLOCKS: usize = 60;
/// Sound of any colour belongs to it too, if that is over within 0.4 s and a pause of 0.2 s follows.
const SLIVER_BLOCKS: usize = 10;
const PAUSE_AFTER_SLIVER_BLOCKS: usize = 5;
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
    LONGEST_FRINGE_BLOCKS + SLIVER_BLOCKS + LONGEST_BLOCKS + CHORUS_BLOCKS.end + LONGEST_PAUSE_BLOCKS + 2;

/// `excess_db` gives each band's rise over the background at a block.
pub fn solos(odds: &[LogOdds], rises: &[Rise], excess_db: impl Fn(usize) -> PerBand) -> Vec<Range<usize>> {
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
    let is_sound = |block: usize| odds[block].sound > 0.0;
    let colour_of = |blocks: Range<usize>| colour(blocks.map(&excess_db));
    let fringe_blocks = |own: PerBand, outwards: &mut dyn Iterator<Item = usize>| {
        let has_colour = |block| dot(&own, &colour_of(within_reach(block, 1, blocks))) > SAME_COLOUR_COSINE;
        let mut taken = 0;
        for (index, block) in outwards.take(LONGEST_FRINGE_BLOCKS).enumerate() {
            if index - taken <= COLOUR_BLOCKS && is_sound(block) && has_colour(block) {
                taken = index + 1;
            }
        }
        (taken + COLOUR_BLOCKS / 2 < LONGEST_FRINGE_BLOCKS).then_some(taken)
    };
    let with_fringes = |run: Range<usize>| {
        let outer = COLOUR_BLOCKS.min(run.len());
        let start = run.start - fringe_blocks(colour_of(run.start..run.start + outer), &mut (0..run.start).rev())?;
        let end = run.end + fringe_blocks(colour_of(run.end - outer..run.end), &mut (run.end..blocks))?;
        Some(start - sliver_blocks((0..start).rev().map(is_sound))..end + sliver_blocks((end..blocks).map(is_sound)))
    };
    runs_where(blocks, |block| is_rare[block]).filter(is_solo).filter_map(with_fringes).collect()
}

/// A vector of length 1. The power of 1.5 keeps the flutter of many idle bands from outweighing a whistle in one.
fn colour(rises_db: impl Iterator<Item = PerBand>) -> PerBand {
    let mut sum_db = [0.0; BANDS];
    rises_db.for_each(|rise_db| add_scaled(&mut sum_db, &rise_db, 1.0));
    let colour = sum_db.map(|db| db.max(0.0) * db.max(0.0).sqrt());
    let length = dot(&colour, &colour).sqrt().max(f32::MIN_POSITIVE);
    colour.map(|share| share / length)
}

/// How many of the next blocks are a sliver, given whether each is sound.
fn sliver_blocks(is_sound: impl Iterator<Item = bool>) -> usize {
    let is_sound = Vec::from_iter(is_sound.take(SLIVER_BLOCKS + PAUSE_AFTER_SLIVER_BLOCKS));
    is_sound.windows(PAUSE_AFTER_SLIVER_BLOCKS).position(|pause| !pause.contains(&true)).unwrap_or(0)
}
