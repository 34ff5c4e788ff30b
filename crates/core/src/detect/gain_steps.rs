//! Finds where the gain was turned up or down, and undoes it, so that the sounds on both sides are judged alike.
//!
//! A step in the gain moves every band by the same amount, at one instant and for good. A sound does not: it has a
//! colour of its own, or it ends. In doubt nothing is undone, and the background makes what it can of the step.
//!
//! Lengths are counted in blocks, so they scale with the hop. Times in comments are for 10 ms.

use std::ops::Range;

use super::band_floors::is_digital_silence;
use super::blocks::GRID_BLOCKS;
use crate::dsp::bands::{BANDS, PerBand, difference, sum_of};
use crate::dsp::running::{highest_near, mean_row};
use crate::dsp::statistics::{quantile, quantiles_by_lane};

/// A smaller step does no harm, and a larger one is an edit.
const STEP_DB: Range<f32> = 4.0..70.0;
/// A jump is measured between this many blocks on each side, beyond the two that it blurs.
const JUMP_BLOCKS: usize = 3;
/// The floors of 7.7 s on each side must differ as the jump says. At least half of that must be there.
const NEAR_BLOCKS: usize = 192;
const FLOOR_QUANTILE: f32 = 0.1;
/// How far the bands may scatter about a jump and about the floors' change, and how far those two may differ, each as a
/// share of the step.
const JUMP_SCATTER: f32 = 0.3;
const FLOOR_SCATTER: f32 = 0.2;
const MISMATCH: f32 = 0.35;
const WIDEST_FLOOR_SCATTER_DB: f32 = 3.0;
/// A jump as even as this needs only a share of itself in the floors, which a passing sound may be moving meanwhile.
const PLAIN_JUMP_SCATTER: f32 = 0.12;
const PLAIN_JUMP_FLOOR_SHARE: f32 = 0.4;
/// The louder side was a sound after all if, within 77 s, it jumps back or spends 3 s at the quieter side's floor.
const SIDE_BLOCKS: usize = 15 * GRID_BLOCKS;
const RETURN_BLOCKS: usize = 75;

/// How many blocks on each side can affect whether there is a step at a block.
pub const CONTEXT_BLOCKS: usize = SIDE_BLOCKS + NEAR_BLOCKS;

/// How far the bands' levels have moved: the median band's change, and the others' median distance from it.
#[derive(Clone, Copy)]
struct Change {
    db: f32,
    scatter_db: f32,
}

impl Change {
    fn between(before_db: &PerBand, after_db: &PerBand) -> Self {
        let mut changes_db = difference(after_db, before_db);
        let db = quantile(&mut changes_db, 0.5);
        Self { db, scatter_db: quantile(&mut changes_db.map(|change_db| (change_db - db).abs()), 0.5) }
    }

    fn across(levels_db: &[PerBand], block: usize) -> Self {
        let [before_db, after_db] = [block - 1 - JUMP_BLOCKS, block + 1]
            .map(|first| mean_row(levels_db[first..first + JUMP_BLOCKS].iter().copied()));
        Self::between(&before_db, &after_db)
    }

    fn scatter(self) -> f32 {
        self.scatter_db / self.db.abs()
    }

    fn is_about(self, db: f32, share: f32) -> bool {
        (self.db - db).abs() < share * db.abs()
    }
}

/// A change of all bands together, between `block` and the one before it.
#[derive(Clone, Copy)]
struct Jump {
    block: usize,
    change: Change,
}

/// Undoes the steps in `levels_db`, and gives the decibels that were added to each block.
pub fn undo(levels_db: &mut [PerBand]) -> Vec<f32> {
    let means_db = Vec::from_iter(levels_db.iter().map(|bands| sum_of(bands, |db| db) / BANDS as f32));
    let jumps = jumps(levels_db, &means_db);
    let steps =
        Vec::from_iter(jumps.iter().filter_map(|&jump| Some((jump, step_db(jump, &jumps, levels_db, &means_db)?))));
    let mut gains_db = vec![0.0; levels_db.len()];
    // A sound may start or end near a step, and would claim the same change of the floors.
    for claims in steps.chunk_by(|(jump, _), (next, _)| next.block - jump.block < NEAR_BLOCKS) {
        let evenest = claims.iter().min_by(|a, b| a.0.change.scatter().total_cmp(&b.0.change.scatter()));
        let &(Jump { block, .. }, step_db) = evenest.expect("no chunk is empty");
        gains_db[block..].iter_mut().for_each(|db| *db -= step_db);
        levels_db[block - 1] = levels_db[block - 2];
        levels_db[block] = levels_db[block + 1];
    }
    for (bands, gain_db) in levels_db.iter_mut().zip(&gains_db).filter(|(bands, _)| !is_digital_silence(bands)) {
        bands.iter_mut().for_each(|db| *db += gain_db);
    }
    gains_db
}

