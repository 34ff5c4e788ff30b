//! The few sounds nearest to each.

use super::FeatureVector;
use super::feature_matrix::{FeatureMatrix, SHELF};
use crate::base::{Progress, Result};

pub const KEPT: usize = 10;
/// So many are compared with each other while they are in the processor's nearest cache.
const BLOCK: usize = 4 * SHELF;
const CROWD: usize = 5;

type Nearest = [(f32, u32); KEPT];

pub struct Neighbours(Vec<Nearest>);

impl Neighbours {
    pub fn of(points: &[FeatureVector], progress: &Progress) -> Result<Self> {
        let (mut lists, mut farthest) =
            (vec![[(f32::INFINITY, 0); KEPT]; points.len()], vec![f32::INFINITY; points.len()]);
        let mut rack = FeatureMatrix::of(points);
        for first in (0..points.len()).step_by(BLOCK) {
            progress.check()?;
            let end = points.len().min(first + BLOCK);
            for (earlier, point) in points[..end].iter().enumerate() {
                for (later, &distance) in
                    (first..).zip(rack.distances(point, first..end)).filter(|&(later, _)| later > earlier)
                {
                    for (own, other) in [(earlier, later), (later, earlier)] {
                        if distance < farthest[own] {
                            let at = lists[own].partition_point(|&(known, _)| known <= distance);
                            lists[own].copy_within(at..KEPT - 1, at + 1);
                            lists[own][at] = (distance, other as u32);
                            farthest[own] = lists[own][KEPT - 1].0;
                        }
                    }
                }
            }
        }
        Ok(Self(lists))
    }

    /// Distances and rows, the nearest first.
    pub fn around(&self, row: usize) -> &[(f32, u32)] {
        &self.0[row][..KEPT.min(self.0.len() - 1)]
    }

    /// The mean distance to its nearest few.
    pub fn room(&self, row: usize) -> f32 {
        let nearest = self.around(row).iter().take(CROWD);
        nearest.clone().map(|(distance, _)| distance).sum::<f32>() / nearest.len().max(1) as f32
    }
}

/// The mean of `point` and those `around` it, each counting for less the farther it is.
pub(super) fn steadied(point: &FeatureVector, around: &[(f32, u32)], all: &[FeatureVector]) -> FeatureVector {
    let add = |(mean, total): (FeatureVector, f32), &(distance, row): &(f32, u32)| {
        let weight = (-2.0 * distance / FeatureVector::SAME_KIND).exp();
        (mean.towards(&all[row as usize], weight / (total + weight)), total + weight)
    };
    around.iter().fold((*point, 1.0), add).0
}
