//! Hushes: a sudden quiet is an event too.

use super::constants::DEFAULT_THRESHOLD;
use crate::detect::Point;
use crate::detect::background::{self, Background, PRIOR_BLOCKS, SPREAD_CELLS};
use crate::detect::blocks::CELL_BLOCKS;
use crate::dsp::running::{CoarseSeries, sustained};

/// A hush is a drop in most bands of `HUSH_DB`, or of `HUSH_SPREADS` times their usual drop if that is more, for 0.6 s.
const HUSH_DB: f32 = 7.0;
const HUSH_SPREADS: f32 = 2.5;
const HUSH_BLOCKS: usize = 8;
/// A hush's reach is this multiple of its depth, so that its edges may be shallower than its middle.
const HUSH_REACH_FACTOR: f32 = 1.3;
/// A pause between sounds is under the mean but not under the noise floor, and is no hush. So a drop of more than
/// `MIN_DROP_DB` is measured from at most this far over the floor.
const MEAN_OVER_FLOOR_DB: f32 = 6.0;
const MIN_DROP_DB: f32 = 2.0;
const LONGEST_FADE_BLOCKS: usize = 750;

/// Scores each block as part of a hush, on the threshold's scale.
pub fn points(Background { excess_db, is_quiet, is_silent, noise_floor, .. }: &Background) -> Vec<Point> {
    let drops_db: Vec<f32> = excess_db.iter().map(background::broad_drop_db).collect();
    let spread = CoarseSeries::local_mean(
        is_quiet,
        CELL_BLOCKS,
        SPREAD_CELLS,
        |block| [drops_db[block].powi(2)],
        |_| [1.0],
        PRIOR_BLOCKS,
    );
    let depth = |(block, &drop_db): (usize, &f32)| {
        let under_floor = || background::broad_drop_db(&noise_floor.rise_db(block)) + MEAN_OVER_FLOOR_DB;
        let drop_db = if drop_db > MIN_DROP_DB { drop_db.min(under_floor().max(MIN_DROP_DB)) } else { drop_db };
        drop_db / HUSH_DB.max(HUSH_SPREADS * spread.at(block)[0].sqrt())
    };
    let mut depths: Vec<f32> = drops_db.iter().enumerate().map(depth).collect();
    // Quiet at the very start or end is a fade or padding, not something that happened.
    let clear_fade = |depths: &mut dyn Iterator<Item = &mut f32>| {
        depths.take(LONGEST_FADE_BLOCKS).take_while(|depth| **depth > 0.25).for_each(|depth| *depth = 0.0)
    };
    clear_fade(&mut depths.iter_mut());
    clear_fade(&mut depths.iter_mut().rev());
    // A dropout is not a hush, since there is nothing to hear in it.
    depths.iter_mut().zip(is_silent).filter(|(_, is_silent)| **is_silent).for_each(|(depth, _)| *depth = 0.0);
    let point = |(lasting, depth): (f32, &f32)| {
        Point::new(DEFAULT_THRESHOLD * lasting, DEFAULT_THRESHOLD * HUSH_REACH_FACTOR * depth)
    };
    sustained(&depths, HUSH_BLOCKS).into_iter().zip(&depths).map(point).collect()
}
