//! A sound's spectrogram on a fixed number of steps, so that sounds of any length can be compared.

use std::ops::Range;

use super::picture::Picture;
use crate::base::Span;
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::correlation::Template;
use crate::dsp::running::add_scaled;
use crate::dsp::{rounded_byte, vectorised};

/// The steps within the sound. Two more lie on each side, each `MARGIN_SHARE` of its length.
pub const INNER_STEPS: Range<usize> = 2..14;
pub const STEPS: usize = INNER_STEPS.end + 2;
pub const MARGIN_SHARE: f64 = 0.25;
const UNITS_PER_DB: f32 = 2.0;
/// Added to a patch's variance, so that one of noise alone is like nothing.
const NOISE_VARIANCE_DB: f32 = 1.0;
/// A sound takes up the bands in which its mean is over this share of the highest.
const BAND_SHARE: f32 = 0.35;

pub type Cells = [[u8; STEPS]; BANDS];

#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// The excess over the floor in each band and step, in half decibels.
    cells: Cells,
    /// The sound's length in blocks.
    pub blocks: f32,
    /// For each band, the sum of the cells under it and the sum of their squares.
    totals_below: [[u32; 2]; BANDS + 1],
}

impl Patch {
    pub fn of(picture: &Picture, span: Span) -> Self {
        let Range { start, end } = picture.blocks_of(span);
        let blocks = (end - start).max(0.5);
        let edge = |step: usize| {
            let inner = step.clamp(INNER_STEPS.start, INNER_STEPS.end);
            let outside = step as f64 - inner as f64;
            start + blocks * ((inner - INNER_STEPS.start) as f64 / INNER_STEPS.len() as f64 + outside * MARGIN_SHARE)
        };
        let mut cells = [[0; STEPS]; BANDS];
        for step in 0..STEPS {
            let [from, to] = [edge(step), edge(step + 1)];
            let mut mean = [0.0; BANDS];
            for row in from as usize..(to.ceil() as usize).min(picture.rows.len()) {
                let share = (to.min(row as f64 + 1.0) - from.max(row as f64)) / (to - from);
                add_scaled(&mut mean, &picture.rows[row], share as f32);
            }
            cells.iter_mut().zip(mean).for_each(|(band, db)| band[step] = rounded_byte(db * UNITS_PER_DB));
        }
        Self::from_cells(cells, blocks as f32)
    }

    pub fn from_cells(cells: Cells, blocks: f32) -> Self {
        let mut totals_below = [[0; 2]; BANDS + 1];
        for (band, steps) in cells.iter().enumerate() {
            let add = |[sum, squares]: [u32; 2], &cell: &u8| [sum + u32::from(cell), squares + u32::from(cell).pow(2)];
            totals_below[band + 1] = steps.iter().fold(totals_below[band], add);
        }
        Self { cells, blocks, totals_below }
    }

    pub fn cells(&self) -> &Cells {
        &self.cells
    }

    /// One step's excess in each band, in dB.
    pub fn row(&self, step: usize) -> PerBand {
        std::array::from_fn(|band| f32::from(self.cells[band][step]) / UNITS_PER_DB)
    }

    /// The highest excess within the sound and `bands`, in dB.
    pub fn peak_db(&self, bands: Range<usize>) -> f32 {
        let inner = self.cells[bands].iter().flat_map(|steps| &steps[INNER_STEPS]);
        f32::from(inner.copied().max().unwrap_or(0)) / UNITS_PER_DB
    }

    /// The part of `within`, which is not empty, that the sound takes up.
    pub fn bands_of_sound(&self, within: Range<usize>) -> Range<usize> {
        let total = |band: usize| self.cells[band][INNER_STEPS].iter().copied().map(f32::from).sum::<f32>();
        let lowest_total = BAND_SHARE * within.clone().map(total).fold(0.0, f32::max);
        let mut counted = within.clone().filter(|&band| total(band) >= lowest_total);
        let first = counted.next().unwrap_or(within.start);
        first..counted.next_back().unwrap_or(first) + 1
    }

    /// Pearson's correlation of the two patches within `bands`.
    pub fn correlation(&self, other: &Self, bands: &Range<usize>) -> f32 {
        let count = (bands.len() * STEPS) as f64;
        let sum_and_variation = |patch: &Self| {
            let [sum, squares] =
                [0, 1].map(|at| f64::from(patch.totals_below[bands.end][at] - patch.totals_below[bands.start][at]));
            (sum, squares - sum * sum / count + count * f64::from(NOISE_VARIANCE_DB * UNITS_PER_DB * UNITS_PER_DB))
        };
        let [(sum, variation), (other_sum, other_variation)] = [self, other].map(sum_and_variation);
        let products = dot(self.cells[bands.clone()].as_flattened(), other.cells[bands.clone()].as_flattened());
        ((f64::from(products) - sum * other_sum / count) / (variation * other_variation).sqrt()) as f32
    }

    /// How far the two lengths differ, as the natural logarithm of their ratio.
    pub fn length_mismatch(&self, other: &Self) -> f32 {
        (self.blocks / other.blocks).ln().abs()
    }

    /// Its length in whole blocks, and that of the margin on each side of its [`Patch::template`].
    pub fn template_blocks(&self) -> (usize, usize) {
        let whole = |blocks: f64| (blocks.round() as usize).max(1);
        (whole(self.blocks.into()), whole(MARGIN_SHARE * f64::from(self.blocks)))
    }

    /// The sound in `bands` at its own length, with a margin on each side.
    pub fn template(&self, bands: Range<usize>) -> Template {
        let (blocks, margin) = self.template_blocks();
        let inner_steps = INNER_STEPS.len() as f32;
        let at_block = |steps: &[u8; STEPS], block: usize| {
            // In steps, counted so that the middle of each is a whole number.
            let position = (block as f32 + 0.5 - margin as f32) / blocks as f32 * inner_steps - 0.5;
            let inner = position.clamp(0.0, inner_steps - 1.0);
            let to_margin_steps = 0.5 + 0.5 * MARGIN_SHARE as f32 * inner_steps;
            let step = INNER_STEPS.start as f32 + inner + ((position - inner) / to_margin_steps).clamp(-1.0, 1.0);
            let [before, after] = [step as usize, step as usize + 1].map(|step| f32::from(steps[step]));
            before + step.fract() * (after - before)
        };
        let stretched = |steps| Vec::from_iter((0..blocks + 2 * margin).map(|block| at_block(steps, block)));
        Template::new(self.cells[bands].iter().map(stretched).collect())
    }
}

vectorised! {
    fn dot(a: &[u8], b: &[u8]) -> u32 {
        a.iter().zip(b).map(|(&a, &b)| u32::from(a) * u32::from(b)).sum()
    }
}
