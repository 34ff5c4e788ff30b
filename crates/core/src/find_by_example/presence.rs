//! Whether one moment's spectrum belongs to the wanted sound: a logistic regression.
//!
//! It is fitted here by Newton's method, since it needs a weight for each row, which the crates that have one lack.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use crate::dsp::bands::{BANDS, PerBand, sum_of};
use crate::dsp::running::highest;

/// Added to a spectrum's standard deviation before its shape is scaled by that, so that noise has no shape.
const SHAPE_NOISE_DB: f32 = 2.0;
/// Added to each feature's standard deviation before it is scaled by that.
const MIN_FEATURE_SPREAD: f32 = 0.3;
/// The rejected rows weigh as much as the kept once there are this many for each kept row.
const REJECTED_PER_KEPT: f32 = 0.25;
/// The background's weight beside the kept rows', however many are rejected.
const MIN_BACKGROUND_WEIGHT: f32 = 0.1;
/// The background holds the wanted sound too. So a second fit weighs its rows by this power of their chance not to.
const DISCOUNT_POWER: f32 = 1.5;
const NEWTON_STEPS: usize = 4;
const MAX_FEATURES: usize = 2 * BANDS + 2;

/// Saved models hold these field names: add fields, but never rename one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Presence {
    bands: Range<usize>,
    /// For each band's level, then for each band's part in the shape, the mean level and the highest.
    weights: Vec<f32>,
    bias: f32,
}

pub fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

/// The features of one spectrum's `levels`, in the order of the weights. Those past `2 * levels.len() + 2` are zero.
#[inline(always)]
fn features(levels: &[f32]) -> [f32; MAX_FEATURES] {
    let count = levels.len();
    let mean = sum_of(levels, |db| db) / count as f32;
    let scale = 1.0 / ((sum_of(levels, |db| (db - mean).powi(2)) / count as f32).sqrt() + SHAPE_NOISE_DB);
    let mut features = [0.0; MAX_FEATURES];
    features[..count].copy_from_slice(levels);
    features[count..].iter_mut().zip(levels).for_each(|(shape, db)| *shape = (db - mean) * scale);
    features[2 * count..2 * count + 2].copy_from_slice(&[mean, highest(levels)]);
    features
}

impl Presence {
    /// Fits the `kept` rows, which are not empty, against the `rejected` and a sample of the whole recording.
    pub fn fit(bands: Range<usize>, kept: &[PerBand], rejected: &[PerBand], background: &[PerBand]) -> Self {
        let rejected_weight = (rejected.len() as f32 / kept.len() as f32 / REJECTED_PER_KEPT).min(1.0);
        let sets =
            [(kept, 1.0), (rejected, rejected_weight), (background, MIN_BACKGROUND_WEIGHT.max(1.0 - rejected_weight))];
        let mut row_weights = Vec::from_iter(
            sets.iter().flat_map(|(rows, weight)| std::iter::repeat_n(weight / rows.len() as f32, rows.len())),
        );
        let feature_count = 2 * bands.len() + 2;
        // A column for each row, with a constant for the bias as its last feature.
        let column = |row: &PerBand| features(&row[bands.clone()]).into_iter().take(feature_count).chain([1.0]);
        let all_rows = sets.iter().flat_map(|(rows, _)| rows.iter());
        let mut data = DMatrix::from_iterator(feature_count + 1, row_weights.len(), all_rows.flat_map(column));
        let scales = standardise(&mut data, &row_weights);
        // With nothing to tell the kept rows from, the bias would grow without end.
        let bias_penalty = if row_weights.len() == kept.len() { 1.0 } else { 1e-3 };
        let mut weights = DVector::zeros(feature_count + 1);
        improve(&mut weights, &data, kept.len(), &row_weights, bias_penalty);
        let logits = data.tr_mul(&weights);
        for (weight, logit) in row_weights.iter_mut().zip(&logits).skip(kept.len() + rejected.len()) {
            *weight *= sigmoid(-logit).powf(DISCOUNT_POWER);
        }
        improve(&mut weights, &data, kept.len(), &row_weights, bias_penalty);
        let scaled = || weights.iter().zip(&scales).map(|(weight, [mean, spread])| (weight / spread, mean));
        let bias = weights[feature_count] - scaled().map(|(weight, mean)| weight * mean).sum::<f32>();
        Self { bands, weights: scaled().map(|(weight, _)| weight).collect(), bias }
    }

    /// The chance, from 0 to 1, that `row` is a moment of the wanted sound.
    #[inline(always)]
    pub fn of(&self, row: &PerBand) -> f32 {
        let features = features(&row[self.bands.clone()]);
        let mut products = [0.0; MAX_FEATURES];
        products
            .iter_mut()
            .zip(self.weights.iter().zip(features))
            .for_each(|(product, (weight, feature))| *product = weight * feature);
        sigmoid(self.bias + sum_of(&products[..self.weights.len()], |product| product))
    }

    /// Whether values that came from a file fit together.
    pub fn is_valid(&self) -> bool {
        !self.bands.is_empty()
            && self.bands.end <= BANDS
            && self.weights.len() == 2 * self.bands.len() + 2
            && self.weights.iter().chain([&self.bias]).all(|weight| weight.abs() < 1e6)
    }
}

/// Scales each feature but the last to a weighted mean of 0 and a spread near 1. Gives each one's mean and spread.
fn standardise(data: &mut DMatrix<f32>, row_weights: &[f32]) -> Vec<[f32; 2]> {
    let total: f32 = row_weights.iter().sum();
    let feature_count = data.nrows() - 1;
    let mut scales = Vec::new();
    for mut feature in data.row_iter_mut().take(feature_count) {
        let mean_of = |term: &dyn Fn(f32) -> f32| {
            feature.iter().zip(row_weights).map(|(&value, weight)| weight * term(value)).sum::<f32>() / total
        };
        let mean = mean_of(&|value| value);
        let spread = mean_of(&|value| (value - mean).powi(2)).sqrt() + MIN_FEATURE_SPREAD;
        feature.apply(|value| *value = (*value - mean) / spread);
        scales.push([mean, spread]);
    }
    scales
}

/// Minimises the weighted log loss plus half the squared weights. The first `kept_count` columns of `data` are the kept.
fn improve(weights: &mut DVector<f32>, data: &DMatrix<f32>, kept_count: usize, row_weights: &[f32], bias_penalty: f32) {
    let penalties = DVector::from_fn(weights.len(), |at, _| if at + 1 == weights.len() { bias_penalty } else { 1.0 });
    let transposed = data.transpose();
    for _ in 0..NEWTON_STEPS {
        let chances = data.tr_mul(weights).map(sigmoid);
        let errors =
            DVector::from_fn(chances.len(), |row, _| row_weights[row] * (chances[row] - f32::from(row < kept_count)));
        let mut weighted = data.clone();
        for (row, mut column) in weighted.column_iter_mut().enumerate() {
            column *= row_weights[row] * chances[row] * (1.0 - chances[row]);
        }
        let hessian = weighted * &transposed + DMatrix::from_diagonal(&penalties);
        let Some(factors) = hessian.cholesky() else { return };
        *weights -= factors.solve(&(data * errors + penalties.component_mul(weights)));
    }
}
