//! Finds where a run of sound can be split: at its pauses, and around a *solo*, which is a rare sound over a chorus.
//!
//! These are worked out once, at the default threshold, so that a cut only has to look them up.

use super::network::LogOdds;
use super::solos;
use super::strength::Rise;
use crate::detect::SplitPoint;
use crate::dsp::bands::PerBand;
use crate::dsp::running::{highest_near, lowest, runs_where, within_reach};

/// A dip is the lowest block of this many each way, and lies this far under the peaks of 1.6 s on both sides.
const DIP_RADIUS_BLOCKS: usize = 3;
const MIN_DIP_DB: f32 = 5.0;
const DIP_SIDE_BLOCKS: usize = 40;
/// To be a pause, a dip must also come this near to the background, or fall to `DEEP_SHARE` of the peaks beside it. An
/// engine's throb does neither.
const NEAR_BACKGROUND_DB: f32 = 7.0;
const DEEP_SHARE: f32 = 0.35;
/// A pause is the clearer the less sound there is around it. Sound within 3 s counts, and half as much for every 0.35 s.
const AROUND_BLOCKS: usize = 75;
const SHARE_PER_BLOCK: f32 = 0.92;
/// A pause has a clarity of 1 with this mean rise around it, and gains `CLARITY_PER_HALVING` each time that it halves.
const UNCLEAR_DB: f32 = 40.0;
const CLARITY_PER_HALVING: f32 = 28.0;

/// How many blocks on each side can affect a split point.
pub const CONTEXT_BLOCKS: usize = solos::CONTEXT_BLOCKS;
const _: () = assert!(2 * AROUND_BLOCKS < CONTEXT_BLOCKS);

/// The split point, if any, at each block.
pub fn split_points(odds: &[LogOdds], rises: &[Rise], excess_db: impl Fn(usize) -> PerBand) -> Vec<SplitPoint> {
    let blocks = odds.len();
    let rises_db = Vec::from_iter(rises.iter().map(|rise| rise.clear_db));
    let is_in_sound = |block: usize| odds[block].sound > 0.0;
    let mut split_points = vec![SplitPoint::None; blocks];
    let sound_db = Vec::from_iter(odds.iter().zip(&rises_db).map(|(odds, db)| db * odds.chance()));
    for block in (0..blocks).filter(|&block| is_in_sound(block) && is_deep_dip(&rises_db, block)) {
        split_points[block] = pause_at(&sound_db, block);
    }
    for gap in runs_where(blocks, |block| !is_in_sound(block)).filter(|gap| gap.end < blocks) {
        let middle = gap.end - 1 - (gap.len() / 2).min(AROUND_BLOCKS);
        split_points[middle] = pause_at(&sound_db, middle);
    }
    for solo in solos::solos(odds, rises, excess_db) {
        split_points[solo].fill(SplitPoint::Solo);
    }
    split_points
}

fn is_deep_dip(rises_db: &[f32], block: usize) -> bool {
    let dip_db = rises_db[block];
    if lowest(&rises_db[within_reach(block, DIP_RADIUS_BLOCKS, rises_db.len())]) < dip_db {
        return false;
    }
    let sides_db =
        highest_near(rises_db, block, DIP_SIDE_BLOCKS, 0).min(highest_near(rises_db, block, 0, DIP_SIDE_BLOCKS));
    sides_db - dip_db >= MIN_DIP_DB && dip_db <= NEAR_BACKGROUND_DB.max(DEEP_SHARE * sides_db)
}

/// The clarity changes smoothly with the sound, so a slight change to a recording seldom changes which pause is clearest.
fn pause_at(sound_db: &[f32], block: usize) -> SplitPoint {
    let around = within_reach(block, AROUND_BLOCKS, sound_db.len());
    let nearer = |mean_db: f32, db: &f32| SHARE_PER_BLOCK * mean_db + (1.0 - SHARE_PER_BLOCK) * db;
    let before_db = sound_db[around.start..=block].iter().fold(0.0, nearer);
    let after_db = sound_db[block..around.end].iter().rfold(0.0, nearer);
    SplitPoint::Pause((CLARITY_PER_HALVING * (2.0 * UNCLEAR_DB / (before_db + after_db)).log2()) as u8)
}
