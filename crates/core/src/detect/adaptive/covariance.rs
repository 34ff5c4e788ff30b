//! The covariance of the background's bands: how they move together.
//!
//! Waves and gusts lift many bands in one familiar pattern. Once that pattern is scaled down to the
//! size of any other fluctuation, a sound of another shape shows through it.

use super::constants::BRIEF_BLOCKS;
use super::surprise::MIN_SPREAD_DB;
use crate::detect::background::{Background, PRIOR_BLOCKS, PRIOR_SPREAD_DB, SPREAD_CELLS};
use crate::detect::blocks::CELL_BLOCKS;
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::running::{add_scaled, around};
use crate::dsp::vectorised;
use crate::dsp::whitening::Whitener;

/// One covariance matrix serves for a period of 5 s.
const PERIOD_BLOCKS: usize = 2 * CELL_BLOCKS;
const RADIUS_PERIODS: usize = SPREAD_CELLS / 2;
/// The weight of a period in its own covariance. It is low, or a faint sound in the period would pass for background.
const SAME_PERIOD_WEIGHT: f32 = 0.2;
/// Shrinkage: the covariances between bands are multiplied by at most this, and by less where few blocks were measured.
const MAX_CORRELATION_WEIGHT: f32 = 0.95;

type Matrix = [PerBand; BANDS];

pub struct BackgroundCovariance {
    whiteners: Vec<Whitener<BANDS>>,
    /// Each block's excess over the background, averaged over `BRIEF_BLOCKS` and whitened.
    pub white: Vec<PerBand>,
}

impl BackgroundCovariance {
    pub fn of(background: &Background) -> Self {
        let whiteners = whiteners(background);
        Self { white: whitened(background, &whiteners), whiteners }
    }

    pub fn whitener(&self, block: usize) -> &Whitener<BANDS> {
        &self.whiteners[block / PERIOD_BLOCKS]
    }

    /// Each block's Mahalanobis distance from the background, divided by the square root of the number of bands.
    pub fn distances(&self) -> Vec<f32> {
        self.white.iter().map(|white| (dot(white, white) / BANDS as f32).sqrt()).collect()
    }
}

vectorised! {
    /// One whitener for each period, from the quiet blocks of the periods around it.
    fn whiteners(background: &Background) -> Vec<Whitener<BANDS>> {
        let mut periods: Vec<(Matrix, f32)> =
            vec![([[0.0; BANDS]; BANDS], 0.0); background.blocks().div_ceil(PERIOD_BLOCKS)];
        for block in (0..background.blocks()).step_by(BRIEF_BLOCKS).filter(|&block| background.is_quiet[block]) {
            let excess_db = background.excess_db_around(block, BRIEF_BLOCKS);
            let (products, count) = &mut periods[block / PERIOD_BLOCKS];
            for (row, &db) in products.iter_mut().zip(&excess_db) {
                add_scaled(row, &excess_db, db);
            }
            *count += 1.0;
        }
        let mut whiteners = Vec::with_capacity(periods.len());
        for period in 0..periods.len() {
            let mut sums = [[0.0; BANDS]; BANDS];
            let mut total = 0.0;
            for other in around(period, RADIUS_PERIODS, periods.len()) {
                let (products, count) = &periods[other];
                let weight = if other == period { SAME_PERIOD_WEIGHT } else { 1.0 };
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
            white.push(whiteners[block / PERIOD_BLOCKS].apply(&background.excess_db_around(block, BRIEF_BLOCKS)));
        }
        white
    }
}

/// A covariance matrix from the sums of `count` outer products, shrunk towards a diagonal prior.
fn covariance(sums: &Matrix, count: f32) -> Matrix {
    let correlation_weight = MAX_CORRELATION_WEIGHT.min(count / (count + BANDS as f32 / 2.0));
    let weight = count + PRIOR_BLOCKS;
    std::array::from_fn(|band| {
        let mut row = sums[band].map(|sum| correlation_weight * sum / weight);
        row[band] = (sums[band][band] + PRIOR_BLOCKS * PRIOR_SPREAD_DB.powi(2)) / weight + MIN_SPREAD_DB.powi(2);
        row
    })
}
