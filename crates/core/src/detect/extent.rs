//! Which frequencies a sound takes up, whichever detector found it: those in which it is over the background.

use super::Excerpt;
use super::band_floors::EMPTY_DB;
use super::blocks::BLOCK_COLUMNS;
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::larger;
use crate::dsp::running::highest;
use crate::dsp::statistics::quantile;

/// One extent is stored for each group of this many columns.
pub const EXTENT_COLUMNS: usize = 4;
/// A band's clearance is its excess over the background, less this many times its spread. Among crowded sounds the
/// spread is theirs, so no more than `WIDEST_NOISE_DB` is taken off.
const USUAL_SPREADS: f32 = 2.0;
const WIDEST_NOISE_DB: f32 = 8.0;
/// A band counts if it has this share of the highest clearance, and lies within `DEPTH_DB` of the loudest such band.
const MIN_CLEAR_SHARE: f32 = 0.25;
const DEPTH_DB: f32 = 30.0;
/// This share of a segment's moments may extend beyond its range at each end.
const OUTLYING_SHARE: f32 = 0.08;
const MAX_SAMPLED_EXTENTS: usize = 512;
const STEPS_PER_OCTAVE: f64 = 16.0;
const LOWEST_HZ: f64 = 8.0;

/// The frequency range of the sound at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extent {
    /// The lowest and highest frequency, in sixteenths of an octave over `LOWEST_HZ`.
    steps: [u8; 2],
    /// How far the clearest band is over the background. Zero where none is.
    pub clearance_db: u8,
}

impl Extent {
    pub fn to_bytes(self) -> [u8; 3] {
        [self.steps[0], self.steps[1], self.clearance_db]
    }

    pub fn from_bytes([low, high, clearance_db]: [u8; 3]) -> Self {
        Self { steps: [low, high], clearance_db }
    }
}

/// The extent of each column of the excerpt's core.
pub(super) fn extents(excerpt: &Excerpt) -> Vec<Extent> {
    let background = &excerpt.background;
    let edges_hz: [[f64; 2]; BANDS] = std::array::from_fn(|band| excerpt.layout.edges_hz(band));
    let width_db = excerpt.layout.widths_db();
    let edge_steps = edges_hz.map(|edges| edges.map(|hz| (STEPS_PER_OCTAVE * (hz / LOWEST_HZ).log2()).round() as u8));
    let extent = |block: usize| {
        let level_db = &background.levels_db[block];
        let [background_db, spread_db] =
            [&background.background_db, &background.spread_db].map(|series| series.at(block));
        let noise_db = |band: usize| USUAL_SPREADS * spread_db[band].max(1.0);
        let resting_db = background.resting_level_db(block);
        let usual_peak_db = background.usual_peak_db.at(block);
        // A codec's leaks rise in an empty band with any loud sound.
        let empty_db = highest(level_db) - EMPTY_DB;
        let over = |band: usize, reference_db: f32| level_db[band] - larger(reference_db, empty_db);
        let over_usual_db: PerBand =
            std::array::from_fn(|band| over(band, larger(usual_peak_db[band], background_db[band] + noise_db(band))));
        let over_resting_db: PerBand =
            std::array::from_fn(|band| over(band, resting_db[band] + noise_db(band).min(WIDEST_NOISE_DB)));
        // The clearance over the usual peaks is preferred. Over the background, a rare sound's range would include the
        // chorus under it.
        let clear_db =
            if 2.0 * highest(&over_usual_db) > highest(&over_resting_db) { over_usual_db } else { over_resting_db };
        let clearest_db = highest(&clear_db);
        if clearest_db < 1.0 {
            return Extent::default();
        }
        let density_db = |band: usize| level_db[band] - width_db[band];
        let clear = || (0..BANDS).filter(|&band| clear_db[band] >= MIN_CLEAR_SHARE * clearest_db);
        let loudest_db = clear().map(density_db).fold(f32::MIN, larger);
        let mut counted = clear().filter(|&band| density_db(band) >= loudest_db - DEPTH_DB);
        let lowest = counted.next().unwrap_or_default();
        let steps = [edge_steps[lowest][0], edge_steps[counted.next_back().unwrap_or(lowest)][1]];
        Extent { steps, clearance_db: clearest_db as u8 }
    };
    let first_block = excerpt.core_blocks().start;
    let by_block: Vec<Extent> = excerpt.core_blocks().map(extent).collect();
    excerpt.core.clone().map(|column| by_block[column / BLOCK_COLUMNS - first_block]).collect()
}

/// The lowest and highest frequency of a segment's clearer moments, if it has any.
pub(super) fn range_hz(extents: &[Extent]) -> Option<[f64; 2]> {
    let sampled = || extents.iter().step_by(extents.len().div_ceil(MAX_SAMPLED_EXTENTS).max(1));
    let clearest_db = sampled().map(|extent| extent.clearance_db).max().filter(|&db| db > 0)?;
    let edge = |end: usize, share: f32| {
        let clear = sampled().filter(|extent| extent.clearance_db > clearest_db / 2);
        let steps = quantile(&mut clear.map(|extent| f32::from(extent.steps[end])).collect::<Vec<_>>(), share);
        LOWEST_HZ * (f64::from(steps) / STEPS_PER_OCTAVE).exp2()
    };
    Some([edge(0, OUTLYING_SHARE), edge(1, 1.0 - OUTLYING_SHARE)])
}
