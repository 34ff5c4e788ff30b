//! Feature vectors stored transposed, so that one is compared with many at once. That is four times as fast as one by
//! one.

use std::array::from_fn;
use std::ops::Range;

use super::FeatureVector;
use super::feature_vector::FEATURE_COUNT;
use crate::dsp::vectorised;

/// How many vectors are stored, and compared, together.
pub const CHUNK_VECTORS: usize = 32;

/// `CHUNK_VECTORS` vectors, transposed: for each feature, its value in each vector.
type Chunk = [[f32; CHUNK_VECTORS]; FEATURE_COUNT];

pub struct FeatureMatrix {
    chunks: Vec<Chunk>,
    count: usize,
    /// Reused for the result of each comparison.
    distances: Vec<[f32; CHUNK_VECTORS]>,
}

vectorised! {
    fn squared_distances(chunks: &[Chunk], point: &[f32; FEATURE_COUNT], distances: &mut [[f32; CHUNK_VECTORS]]) {
        for (chunk, distances) in chunks.iter().zip(distances) {
            let mut sums = [0.0; CHUNK_VECTORS];
            for (others, coordinate) in chunk.iter().zip(point) {
                for lane in 0..CHUNK_VECTORS {
                    sums[lane] += (others[lane] - coordinate) * (others[lane] - coordinate);
                }
            }
            *distances = sums;
        }
    }
}

impl FeatureMatrix {
    pub fn of(points: &[FeatureVector]) -> Self {
        let chunk_count = points.len().div_ceil(CHUNK_VECTORS);
        let mut matrix = Self {
            chunks: vec![[[0.0; CHUNK_VECTORS]; FEATURE_COUNT]; chunk_count],
            count: points.len(),
            distances: vec![[0.0; CHUNK_VECTORS]; chunk_count],
        };
        points.iter().enumerate().for_each(|(index, point)| matrix.set(index, point));
        matrix
    }

    pub fn get(&self, index: usize) -> FeatureVector {
        FeatureVector(from_fn(|feature| self.chunks[index / CHUNK_VECTORS][feature][index % CHUNK_VECTORS]))
    }

    pub fn set(&mut self, index: usize, point: &FeatureVector) {
        self.chunks[index / CHUNK_VECTORS]
            .iter_mut()
            .zip(point.0)
            .for_each(|(values, value)| values[index % CHUNK_VECTORS] = value);
    }

    pub fn swap_remove(&mut self, index: usize) {
        self.count -= 1;
        self.set(index, &self.get(self.count));
    }

    /// The squared distances from `point` to the vectors in `among`, which must start at a multiple of
    /// [`CHUNK_VECTORS`]. They equal [`FeatureVector::distance`] to the bit.
    pub fn distances(&mut self, point: &FeatureVector, among: Range<usize>) -> &[f32] {
        squared_distances(
            &self.chunks[among.start / CHUNK_VECTORS..among.end.div_ceil(CHUNK_VECTORS)],
            &point.0,
            &mut self.distances,
        );
        &self.distances.as_flattened()[..among.len()]
    }
}
