//! A sound as a point, such that sounds which are alike lie close, whatever their loudness.
//!
//! The scales are fixed, not taken from the recording, so that a distance always means the same.

use std::array::from_fn;

use super::foreground::mean;
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::features::{cosine_coefficient, highest};

pub(super) const FEATURE_COUNT: usize = 48;
const SPECTRUM_RANGE_DB: f32 = 35.0;
/// The number of overlapping frequency ranges whose shares of the power are features.
const REGISTERS: usize = 17;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FeatureVector(pub(super) [f32; FEATURE_COUNT]);

impl FeatureVector {
    /// Repeats of one sound are nearly always closer than this, and other sounds farther.
    pub const SAME_KIND: f32 = 4.0;
    pub(super) const ZERO: Self = Self([0.0; FEATURE_COUNT]);

    /// The features of a sound, from the band powers of each column of its foreground.
    pub(super) fn of(rows: &[PerBand]) -> Self {
        let magnitudes: Vec<PerBand> = rows.iter().map(|row| row.map(f32::sqrt)).collect();
        let energies: Vec<f32> = rows.iter().map(|row| row.iter().sum()).collect();
        let values: Vec<f32> = spectral_features(&mean(rows))
            .chain(temporal_features(&energies))
            .chain(texture_features(&magnitudes, &energies))
            .collect();
        Self(values.try_into().expect("the parts add up to the size"))
    }

    /// The squared Euclidean distance.
    pub fn distance(&self, other: &Self) -> f32 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a - b) * (a - b)).sum()
    }

    /// Linear interpolation: the point `share` of the way from this one to `other`.
    pub(super) fn towards(&self, other: &Self, share: f32) -> Self {
        Self(from_fn(|index| self.0[index] + share * (other.0[index] - self.0[index])))
    }
}

/// The centroid and the size of each of `count` clusters. `groups` gives each point's cluster.
pub(super) fn centres(points: &[FeatureVector], groups: &[u32], count: usize) -> Vec<(FeatureVector, u32)> {
    let mut centres = vec![(FeatureVector::ZERO, 0); count];
    for (point, &group) in points.iter().zip(groups) {
        let (centre, members) = &mut centres[group as usize];
        *members += 1;
        *centre = centre.towards(point, 1.0 / *members as f32);
    }
    centres
}

/// Spectral features: the spectrum's broad shape, its centroid, and its share in each register, which tells one whistle
/// from another.
fn spectral_features(spectrum: &PerBand) -> impl Iterator<Item = f32> + use<> {
    let peak = highest(spectrum);
    let total = spectrum.iter().sum::<f32>();
    let levels_db = spectrum.map(|power| db_from_power(power / peak).max(-SPECTRUM_RANGE_DB));
    let shares = spectrum.map(|power| power / total);
    let register = move |register: usize| {
        let position = |band: usize| (band * (REGISTERS - 1)) as f32 / (BANDS - 1) as f32;
        2.0 * dot(&shares, &from_fn(|band| (1.0 - (position(band) - register as f32).abs()).max(0.0)))
    };
    let shape = (1..=6).map(move |order| 0.036 * cosine_coefficient(&levels_db, order));
    shape.chain([0.17 * dot(&shares, &from_fn(|band| band as f32))]).chain((0..REGISTERS).map(register))
}

/// Temporal features: the sound's length, where in it the energy lies and how widely, and for how much of it the sound
/// is near its loudest.
fn temporal_features(energies: &[f32]) -> impl Iterator<Item = f32> + use<> {
    let count = energies.len() as f32;
    let total = energies.iter().sum::<f32>();
    let peak = highest(energies);
    let moment = |term: &dyn Fn(f32) -> f32| {
        energies.iter().enumerate().map(|(index, energy)| term(index as f32 + 0.5) * energy).sum::<f32>() / total
    };
    let centre = moment(&|index| index);
    let spread = moment(&|index| (index - centre).powi(2)).sqrt();
    let near = |index: usize| {
        [index.saturating_sub(1), index, (index + 1).min(energies.len() - 1)].map(|index| energies[index])
    };
    let within = |db: f32| {
        let min_energy = 3.0 * peak * power_from_db(-db);
        1.8 * (0..energies.len()).filter(|&index| near(index).iter().sum::<f32>() > min_energy).count() as f32 / count
    };
    [0.9 * count.ln(), 0.75 * spread.ln_1p(), 4.7 * centre / count, 0.5 * centre.ln_1p()]
        .into_iter()
        .chain([5.0, 10.0, 15.0, 20.0].map(within))
}

/// Texture features: how fast the level and the spectrum change, and how far single bands stand out.
fn texture_features(magnitudes: &[PerBand], energies: &[f32]) -> impl Iterator<Item = f32> + use<> {
    let total = energies.iter().sum::<f32>();
    let levels = energies.iter().map(|energy| energy.sqrt()).collect::<Vec<_>>();
    let spectrum_correlations = [1, 2, 4, 8, 16, 32, 64].map(|lag| {
        magnitudes.iter().zip(magnitudes.iter().skip(lag)).map(|(now, later)| dot(now, later)).sum::<f32>() / total
    });
    let level_correlations = [1, 2, 4, 8]
        .map(|lag| levels.iter().zip(levels.iter().skip(lag)).map(|(now, later)| now * later).sum::<f32>() / total);
    let ripple = |row: &PerBand| {
        let curvature =
            from_fn(|band| (2.0 * row[band] - row[band.saturating_sub(1)] - row[(band + 1).min(BANDS - 1)]) / 3.0);
        dot(&curvature, &curvature)
    };
    let log_decorrelation = |correlation: f32| (1.005 - correlation).ln();
    (spectrum_correlations.map(|correlation| 1.85 * correlation).into_iter())
        .chain(spectrum_correlations.into_iter().take(4).map(move |correlation| 1.25 * log_decorrelation(correlation)))
        .chain(level_correlations.map(|correlation| 0.5 * log_decorrelation(correlation)))
        .chain([1.8 * (magnitudes.iter().map(ripple).sum::<f32>() / total + 1e-4).ln()])
}
