//! A sudden quiet is an event too.

use super::DEFAULT_THRESHOLD;
use crate::detect::Point;
use crate::detect::background::{self, Background, CELL_BLOCKS, PRIOR_BLOCKS, SPREAD_CELLS};
use crate::dsp::running::{Track, sustained};

/// A hush is a drop of this much in most bands, or of so many times their usual drop, for 0.6 s.
const HUSH_DB: f32 = 7.0;
const HUSH_SPREADS: f32 = 2.5;
const HUSH_BLOCKS: usize = 8;
const HUSH_REACH: f32 = 1.3;
const LONGEST_FADE_BLOCKS: usize = 750;

/// One point for each block.
pub fn points(Background { excess_db, is_quiet, is_silent, .. }: &Background) -> Vec<Point> {
    let drops: Vec<f32> = excess_db.iter().map(background::broad_drop_db).collect();
    let spread = Track::local_mean(
        is_quiet,
        CELL_BLOCKS,
        SPREAD_CELLS,
        |block| [drops[block].powi(2)],
        (|_| [1.0], PRIOR_BLOCKS),
    );
    let mut depths: Vec<f32> = drops
        .iter()
        .enumerate()
        .map(|(block, drop)| drop / HUSH_DB.max(HUSH_SPREADS * spread.at(block)[0].sqrt()))
        .collect();
    // Quiet at the very start or end is a fade or padding, not something that happened.
    let silence = |depths: &mut dyn Iterator<Item = &mut f32>| {
        depths.take(LONGEST_FADE_BLOCKS).take_while(|depth| **depth > 0.25).for_each(|depth| *depth = 0.0)
    };
    silence(&mut depths.iter_mut());
    silence(&mut depths.iter_mut().rev());
    // Nor is there anything to hear in a dropout.
    depths.iter_mut().zip(is_silent).filter(|(_, is_silent)| **is_silent).for_each(|(depth, _)| *depth = 0.0);
    let point = |(lasting, depth): (f32, &f32)| Point {
        score: DEFAULT_THRESHOLD * lasting,
        reach: DEFAULT_THRESHOLD * HUSH_REACH * depth,
    };
    sustained(&depths, HUSH_BLOCKS).into_iter().zip(&depths).map(point).collect()
}
