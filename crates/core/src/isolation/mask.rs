//! How much of each bin is the sound's.
//!
//! The level over the background is taken at four smoothings, and a sigmoid weighs them. No single bin decides, so
//! noise leaves no stray tones behind. docs/methods/isolation.md says how the weights were set.

use super::noise::NoiseProfile;
use super::spectra::Spectrum;
use crate::dsp::bands::sum_of;
use crate::dsp::decibels::{db_from_power, larger};
use crate::dsp::statistics::quantile;
use crate::dsp::vectorised;

/// The frames on each side that a frame's levels are smoothed over.
pub const CONTEXT_FRAMES: usize = 5;
/// Each smoothing: whether it is over all the context rather than three frames, and over how many bins on each side.
const SMOOTHINGS: [(bool, usize); SCALES] = [(false, 1), (false, 7), (true, 1), (false, 100)];
pub const SCALES: usize = 4;
/// The index of the smoothing over all the context, which shows how much the background fluctuates.
pub const LASTING: usize = 2;

/// The weights are for each decibel. Past `KNEE_DB`, a level counts with the second weight.
const WEIGHTS: [[f32; 2]; SCALES] = [[0.136, 0.136], [0.097, 0.097], [0.267, 0.094], [0.212, 0.016]];
const KNEE_DB: f32 = 6.5;
const FLUCTUATION_WEIGHT: f32 = -0.479;
/// Where even the quietest bins are up, the background itself has risen.
const QUIETEST_WEIGHT: f32 = -0.099;
const QUIETEST_SHARE: f32 = 0.2;
const MEAN_WEIGHT: f32 = 0.039;
const BIAS: f32 = -3.75;
/// The quietest bins and the mean are taken of this many, which at the usual window reach 22 kHz.
const SUMMARISED_BINS: usize = 1024;

pub struct Mask {
    /// By smoothing, each bin's level in dB.
    pub levels_db: [Vec<f32>; SCALES],
    shares: Vec<f32>,
}

impl Mask {
    pub fn new(bins: usize) -> Self {
        Self { levels_db: std::array::from_fn(|_| vec![0.0; bins]), shares: vec![0.0; bins] }
    }

    /// Sets the levels to those of the middle one of `context`, over `usual_powers`.
    pub fn measure(&mut self, context: &[&[f32]], usual_powers: &[f32]) {
        let [brief, lasting] =
            [&context[CONTEXT_FRAMES - 1..=CONTEXT_FRAMES + 1], context].map(|rows| sums_of_ratios(rows, usual_powers));
        for (levels_db, (is_lasting, radius)) in self.levels_db.iter_mut().zip(SMOOTHINGS) {
            smooth(if is_lasting { &lasting } else { &brief }, radius, levels_db);
        }
    }

    /// For each bin of the middle one of `context`: the sound's share from 0 to 1.
    pub fn sound_shares(&mut self, context: &[Spectrum], profile: &NoiseProfile) -> &[f32] {
        self.measure(&Vec::from_iter(context.iter().map(|spectrum| &spectrum.powers[..])), &profile.usual_powers);
        for (levels_db, usual_db) in self.levels_db.iter_mut().zip(&profile.usual_levels_db) {
            levels_db.iter_mut().zip(usual_db).for_each(|(db, usual_db)| *db -= usual_db);
        }
        let count = self.shares.len().min(SUMMARISED_BINS);
        let quietest_db =
            quantile(&mut Vec::from_iter(self.levels_db[LASTING][..count].iter().step_by(4).copied()), QUIETEST_SHARE);
        let mean_db = sum_of(&self.levels_db[1][..count], |db| db) / count as f32;
        weigh(
            &self.levels_db,
            &profile.fluctuations_db,
            BIAS + QUIETEST_WEIGHT * quietest_db + MEAN_WEIGHT * mean_db,
            &mut self.shares,
        );
        &self.shares
    }
}

vectorised! {
    /// Running sums over the bins, of the mean of `rows` divided by `usual_powers`.
    fn sums_of_ratios(rows: &[&[f32]], usual_powers: &[f32]) -> Vec<f64> {
        let mut ratios = vec![0.0; usual_powers.len()];
        for row in rows {
            ratios.iter_mut().zip(*row).for_each(|(sum, power)| *sum += power);
        }
        ratios.iter_mut().zip(usual_powers).for_each(|(ratio, usual)| *ratio /= usual * rows.len() as f32);
        crate::dsp::running::running_sums(&ratios)
    }

    /// The mean of `radius` bins on each side, in dB.
    fn smooth(sums: &[f64], radius: usize, levels_db: &mut [f32]) {
        let bins = levels_db.len();
        let width = 2 * radius + 1;
        // Only the bins near the ends have fewer neighbours. Those between take a loop that vectorises.
        for bin in (0..radius.min(bins)).chain(bins.saturating_sub(radius)..bins) {
            let [first, end] = [bin.saturating_sub(radius), bins.min(bin + radius + 1)];
            levels_db[bin] = (sums[end] - sums[first]) as f32 / (end - first) as f32;
        }
        if bins >= width {
            for ((mean, first), end) in levels_db[radius..].iter_mut().zip(sums).zip(&sums[width..]) {
                *mean = (end - first) as f32 / width as f32;
            }
        }
        levels_db.iter_mut().for_each(|level| *level = db_from_power(larger(*level, 1e-3)));
    }

    fn weigh(levels_db: &[Vec<f32>; SCALES], fluctuations_db: &[f32], bias: f32, shares: &mut [f32]) {
        shares.iter_mut().zip(fluctuations_db).for_each(|(logit, db)| *logit = bias + FLUCTUATION_WEIGHT * db);
        for (levels_db, [weight, past_knee]) in levels_db.iter().zip(WEIGHTS) {
            for (logit, &db) in shares.iter_mut().zip(levels_db) {
                *logit += weight * db + (past_knee - weight) * larger(db - KNEE_DB, 0.0);
            }
        }
        shares.iter_mut().for_each(|share| *share = 1.0 / (1.0 + (-*share).exp()));
    }
}
