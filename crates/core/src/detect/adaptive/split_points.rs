//! Finds where a run of sound can be split: at its pauses, and around a *solo*, which is a rare sound over a chorus.
//!
//! These are worked out once, at the default threshold, so that a cut only has to look them up.

use std::ops::Range;

use super::constants::DEFAULT_THRESHOLD;
use super::prominence::Prominence;
use crate::detect::blocks::ANCHOR_BLOCKS;
use crate::detect::{Point, SplitPoint};
use crate::dsp::running::{CoarseSeries, around, highest, highest_near, lowest, runs_where};
use crate::dsp::statistics::quantile;

/// A block is in a sound if a segment grows through it and a seed (a score over the threshold) lies within this many
/// blocks.
const SEED_RADIUS_BLOCKS: usize = 40;

/// A dip is the lowest block of this many each way, and lies this far under the peaks of 1.6 s on both sides.
const DIP_RADIUS_BLOCKS: usize = 3;
const MIN_DIP_DB: f32 = 6.0;
const DIP_SIDE_BLOCKS: usize = 40;
/// To be a pause, a dip must also come this near to the noise floor, or fall to `DEEP_SHARE` of the peaks beside it. An
/// engine's throb does neither.
const NEAR_FLOOR_DB: f32 = 12.0;
const DEEP_SHARE: f32 = 0.35;
/// Dips have a clarity under this and gaps one over it, so any gap is a clearer pause than any dip.
const GAP_CLARITY: u8 = 100;
const LONGEST_GAP_BLOCKS: usize = 150;

/// A solo lasts up to 15 s. It is compared with the 20 s on each side, leaving out surprises and 0.5 s around them.
const LONGEST_SOLO_BLOCKS: usize = 375;
const CHORUS_RADIUS_BLOCKS: usize = 500;
const GUARD_BLOCKS: usize = 12;
/// There is a chorus if the compared blocks fill a third of the time, and this quantile of their scores is over
/// `MIN_CHORUS_SCORE`.
const CHORUS_QUANTILE: f32 = 0.98;
const MIN_CHORUS_SCORE: f32 = 3.0;
/// A solo scores this many times as much as the chorus, and as the default threshold.
const SOLO_FACTOR: f32 = 1.3;
/// A side on which the sound never pauses for 4 s or more is one long sound, of which the surprise is a part.
const SHORTEST_SIDE_BLOCKS: usize = 100;
/// A chorus of less than a minute is a surprise itself. Its score is then this quantile of 10 s each way, and a
/// solo peaks this many times over it, with 6 s on each side that are mostly sound and have pauses.
const SHORT_CHORUS_QUANTILE: f32 = 0.85;
const SHORT_CHORUS_RADIUS_BLOCKS: usize = 250;
const PEAK_FACTOR: f32 = 2.0;
const SIDE_BLOCKS: usize = 150;
const MIN_SIDE_SHARE: f32 = 0.7;
const MIN_SIDE_PAUSES: usize = 2;

/// How many blocks on each side can affect a split point.
pub const CONTEXT_BLOCKS: usize = LONGEST_SOLO_BLOCKS + CHORUS_RADIUS_BLOCKS + GUARD_BLOCKS + 2 * SEED_RADIUS_BLOCKS;

/// For each block, whether `points` put it in a segment at the default threshold.
pub fn is_in_sound(points: &[Point]) -> Vec<bool> {
    let scores: Vec<f32> = points.iter().map(|point| point.score).collect();
    let has_seed = |block| highest_near(&scores, block, SEED_RADIUS_BLOCKS, SEED_RADIUS_BLOCKS) > DEFAULT_THRESHOLD;
    (0..points.len()).map(|block| points[block].reach > DEFAULT_THRESHOLD && has_seed(block)).collect()
}

/// The split point, if any, at each block. `points` hold the larger of surprise and prominence.
pub fn split_points(points: &[Point], is_surprising: &[bool], prominence: &Prominence) -> Vec<SplitPoint> {
    let blocks = points.len();
    let is_in_sound = is_in_sound(points);
    let mut split_points = vec![SplitPoint::None; blocks];
    for block in (0..blocks).filter(|&block| is_in_sound[block]) {
        split_points[block] = dip_clarity(&prominence.rises_db, block).map_or(SplitPoint::None, SplitPoint::Pause);
    }
    for gap in runs_where(blocks, |block| !is_in_sound[block]).filter(|gap| gap.end < blocks) {
        if points[gap.end - 1].reach <= DEFAULT_THRESHOLD {
            split_points[gap.end - 1] = SplitPoint::Pause(GAP_CLARITY + gap.len().min(LONGEST_GAP_BLOCKS) as u8);
        }
    }
    let scores: Vec<f32> = points.iter().map(|point| point.score).collect();
    let solos = [
        solos_over_usual(&scores, is_surprising, prominence),
        solos_over_surprises(&scores, &is_in_sound, &split_points),
    ];
    for solo in solos.into_iter().flatten() {
        split_points[solo].fill(SplitPoint::Solo);
    }
    split_points
}

