//! A sound as a point, such that sounds which are alike lie close, whatever their loudness.
//!
//! The scales are fixed, not taken from the recording, so that a distance always means the same.

use std::array::from_fn;

use super::foreground::mean;
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::features::{cosine_coefficient, highest};

pub(super) const SIZE: usize = 48;
const SPECTRUM_RANGE_DB: f32 = 35.0;
const REGISTERS: usize = 17;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FeatureVector(pub(super) [f32; SIZE]);

impl FeatureVector {
    /// Repeats of one sound are nearly always closer than this, and other sounds farther.
    pub const SAME_KIND: f32 = 4.0;
    pub(super) const ZERO: Self = Self([0.0; SIZE]);

    /// `rows` are a foreground's.
    pub(super) fn of(rows: &[PerBand]) -> Self {
        let magnitudes: Vec<PerBand> = rows.iter().map(|row| row.map(f32::sqrt)).collect();
        let energies: Vec<f32> = rows.iter().map(|row| row.iter().sum()).collect();
        let values: Vec<f32> =
            colour(&mean(rows)).chain(outline(&energies)).chain(texture(&magnitudes, &energies)).collect();
        Self(values.try_into().expect("the parts add up to the size"))
    }

    /// The first values, and zeros after them.
    pub(super) fn from_values(values: &[f32]) -> Self {
        Self(from_fn(|at| values.get(at).copied().unwrap_or(0.0)))
    }

    /// The square of the Euclidean one.
    pub fn distance(&self, other: &Self) -> f32 {
        self.0.iter().zip(&other.0).map(|(own, other)| (own - other) * (own - other)).sum()
    }

    pub(super) fn towards(&self, other: &Self, share: f32) -> Self {
        Self(from_fn(|at| self.0[at] + share * (other.0[at] - self.0[at])))
    }
}

/// The mean of each of `count` groups, with how many it has.
pub(super) fn centres(points: &[FeatureVector], groups: &[u32], count: usize) -> Vec<(FeatureVector, u32)> {
    let mut centres = vec![(FeatureVector::ZERO, 0); count];
    for (point, &group) in points.iter().zip(groups) {
        let (centre, members) = &mut centres[group as usize];
        *members += 1;
        *centre = centre.towards(point, 1.0 / *members as f32);
    }
    centres
}

/// The spectrum's broad shape, its centre, and its share in each register, which tells one whistle from another.
fn colour(spectrum: &PerBand) -> impl Iterator<Item = f32> + use<> {
    let (top, total) = (highest(spectrum), spectrum.iter().sum::<f32>());
    let (levels_db, shares) =
        (spectrum.map(|power| db_from_power(power / top).max(-SPECTRUM_RANGE_DB)), spectrum.map(|power| power / total));
    let register = move |register: usize| {
        let place = |band: usize| (band * (REGISTERS - 1)) as f32 / (BANDS - 1) as f32;
        2.0 * dot(&shares, &from_fn(|band| (1.0 - (place(band) - register as f32).abs()).max(0.0)))
    };
    let shape = (1..=6).map(move |order| 0.036 * cosine_coefficient(&levels_db, order));
    shape.chain([0.17 * dot(&shares, &from_fn(|band| band as f32))]).chain((0..REGISTERS).map(register))
}

/// Its length, where in it the energy lies and how widely, and for how much of it the sound is near its loudest.
fn outline(energies: &[f32]) -> impl Iterator<Item = f32> + use<> {
    let (count, total, top) = (energies.len() as f32, energies.iter().sum::<f32>(), highest(energies));
    let moment = |term: &dyn Fn(f32) -> f32| {
        energies.iter().enumerate().map(|(at, energy)| term(at as f32 + 0.5) * energy).sum::<f32>() / total
    };
    let centre = moment(&|at| at);
    let spread = moment(&|at| (at - centre).powi(2)).sqrt();
    let near = |at: usize| [at.saturating_sub(1), at, (at + 1).min(energies.len() - 1)].map(|at| energies[at]);
    let within = |db: f32| {
        let least = 3.0 * top * power_from_db(-db);
        1.8 * (0..energies.len()).filter(|&at| near(at).iter().sum::<f32>() > least).count() as f32 / count
    };
    [0.9 * count.ln(), 0.75 * spread.ln_1p(), 4.7 * centre / count, 0.5 * centre.ln_1p()]
        .into_iter()
        .chain([5.0, 10.0, 15.0, 20.0].map(within))
}

/// How fast its level and its spectrum change, and how far single bands stand out.
fn texture(magnitudes: &[PerBand], energies: &[f32]) -> impl Iterator<Item = f32> + use<> {
    let (total, levels) =
        (energies.iter().sum::<f32>(), energies.iter().map(|energy| energy.sqrt()).collect::<Vec<_>>());
    let spectrum_kept = [1, 2, 4, 8, 16, 32, 64].map(|lag| {
        magnitudes.iter().zip(magnitudes.iter().skip(lag)).map(|(now, later)| dot(now, later)).sum::<f32>() / total
    });
    let level_kept = [1, 2, 4, 8]
        .map(|lag| levels.iter().zip(levels.iter().skip(lag)).map(|(now, later)| now * later).sum::<f32>() / total);
    let ripple = |row: &PerBand| {
        let own =
            from_fn(|band| (2.0 * row[band] - row[band.saturating_sub(1)] - row[(band + 1).min(BANDS - 1)]) / 3.0);
        dot(&own, &own)
    };
    let lost = |kept: f32| (1.005 - kept).ln();
    (spectrum_kept.map(|kept| 1.85 * kept).into_iter())
        .chain(spectrum_kept.into_iter().take(4).map(move |kept| 1.25 * lost(kept)))
        .chain(level_kept.map(|kept| 0.5 * lost(kept)))
        .chain([1.8 * (magnitudes.iter().map(ripple).sum::<f32>() / total + 1e-4).ln()])
}
