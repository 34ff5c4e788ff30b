//! Signatures stored crosswise, so that one is compared with many at once. That is four times as fast as one by one.

use std::array::from_fn;
use std::ops::Range;

use super::Signature;
use super::signature::SIZE;
use crate::dsp::vectorised;

pub const SHELF: usize = 32;

type Shelf = [[f32; SHELF]; SIZE];

pub struct Rack {
    shelves: Vec<Shelf>,
    count: usize,
    distances: Vec<[f32; SHELF]>,
}

vectorised! {
    fn measure(shelves: &[Shelf], point: &[f32; SIZE], distances: &mut [[f32; SHELF]]) {
        for (shelf, distances) in shelves.iter().zip(distances) {
            let mut sums = [0.0; SHELF];
            for (others, own) in shelf.iter().zip(point) {
                for lane in 0..SHELF {
                    sums[lane] += (others[lane] - own) * (others[lane] - own);
                }
            }
            *distances = sums;
        }
    }
}

impl Rack {
    pub fn of(points: &[Signature]) -> Self {
        let shelves = points.len().div_ceil(SHELF);
        let mut rack = Self {
            shelves: vec![[[0.0; SHELF]; SIZE]; shelves],
            count: points.len(),
            distances: vec![[0.0; SHELF]; shelves],
        };
        points.iter().enumerate().for_each(|(at, point)| rack.set(at, point));
        rack
    }

    pub fn get(&self, at: usize) -> Signature {
        Signature(from_fn(|value| self.shelves[at / SHELF][value][at % SHELF]))
    }

    pub fn set(&mut self, at: usize, point: &Signature) {
        self.shelves[at / SHELF].iter_mut().zip(point.0).for_each(|(values, value)| values[at % SHELF] = value);
    }

    pub fn swap_remove(&mut self, at: usize) {
        self.count -= 1;
        self.set(at, &self.get(self.count));
    }

    /// To each of `among`, which starts at a multiple of [`SHELF`]. They equal [`Signature::distance`] to the bit.
    pub fn distances(&mut self, point: &Signature, among: Range<usize>) -> &[f32] {
        measure(&self.shelves[among.start / SHELF..among.end.div_ceil(SHELF)], &point.0, &mut self.distances);
        &self.distances.as_flattened()[..among.len()]
    }
}
