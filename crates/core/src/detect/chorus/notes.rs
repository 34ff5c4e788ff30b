//! Notes: the hills of the smoothed spectrogram.

use std::collections::HashMap;
use std::ops::Range;

use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::larger;
use crate::dsp::running::{add_scaled, around, highest};
use crate::dsp::watershed::{NO_HILL, hills};

pub const WEAKEST_NOTE_DB: f32 = 6.0;
/// The Gaussian that smooths the picture has a standard deviation of 120 ms, and is cut off at three of those.
const SMOOTHING_BLOCKS: f32 = 3.0;
const SMOOTHING_RADIUS_BLOCKS: usize = 9;
/// A hill ends this far over the floor.
const FOOT_DB: f32 = 4.0;
/// A peak must stand this far over the saddle to a higher one, to be a note of its own.
const PROMINENCE_DB: f32 = 1.5;
/// A note's box holds what is within `DEPTH_DB` of its peak, and has `DEPTH_SHARE` of the peak's height.
const DEPTH_DB: f32 = 20.0;
const DEPTH_SHARE: f32 = 0.35;
/// Hills are found in tiles of 20 s on a fixed grid, each with a margin, so that a note is the same however the
/// recording was divided. A note belongs to the tile of its peak.
const TILE_BLOCKS: usize = 512;
const TILE_MARGIN_BLOCKS: usize = 96;

/// How many blocks on each side of its start can affect a note.
pub(super) const CONTEXT_BLOCKS: usize = TILE_BLOCKS + 2 * TILE_MARGIN_BLOCKS + SMOOTHING_RADIUS_BLOCKS + 1;

/// Where a note lies in the picture.
pub(super) struct Patch {
    pub blocks: Range<usize>,
    pub bands: Range<usize>,
    pub peak_db: f32,
}

impl Patch {
    /// The blocks in which the sound itself is heard. The smoothing has spread its hill wider.
    pub fn own_blocks(&self, excess_db: &[PerBand]) -> Range<usize> {
        let mut heard = self
            .blocks
            .clone()
            .filter(|&block| highest(&excess_db[block][self.bands.clone()]) >= edge_db(self.peak_db));
        heard.next().map_or(self.blocks.clone(), |first| first..heard.next_back().unwrap_or(first) + 1)
    }
}

/// The level down to which a note with this peak reaches.
fn edge_db(peak_db: f32) -> f32 {
    larger(larger(peak_db - DEPTH_DB, DEPTH_SHARE * peak_db), FOOT_DB)
}

/// The picture smoothed in time, after a running maximum of three blocks that keeps a short note from being thinned out.
pub(super) fn smoothed(excess_db: &[PerBand]) -> Vec<PerBand> {
    let last = excess_db.len() - 1;
    let widen = |block: usize| {
        let [before, at, after] = [block.saturating_sub(1), block, last.min(block + 1)].map(|block| &excess_db[block]);
        std::array::from_fn(|band| larger(larger(before[band], at[band]), after[band]))
    };
    let widened: Vec<PerBand> = (0..=last).map(widen).collect();
    let weights: [f32; 2 * SMOOTHING_RADIUS_BLOCKS + 1] = std::array::from_fn(|at| {
        (-0.5 * ((at as f32 - SMOOTHING_RADIUS_BLOCKS as f32) / SMOOTHING_BLOCKS).powi(2)).exp()
    });
    let total: f32 = weights.iter().sum();
    convolved(&widened, weights.map(|weight| weight / total)).collect()
}

/// Each block as the weighted sum of the `N` that are centred on it. The first block and the last repeat past the ends.
pub(super) fn convolved<const N: usize>(blocks: &[PerBand], weights: [f32; N]) -> impl Iterator<Item = PerBand> {
    (0..blocks.len()).map(move |block| {
        let mut sum = [0.0; BANDS];
        for (at, weight) in weights.into_iter().enumerate() {
            add_scaled(&mut sum, &blocks[(block + at).saturating_sub(N / 2).min(blocks.len() - 1)], weight);
        }
        sum
    })
}

/// The notes that start in `blocks`, in order of start. The picture starts `first_in_run` blocks into its run.
pub(super) fn starting_in(smoothed_db: &[PerBand], blocks: Range<usize>, first_in_run: usize) -> Vec<Patch> {
    let in_run =
        first_in_run + blocks.start.saturating_sub(TILE_MARGIN_BLOCKS)..first_in_run + blocks.end + TILE_MARGIN_BLOCKS;
    let tiles = in_run.start / TILE_BLOCKS..in_run.end.div_ceil(TILE_BLOCKS);
    let in_picture = |tile: usize| (tile * TILE_BLOCKS).saturating_sub(first_in_run).min(smoothed_db.len());
    let mut notes =
        Vec::from_iter(tiles.flat_map(|tile| peaking_in(smoothed_db, in_picture(tile)..in_picture(tile + 1))));
    notes.retain(|note| blocks.contains(&note.blocks.start));
    notes.sort_by_key(|note| {
        (note.blocks.start, note.bands.start, note.blocks.end, note.bands.end, note.peak_db.to_bits())
    });
    notes
}

fn peaking_in(smoothed_db: &[PerBand], tile: Range<usize>) -> impl Iterator<Item = Patch> + use<> {
    let [before, after] = [tile.start, tile.end].map(|edge| around(edge, TILE_MARGIN_BLOCKS, smoothed_db.len()));
    let cells = smoothed_db[before.start..after.end].as_flattened();
    let mut notes = HashMap::<u32, Patch>::new();
    for (cell, peak) in hills(cells, BANDS, FOOT_DB, PROMINENCE_DB).into_iter().enumerate() {
        if peak == NO_HILL {
            continue;
        }
        let peak_db = cells[peak as usize];
        let block = before.start + cell / BANDS;
        let peak_block = before.start + peak as usize / BANDS;
        // The next tile's note ends at the end of its margin, so what reaches further is a note here too.
        let is_out_of_reach =
            (peak_block < tile.start && block >= before.end) || (peak_block >= tile.end && block < after.start);
        let is_counted = peak_db >= WEAKEST_NOTE_DB
            && cells[cell] >= edge_db(peak_db)
            && (tile.contains(&peak_block) || is_out_of_reach);
        if is_counted {
            let band = cell % BANDS;
            let note = notes.entry(peak).or_insert(Patch { blocks: block..block, bands: band..band, peak_db });
            note.blocks.end = block + 1;
            note.bands = note.bands.start.min(band)..note.bands.end.max(band + 1);
        }
    }
    notes.into_values()
}
