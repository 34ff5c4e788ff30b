//! Signatures stored crosswise, so that one is compared with many at once. That is four times as fast as one by one.

use std::array::from_fn;
use std::ops::Range;

use super::FeatureVector;
use super::feature_vector::SIZE;
use crate::dsp::vectorised;

pub const SHELF: usize = 32;

type ProjectStore = [[f32; SHELF]; SIZE];

pub struct FeatureMatrix {
    shelves: Vec<ProjectStore>,
    count: usize,
    distances: Vec<[f32; SHELF]>,
}

vectorised! {
    fn measure(shelves: &[ProjectStore], point: &[f32; SIZE], distances: &mut [[f32; SHELF]]) {
        for (store, distances) in shelves.iter().zip(distances) {
            let mut sums = [0.0; SHELF];
            for (others, own) in store.iter().zip(point) {
                for lane in 0..SHELF {
                    sums[lane] += (others[lane] - own) * (others[lane] - own);
                }
            }
            *distances = sums;
        }
    }
}

impl FeatureMatrix {
    pub fn of(points: &[FeatureVector]) -> Self {
        let shelves = points.len().div_ceil(SHELF);
        let mut rack = Self {
            shelves: vec![[[0.0; SHELF]; SIZE]; shelves],
            count: points.len(),
            distances: vec![[0.0; SHELF]; shelves],
        };
        points.iter().enumerate().for_each(|(at, point)| rack.set(at, point));
        rack
    }

    pub fn get(&self, at: usize) -> FeatureVector {
        FeatureVector(from_fn(|value| self.shelves[at / SHELF][value][at % SHELF]))
    }

    pub fn set(&mut self, at: usize, point: &FeatureVector) {
        self.shelves[at / SHELF].iter_mut().zip(point.0).for_each(|(values, value)| values[at % SHELF] = value);
    }

    pub fn swap_remove(&mut self, at: usize) {
        self.count -= 1;
        self.set(at, &self.get(self.count));
    }

    /// To each of `among`, which starts at a multiple of [`SHELF`]. They equal [`FeatureVector::distance`] to the bit.
    pub fn distances(&mut self, point: &FeatureVector, among: Range<usize>) -> &[f32] {
        measure(&self.shelves[among.start / SHELF..among.end.div_ceil(SHELF)], &point.0, &mut self.distances);
        &self.distances.as_flattened()[..among.len()]
    }
}
