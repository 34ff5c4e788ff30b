//! A position on a plane for each sound. The layout starts from the first two principal components; then, as in UMAP,
//! near neighbours attract each other and random others repel.

use std::array::from_fn;

use super::embedding::centres;
use super::{Embedding, SoundCollection};
use crate::base::{Progress, Result};

const ROUNDS: usize = 120;
const PUSHES_PER_PULL: usize = 3;
/// The radius of the starting layout, in units of the distance at which points stop pushing.
const RADIUS: f32 = 10.0;

/// Each row's position on the map, with both coordinates from 0 to 1. The same collection gives the same map.
pub fn lay_out(collection: &SoundCollection, progress: &Progress) -> Result<Vec<[f32; 2]>> {
    let count = collection.sounds.len();
    let mut random = fastrand::Rng::with_seed(0);
    let radius = RADIUS.min((count as f32).sqrt());
    let start = principal_components(&collection.embeddings);
    let mut positions: Vec<[f32; 2]> = start
        .iter()
        .map(|position| position.map(|coordinate| 2.0 * radius * coordinate + 0.1 * random.f32()))
        .collect();
    for round in 0..ROUNDS {
        progress.report(round as f64, ROUNDS as f64)?;
        let rate = 0.5 * (1.0 - round as f32 / ROUNDS as f32);
        for row in 0..count {
            let neighbours = collection.neighbours.around(row);
            let falloff_distance = collection.neighbours.spacing(row).min(Embedding::SAME_SOUND) + 0.001;
            for &(distance, other) in neighbours {
                // The nearest always pulls, so that a lone sound stays by those that are most like it.
                if random.f32() > ((neighbours[0].0 - distance) / falloff_distance).exp() {
                    continue;
                }
                let pull =
                    displacement(positions[row], positions[other as usize], |squared| -2.0 * rate / (1.0 + squared));
                positions[other as usize] = from_fn(|axis| positions[other as usize][axis] - pull[axis]);
                positions[row] = from_fn(|axis| positions[row][axis] + pull[axis]);
                for _ in 0..PUSHES_PER_PULL {
                    let stranger = random.usize(..count);
                    // Among few sounds the random other is often a neighbour, and no group would hold together.
                    if neighbours
                        .iter()
                        .any(|&(distance, other)| other as usize == stranger && distance < Embedding::SAME_SOUND / 2.0)
                    {
                        continue;
                    }
                    let push = displacement(positions[row], positions[stranger], |squared| {
                        2.0 * rate / ((0.01 + squared) * (1.0 + squared))
                    });
                    positions[row] = from_fn(|axis| positions[row][axis] + push[axis]);
                }
            }
        }
    }
    Ok(scaled_to_unit_square(positions))
}

/// How far the point at `position` moves away from `other`. `strength` maps their squared distance to a force, which
/// attracts if it is negative.
fn displacement(position: [f32; 2], other: [f32; 2], strength: impl Fn(f32) -> f32) -> [f32; 2] {
    let apart: [f32; 2] = from_fn(|axis| position[axis] - other[axis]);
    let strength = strength(apart[0] * apart[0] + apart[1] * apart[1]);
    apart.map(|offset| (offset * strength).clamp(-2.0, 2.0))
}

/// Each point's first two principal components, scaled to 0..1. They are found by power iteration, with the first taken
/// out before the second is sought.
fn principal_components(points: &[Embedding]) -> Vec<[f32; 2]> {
    let mean = centres(points, &vec![0; points.len()], 1)[0].0;
    let mut residuals: Vec<Embedding> =
        points.iter().map(|point| Embedding(from_fn(|index| point.0[index] - mean.0[index]))).collect();
    let dot = |a: &Embedding, b: &Embedding| a.0.iter().zip(&b.0).map(|(a, b)| a * b).sum::<f32>();
    let plus = |a: &Embedding, times: f32, b: &Embedding| Embedding(from_fn(|index| a.0[index] + times * b.0[index]));
    let [across, up] = [(); 2].map(|()| {
        let axis = (0..20).fold(Embedding(from_fn(|index| (index as f32).cos())), |axis, _| {
            let sum = residuals.iter().fold(Embedding::ZERO, |sum, point| plus(&sum, dot(point, &axis), point));
            plus(&Embedding::ZERO, dot(&sum, &sum).max(1e-20).sqrt().recip(), &sum)
        });
        let along: Vec<f32> = residuals.iter().map(|point| dot(point, &axis)).collect();
        residuals.iter_mut().zip(&along).for_each(|(point, along)| *point = plus(point, -along, &axis));
        along
    });
    scaled_to_unit_square(across.into_iter().zip(up).map(Into::into).collect())
}

/// Scales and shifts each axis so that the positions span 0 to 1.
fn scaled_to_unit_square(mut positions: Vec<[f32; 2]>) -> Vec<[f32; 2]> {
    for axis in 0..2 {
        let (low, high) = positions
            .iter()
            .fold((f32::MAX, f32::MIN), |(low, high), position| (low.min(position[axis]), high.max(position[axis])));
        positions.iter_mut().for_each(|position| {
            position[axis] = 0.5 + (position[axis] - f32::midpoint(low, high)) / (high - low).max(1e-6)
        });
    }
    positions
}