/// How clear a pause `block` is, from 1 up, if the sound dips there. Deeper and wider dips are clearer.
fn dip_clarity(rises_db: &[f32], block: usize) -> Option<u8> {
    let near = |radius: usize| &rises_db[block.saturating_sub(radius)..rises_db.len().min(block + radius + 1)];
    let dip_db = rises_db[block];
    if lowest(near(DIP_RADIUS_BLOCKS)) < dip_db {
        return None;
    }
    let sides_db =
        highest_near(rises_db, block, DIP_SIDE_BLOCKS, 0).min(highest_near(rises_db, block, 0, DIP_SIDE_BLOCKS));
    let is_pause = sides_db - dip_db >= MIN_DIP_DB && dip_db <= NEAR_FLOOR_DB.max(DEEP_SHARE * sides_db);
    let around_db = near(2 * DIP_RADIUS_BLOCKS);
    let mean_db = around_db.iter().sum::<f32>() / around_db.len() as f32;
    is_pause.then(|| (f32::from(GAP_CLARITY) - dip_db - mean_db).clamp(1.0, f32::from(GAP_CLARITY - 1)) as u8)
}

/// The blocks of each surprise that stands well over a chorus of usual sounds.
fn solos_over_usual(scores: &[f32], is_surprising: &[bool], prominence: &Prominence) -> Vec<Range<usize>> {
    let blocks = scores.len();
    let surprises = || runs_where(blocks, |block| is_surprising[block]);
    let mut is_usual = vec![true; blocks];
    for surprise in surprises() {
        is_usual[surprise.start.saturating_sub(GUARD_BLOCKS)..blocks.min(surprise.end + GUARD_BLOCKS)].fill(false);
    }
    let is_solo = |surprise: &Range<usize>| {
        let near = surprise.start.saturating_sub(CHORUS_RADIUS_BLOCKS)..blocks.min(surprise.end + CHORUS_RADIUS_BLOCKS);
        let is_unbroken = |side: &[f32]| side.len() > SHORTEST_SIDE_BLOCKS && lowest(side) > NEAR_FLOOR_DB;
        let mut usual: Vec<f32> =
            near.clone().filter(|&block| is_usual[block]).map(|block| prominence.points[block].score).collect();
        let chorus_score = quantile(&mut usual, CHORUS_QUANTILE);
        3 * usual.len() >= near.len()
            && chorus_score > MIN_CHORUS_SCORE
            && highest(&scores[surprise.clone()]) > SOLO_FACTOR * chorus_score.max(DEFAULT_THRESHOLD)
            && !is_unbroken(&prominence.rises_db[near.start..surprise.start])
            && !is_unbroken(&prominence.rises_db[surprise.end..near.end])
    };
    surprises().filter(|surprise| surprise.len() <= LONGEST_SOLO_BLOCKS).filter(is_solo).collect()
}

/// The blocks of each peak that stands well over a chorus which is itself marked as a surprise.
fn solos_over_surprises(scores: &[f32], is_in_sound: &[bool], pauses: &[SplitPoint]) -> Vec<Range<usize>> {
    let blocks = scores.len();
    let chorus = CoarseSeries::local_quantiles(blocks, ANCHOR_BLOCKS, [SHORT_CHORUS_QUANTILE], |block, values| {
        values.extend(&scores[around(block, SHORT_CHORUS_RADIUS_BLOCKS, blocks)]);
    });
    let is_over = |block: usize, factor: f32| scores[block] > factor * chorus.at(block)[0].max(DEFAULT_THRESHOLD);
    let is_chorus = |side: Range<usize>| {
        side.clone().filter(|&block| is_in_sound[block]).count() as f32 >= MIN_SIDE_SHARE * SIDE_BLOCKS as f32
            && pauses[side].iter().filter(|&&pause| pause != SplitPoint::None).count() >= MIN_SIDE_PAUSES
    };
    let is_solo = |peak: &Range<usize>| {
        peak.len() <= LONGEST_SOLO_BLOCKS
            && peak.clone().any(|block| is_over(block, PEAK_FACTOR))
            && is_chorus(peak.start.saturating_sub(SIDE_BLOCKS)..peak.start)
            && is_chorus(peak.end..blocks.min(peak.end + SIDE_BLOCKS))
    };
    runs_where(blocks, |block| is_over(block, SOLO_FACTOR)).filter(is_solo).collect()
}
