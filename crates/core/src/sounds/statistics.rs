//! The statistics of a sound's spectrogram that its embedding is made from. None depends on its loudness.
//!
//! Lengths are counted in columns, so they scale with the hop.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::decibels::{db_from_power, larger};
use crate::dsp::features::cosine_coefficient;
use crate::dsp::running::highest;

pub const STATISTIC_COUNT: usize = 70;
/// Levels are followed this far under the sound's peak, and a column's ripple this far under its own.
const RANGE_DB: f32 = 40.0;
const RIPPLE_RANGE_DB: f32 = 30.0;
const CEPSTRUM: usize = 10;
/// Of these, so many have their changes measured.
const CHANGING_CEPSTRUM: usize = 6;
const BANDS_PER_REGISTER: usize = 4;

/// `rows` are the band powers of each column of a sound's foreground.
pub fn statistics(rows: &[PerBand]) -> [f32; STATISTIC_COUNT] {
    let energies = Vec::from_iter(rows.iter().map(|row| row.iter().sum::<f32>()));
    let total = energies.iter().map(|energy| energy.sqrt()).sum::<f32>();
    let weights = Weights(energies.iter().map(|energy| energy.sqrt() / total).collect());
    let parts =
        [timbre(rows, &weights), registers(rows), slopes(&energies), ripple(rows, &weights), shape(rows, &weights)];
    parts.concat().try_into().expect("the parts add up to the count")
}

/// Each column's share of the sound's amplitude.
struct Weights(Vec<f32>);

impl Weights {
    fn mean(&self, value: impl Fn(usize) -> f32) -> f32 {
        self.0.iter().enumerate().map(|(column, weight)| weight * value(column)).sum()
    }

    fn deviation(&self, value: impl Fn(usize) -> f32) -> f32 {
        let mean = self.mean(&value);
        self.mean(|column| (value(column) - mean).powi(2)).sqrt()
    }
}

/// From 0, at `range_db` under `peak`, up to `range_db`.
fn height_db(power: f32, peak: f32, range_db: f32) -> f32 {
    larger(db_from_power(power / peak) + range_db, 0.0)
}

/// The mean and the spread of each cepstral coefficient, and how far the first few change in one column and in four.
fn timbre(rows: &[PerBand], weights: &Weights) -> Vec<f32> {
    static COSINES: LazyLock<[PerBand; CEPSTRUM]> = LazyLock::new(|| {
        from_fn(|order| from_fn(|band| cosine_coefficient(&from_fn::<_, BANDS, _>(|at| f32::from(at == band)), order)))
    });
    let peak = highest(rows.as_flattened());
    let cepstrum = |row: &PerBand| {
        let heights_db = row.map(|power| height_db(power, peak, RANGE_DB));
        COSINES.each_ref().map(|cosine| dot(&heights_db, cosine))
    };
    let cepstra = &Vec::from_iter(rows.iter().map(cepstrum));
    let means = (0..CEPSTRUM).map(|order| weights.mean(|column| cepstra[column][order]));
    let spreads = (0..CEPSTRUM).map(|order| weights.deviation(|column| cepstra[column][order]).ln_1p());
    let change = |lag: usize, order: usize| {
        let earlier = |column: usize| column.checked_sub(lag).map_or(0.0, |earlier| cepstra[earlier][order]);
        (weights.mean(|column| (cepstra[column][order] - earlier(column)).powi(2)).sqrt() + 0.5).ln()
    };
    let changes = [1, 4].into_iter().flat_map(|lag| (0..CHANGING_CEPSTRUM).map(move |order| change(lag, order)));
    means.chain(spreads).chain(changes).collect()
}

/// Each register's share of the loudness, which tells one whistle from another.
fn registers(rows: &[PerBand]) -> Vec<f32> {
    let loudness: PerBand = from_fn(|band| rows.iter().map(|row| row[band].sqrt().sqrt()).sum());
    let total = loudness.iter().sum::<f32>();
    loudness.chunks(BANDS_PER_REGISTER).map(|bands| bands.iter().sum::<f32>() / total).collect()
}

/// On four time scales: how far the level rises in all, and how steeply it rises and falls.
fn slopes(energies: &[f32]) -> Vec<f32> {
    let peak = highest(energies);
    let heights_db = Vec::from_iter(energies.iter().map(|&energy| height_db(energy, peak, RANGE_DB)));
    let at = |column: usize| heights_db.get(column).copied().unwrap_or(0.0);
    let at_lag = |lag: usize| {
        let steps_db = (0..energies.len() + lag).map(|column| at(column) - at(column.wrapping_sub(lag)));
        let rises_db = steps_db.clone().map(|db| db.max(0.0)).sum::<f32>();
        // It starts and ends at nothing, so it falls as far as it rises.
        let steepness =
            |sign: f32| (steps_db.clone().map(|db| (sign * db).max(0.0).powi(2)).sum::<f32>() / rises_db + 0.1).ln();
        [(rises_db / lag as f32).ln_1p(), steepness(1.0), steepness(-1.0)]
    };
    [1, 3, 9, 27].into_iter().flat_map(at_lag).collect()
}

/// In the bass, the middle and the treble: how far single bands stand out, and how well they hold for two columns and eight.
fn ripple(rows: &[PerBand], weights: &Weights) -> Vec<f32> {
    let curvature = |row: &PerBand| -> [f32; BANDS - 2] {
        let peak = highest(row);
        let heights_db = row.map(|power| height_db(power, peak, RIPPLE_RANGE_DB));
        from_fn(|band| 2.0 * heights_db[band + 1] - heights_db[band] - heights_db[band + 2])
    };
    let curvatures = Vec::from_iter(rows.iter().map(curvature));
    let in_bands = |bands: std::ops::Range<usize>| {
        let product = |lag: usize| {
            let of = |now: usize, then: usize| {
                bands.clone().map(|band| curvatures[now][band] * curvatures[then][band]).sum()
            };
            weights.mean(|column| column.checked_sub(lag).map_or(0.0, |earlier| of(column, earlier)))
                / bands.len() as f32
        };
        let depth = product(0) + 1.0;
        [depth.ln(), product(2) / depth, product(8) / depth]
    };
    [0..13, 13..25, 25..BANDS - 2].into_iter().flat_map(in_bands).collect()
}

/// How broad the spectrum is, how its breadth and its centroid vary and drift, and how long the sound is.
fn shape(rows: &[PerBand], weights: &Weights) -> Vec<f32> {
    let entropy_of = |shares: &[f32]| -shares.iter().map(|&share| share * db_from_power(share)).sum::<f32>() / 4.343;
    let measures = |row: &PerBand| {
        let total = row.iter().sum::<f32>();
        let shares = row.map(|power| power / total);
        (entropy_of(&shares), dot(&shares, &from_fn(|band| band as f32)))
    };
    let (entropies, centroids): (Vec<f32>, Vec<f32>) = rows.iter().map(measures).unzip();
    let centre = weights.mean(|column| column as f32);
    let width = weights.deviation(|column| column as f32).hypot(1.0);
    let drift = |values: &[f32]| weights.mean(|column| values[column] * (column as f32 - centre) / width);
    vec![
        weights.mean(|column| entropies[column]),
        weights.deviation(|column| entropies[column]),
        (weights.deviation(|column| centroids[column]) + 0.3).ln(),
        drift(&centroids),
        drift(&entropies),
        highest(&weights.0).ln(),
        entropy_of(&weights.0),
    ]
}
