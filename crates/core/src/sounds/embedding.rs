//! A sound as a point, such that sounds which are alike lie close, whatever their loudness.
//!
//! Its first values are Earmark's own: a learnt mix of the sound's statistics. The rest are a pretrained model's, or zero.
//! The scales are fixed, not taken from the recording, so that a distance always means the same.

use std::array::from_fn;

use super::statistics::STATISTIC_COUNT;
use super::weights::{CENTRE, MIX};
use crate::recognition::MODEL_VALUES;

pub(super) const OWN_VALUES: usize = 32;
pub(super) const VALUES: usize = OWN_VALUES + MODEL_VALUES;
/// Where a model hears all of a sound, the squared distances of the two parts count this much.
const OWN_WEIGHT: f32 = 0.42;
const MODEL_WEIGHT: f32 = 0.95;
/// Among sounds that the model hardly tells apart, Earmark's own part must do more.
const OWN_WEIGHT_IF_BLURRED: f32 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Embedding(pub(super) [f32; VALUES]);

impl Embedding {
    /// Sounds of one kind, such as the barks of different dogs, are mostly closer than this.
    pub const SAME_KIND: f32 = 1.0;
    /// Repeats of one sound are nearly always closer than this.
    pub const SAME_SOUND: f32 = 0.5;
    pub(super) const ZERO: Self = Self([0.0; VALUES]);

    pub(super) fn of(statistics: &[f32; STATISTIC_COUNT]) -> Self {
        let centred: [f32; STATISTIC_COUNT] = from_fn(|index| statistics[index] - CENTRE[index]);
        let mixed =
            |weights: &[f32; STATISTIC_COUNT]| weights.iter().zip(&centred).map(|(weight, value)| weight * value).sum();
        Self(from_fn(|index| MIX.get(index).map_or(0.0, mixed)))
    }

    /// This one with a model's embedding, which counts for `share` of its full weight. `blur` is how sure it is,
    /// from 0 to 1, that the sound is of a class within which the model tells little apart.
    pub(super) fn with_model(self, of_model: &[f32; MODEL_VALUES], share: f32, blur: f32) -> Self {
        let own_weight = OWN_WEIGHT + blur * (OWN_WEIGHT_IF_BLURRED - OWN_WEIGHT);
        let own_scale = (1.0 + share * (own_weight - 1.0)).sqrt();
        let model_scale = (share * MODEL_WEIGHT).sqrt();
        Self(from_fn(|index| match index.checked_sub(OWN_VALUES) {
            None => own_scale * self.0[index],
            Some(index) => model_scale * of_model[index],
        }))
    }

    pub(super) fn has_model(&self) -> bool {
        self.0[OWN_VALUES..].iter().any(|&value| value != 0.0)
    }

    /// The squared Euclidean distance.
    pub fn distance(&self, other: &Self) -> f32 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a - b) * (a - b)).sum()
    }

    /// How alike two sounds at `distance` are, from 0 to 1. At 0.5 they are as likely of one kind as not.
    pub fn likeness_at(distance: f32) -> f32 {
        (-distance / Self::SAME_KIND).exp2()
    }

    /// Linear interpolation: the point `share` of the way from this one to `other`.
    pub(super) fn towards(&self, other: &Self, share: f32) -> Self {
        Self(from_fn(|index| self.0[index] + share * (other.0[index] - self.0[index])))
    }
}

/// The centroid and the size of each of `count` clusters. `groups` gives each point's cluster.
pub(super) fn centres(points: &[Embedding], groups: &[u32], count: usize) -> Vec<(Embedding, u32)> {
    let mut centres = vec![(Embedding::ZERO, 0); count];
    for (point, &group) in points.iter().zip(groups) {
        let (centre, members) = &mut centres[group as usize];
        *members += 1;
        *centre = centre.towards(point, 1.0 / *members as f32);
    }
    centres
}