fn jumps(levels_db: &[PerBand], means_db: &[f32]) -> Vec<Jump> {
    let blocks = JUMP_BLOCKS + 1..levels_db.len().saturating_sub(JUMP_BLOCKS);
    let mut sizes_db = vec![0.0; means_db.len()];
    for block in blocks.clone() {
        // The nearer pair tells at which of the blurred blocks the jump lies.
        let [near_db, far_db] = [0, 1].map(|distance| means_db[block + distance] - means_db[block - 1 - distance]);
        sizes_db[block] = (near_db + far_db).abs() / 2.0;
    }
    let is_sharpest = |&block: &usize| {
        sizes_db[block] > STEP_DB.start / 2.0
            && sizes_db[block] >= highest_near(&sizes_db, block, JUMP_BLOCKS, JUMP_BLOCKS)
    };
    let jumps = blocks.filter(is_sharpest).map(|block| Jump { block, change: Change::across(levels_db, block) });
    jumps.filter(|jump| STEP_DB.contains(&jump.change.db.abs()) && jump.change.scatter() < JUMP_SCATTER).collect()
}

/// The change of the gain at `jump`, if it is one.
fn step_db(jump: Jump, jumps: &[Jump], levels_db: &[PerBand], means_db: &[f32]) -> Option<f32> {
    let Jump { block, change } = jump;
    let sides =
        |blocks: usize| [block.saturating_sub(blocks)..block - 1, block + 1..means_db.len().min(block + blocks)];
    let near = sides(NEAR_BLOCKS);
    let from_first = &jumps[jumps.partition_point(|other| other.block + SIDE_BLOCKS < block)..];
    let jumps_back = from_first
        .iter()
        .take_while(|other| other.block < block + SIDE_BLOCKS)
        .any(|other| other.change.is_about(-change.db, FLOOR_SCATTER) && other.change.scatter() < JUMP_SCATTER / 2.0);
    if jumps_back || near.iter().any(|side| 2 * side.len() < NEAR_BLOCKS) {
        return None;
    }
    let [before_db, after_db] = near.clone().map(|side| quantiles_by_lane(&levels_db[side], FLOOR_QUANTILE));
    let floors = Change::between(&before_db, &after_db);
    let are_floors_even = floors.scatter() < FLOOR_SCATTER && floors.scatter_db < WIDEST_FLOOR_SCATTER_DB;
    let is_plain_jump = change.scatter() < PLAIN_JUMP_SCATTER && floors.db / change.db > PLAIN_JUMP_FLOOR_SHARE;
    if !(is_plain_jump || are_floors_even && change.is_about(floors.db, MISMATCH)) {
        return None;
    }
    let (size_db, quiet, loud) = if floors.db > 0.0 { (floors.db, 0, 1) } else { (-floors.db, 1, 0) };
    let floor_db = |blocks: Range<usize>| quantile(&mut means_db[blocks].to_vec(), FLOOR_QUANTILE);
    let quiet_db = floor_db(near[quiet].clone());
    let is_back = |db: &&f32| (**db - quiet_db).abs() < MISMATCH * size_db;
    let comes_back = means_db[sides(SIDE_BLOCKS)[loud].clone()].iter().filter(is_back).count() >= RETURN_BLOCKS;
    // After a hush, the further half of the quieter side is loud again.
    let [before, after] = sides(2 * NEAR_BLOCKS);
    let further = [before.start..before.start + before.len() / 2, after.start + after.len() / 2..after.end];
    let stays_quiet = floor_db(further[quiet].clone()) < quiet_db + size_db / 2.0;
    (stays_quiet && !comes_back).then_some(if floors.scatter_db < change.scatter_db { floors.db } else { change.db })
}
