//! Embeddings stored transposed, so that one is compared with many at once. That is four times as fast as one by
//! one.

use std::array::from_fn;
use std::ops::Range;

use super::Embedding;
use super::embedding::{OWN_VALUES, VALUES};
use crate::dsp::vectorised;

/// How many vectors are stored, and compared, together.
pub const CHUNK_VECTORS: usize = 32;

/// `CHUNK_VECTORS` vectors, transposed: each of the values, in each vector.
type Chunk = [[f32; CHUNK_VECTORS]; VALUES];

pub struct EmbeddingMatrix {
    chunks: Vec<Chunk>,
    count: usize,
    /// How many values are compared. Without a model, the rest are zero.
    values: usize,
    /// Reused for the result of each comparison.
    distances: Vec<[f32; CHUNK_VECTORS]>,
}

vectorised! {
    fn squared_distances(chunks: &[Chunk], point: &[f32], distances: &mut [[f32; CHUNK_VECTORS]]) {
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

impl EmbeddingMatrix {
    pub fn of(points: &[Embedding]) -> Self {
        let chunk_count = points.len().div_ceil(CHUNK_VECTORS);
        let mut matrix = Self {
            chunks: vec![[[0.0; CHUNK_VECTORS]; VALUES]; chunk_count],
            count: points.len(),
            values: if points.iter().any(Embedding::has_model) { VALUES } else { OWN_VALUES },
            distances: vec![[0.0; CHUNK_VECTORS]; chunk_count],
        };
        points.iter().enumerate().for_each(|(index, point)| matrix.set(index, point));
        matrix
    }

    pub fn get(&self, index: usize) -> Embedding {
        Embedding(from_fn(|value| self.chunks[index / CHUNK_VECTORS][value][index % CHUNK_VECTORS]))
    }

    pub fn set(&mut self, index: usize, point: &Embedding) {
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
    /// [`CHUNK_VECTORS`]. They equal [`Embedding::distance`] to the bit.
    pub fn distances(&mut self, point: &Embedding, among: Range<usize>) -> &[f32] {
        squared_distances(
            &self.chunks[among.start / CHUNK_VECTORS..among.end.div_ceil(CHUNK_VECTORS)],
            &point.0[..self.values],
            &mut self.distances,
        );
        &self.distances.as_flattened()[..among.len()]
    }
}
