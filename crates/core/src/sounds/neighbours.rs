//! The nearest neighbours of each sound.

use super::Embedding;
use super::embedding_matrix::{CHUNK_VECTORS, EmbeddingMatrix};
use crate::base::{Progress, Result};

/// How many neighbours are kept for each sound.
pub const NEIGHBOUR_COUNT: usize = 10;
/// This many points are compared with the others at a time, while they are in the processor's fastest cache.
const BLOCK_POINTS: usize = 4 * CHUNK_VECTORS;
/// How many of a sound's neighbours measure the spacing around it.
const SPACING_NEIGHBOURS: usize = 5;

/// One sound's neighbours as `(squared distance, row)`, the nearest first.
type Nearest = [(f32, u32); NEIGHBOUR_COUNT];

pub struct Neighbours(Vec<Nearest>);

impl Neighbours {
    pub fn of(points: &[Embedding], progress: &Progress) -> Result<Self> {
        let mut lists = vec![[(f32::INFINITY, 0); NEIGHBOUR_COUNT]; points.len()];
        let mut farthest = vec![f32::INFINITY; points.len()];
        let mut matrix = EmbeddingMatrix::of(points);
        for first in (0..points.len()).step_by(BLOCK_POINTS) {
            progress.check()?;
            let end = points.len().min(first + BLOCK_POINTS);
            for (earlier, point) in points[..end].iter().enumerate() {
                for (later, &distance) in
                    (first..).zip(matrix.distances(point, first..end)).filter(|&(later, _)| later > earlier)
                {
                    for (row, other) in [(earlier, later), (later, earlier)] {
                        if distance < farthest[row] {
                            let rank = lists[row].partition_point(|&(known, _)| known <= distance);
                            lists[row].copy_within(rank..NEIGHBOUR_COUNT - 1, rank + 1);
                            lists[row][rank] = (distance, other as u32);
                            farthest[row] = lists[row][NEIGHBOUR_COUNT - 1].0;
                        }
                    }
                }
            }
        }
        Ok(Self(lists))
    }

    /// The neighbours of `row` as `(squared distance, row)`, the nearest first.
    pub fn around(&self, row: usize) -> &[(f32, u32)] {
        &self.0[row][..NEIGHBOUR_COUNT.min(self.0.len() - 1)]
    }

    /// The mean squared distance from `row` to its nearest few neighbours. It is small in a dense cluster.
    pub fn spacing(&self, row: usize) -> f32 {
        let nearest = self.around(row).iter().take(SPACING_NEIGHBOURS);
        nearest.clone().map(|(distance, _)| distance).sum::<f32>() / nearest.len().max(1) as f32
    }
}

/// The mean of `point` and its neighbours `neighbours`, each weighing less the farther it is. Their rows index
/// `points`.
pub(super) fn smoothed_by_neighbours(point: &Embedding, neighbours: &[(f32, u32)], points: &[Embedding]) -> Embedding {
    let add = |(mean, total): (Embedding, f32), &(distance, row): &(f32, u32)| {
        let weight = (-2.0 * distance / Embedding::SAME_SOUND).exp();
        (mean.towards(&points[row as usize], weight / (total + weight)), total + weight)
    };
    neighbours.iter().fold((*point, 1.0), add).0
}
