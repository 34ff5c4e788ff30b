//! Which ways the background's bands move together.
//!
//! Waves and gusts lift many bands in one familiar pattern. Once that pattern is scaled down to the
//! size of any other fluctuation, a sound of another shape shows through it.

use super::constants::BRIEF_BLOCKS;
use super::surprise::LEAST_SPREAD_DB;
use crate::detect::background::{Background, PRIOR_BLOCKS, PRIOR_SPREAD_DB, SPREAD_CELLS};
use crate::detect::blocks::CELL_BLOCKS;
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::running::{add_scaled, around};
use crate::dsp::vectorised;
use crate::dsp::whitening::Whitener;

/// One covariance serves for 5 s.
const SPELL_BLOCKS: usize = 2 * CELL_BLOCKS;
const REACH_SPELLS: usize = SPREAD_CELLS / 2;
/// A spell says little about its own habits, or a faint sound in it would pass for one of them.
const OWN_WEIGHT: f32 = 0.2;
/// Correlations are taken at this share of their measure at most, and at less where few blocks show them.
const MOST_TRUST: f32 = 0.95;

type Matrix = [PerBand; BANDS];

pub struct BackgroundCovariance {
    whiteners: Vec<Whitener<BANDS>>,
    /// Each block's brief excess, whitened.
    pub white: Vec<PerBand>,
}

impl BackgroundCovariance {
    pub fn of(background: &Background) -> Self {
        let whiteners = whiteners(background);
        Self { white: whitened(background, &whiteners), whiteners }
    }

    pub fn whitener(&self, block: usize) -> &Whitener<BANDS> {
        &self.whiteners[block / SPELL_BLOCKS]
    }

    /// Each block's Mahalanobis distance from the background, for each band.
    pub fn distances(&self) -> Vec<f32> {
        self.white.iter().map(|white| (dot(white, white) / BANDS as f32).sqrt()).collect()
    }
}

vectorised! {
    fn whiteners(background: &Background) -> Vec<Whitener<BANDS>> {
        let mut spells: Vec<(Matrix, f32)> = vec![([[0.0; BANDS]; BANDS], 0.0); background.blocks().div_ceil(SPELL_BLOCKS)];
        for block in (0..background.blocks()).step_by(BRIEF_BLOCKS).filter(|&block| background.is_quiet[block]) {
            let (excess_db, (products, count)) = (background.excess_db_around(block, BRIEF_BLOCKS), &mut spells[block / SPELL_BLOCKS]);
            for (row, &db) in products.iter_mut().zip(&excess_db) {
                add_scaled(row, &excess_db, db);
            }
            *count += 1.0;
        }
        let mut whiteners = Vec::with_capacity(spells.len());
        for spell in 0..spells.len() {
            let (mut sums, mut total) = ([[0.0; BANDS]; BANDS], 0.0);
            for other in around(spell, REACH_SPELLS, spells.len()) {
                let ((products, count), weight) = (&spells[other], if other == spell { OWN_WEIGHT } else { 1.0 });
                sums.iter_mut().zip(products).for_each(|(sum, row)| add_scaled(sum, row, weight));
                total += weight * count;
            }
            whiteners.push(Whitener::new(&covariance(&sums, total)));
        }
        whiteners
    }

    fn whitened(background: &Background, whiteners: &[Whitener<BANDS>]) -> Vec<PerBand> {
        let mut white = Vec::with_capacity(background.blocks());
        for block in 0..background.blocks() {
            white.push(whiteners[block / SPELL_BLOCKS].apply(&background.excess_db_around(block, BRIEF_BLOCKS)));
        }
        white
    }
}

fn covariance(sums: &Matrix, count: f32) -> Matrix {
    let (trust, weight) = (MOST_TRUST.min(count / (count + BANDS as f32 / 2.0)), count + PRIOR_BLOCKS);
    std::array::from_fn(|band| {
        let mut row = sums[band].map(|sum| trust * sum / weight);
        row[band] = (sums[band][band] + PRIOR_BLOCKS * PRIOR_SPREAD_DB.powi(2)) / weight + LEAST_SPREAD_DB.powi(2);
        row
    })
}
