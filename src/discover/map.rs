//! A place on a plane for each sound. It starts from the two principal axes; then, as in UMAP, near
//! neighbours pull at each other and random others push.

use std::array::from_fn;

use super::feature_vector::centres;
use super::{Catalogue, FeatureVector};
use crate::base::{Progress, Result};

const ROUNDS: usize = 120;
const PUSHES_PER_PULL: usize = 3;
/// Of the starting layout, in units of the distance at which points stop pushing.
const RADIUS: f32 = 10.0;

/// Both coordinates lie from 0 to 1. The same catalogue gives the same map.
pub fn lay_out(catalogue: &Catalogue, progress: &Progress) -> Result<Vec<[f32; 2]>> {
    let (count, mut random) = (catalogue.sounds.len(), fastrand::Rng::with_seed(0));
    let radius = RADIUS.min((count as f32).sqrt());
    let start = principal(&catalogue.signatures);
    let mut places: Vec<[f32; 2]> =
        start.iter().map(|place| place.map(|own| 2.0 * radius * own + 0.1 * random.f32())).collect();
    for round in 0..ROUNDS {
        progress.report(round as f64, ROUNDS as f64)?;
        let rate = 0.5 * (1.0 - round as f32 / ROUNDS as f32);
        for row in 0..count {
            let (around, reach) =
                (catalogue.neighbours.around(row), catalogue.neighbours.room(row).min(FeatureVector::SAME_KIND) + 0.01);
            for &(distance, other) in around {
                // The nearest always pulls, so that a lone sound stays by those that are most like it.
                if random.f32() > ((around[0].0 - distance) / reach).exp() {
                    continue;
                }
                let pull = step(places[row], places[other as usize], |squared| -2.0 * rate / (1.0 + squared));
                places[other as usize] = from_fn(|axis| places[other as usize][axis] - pull[axis]);
                places[row] = from_fn(|axis| places[row][axis] + pull[axis]);
                for _ in 0..PUSHES_PER_PULL {
                    let stranger = random.usize(..count);
                    // Among few sounds the random other is often a neighbour, and no group would hold together.
                    if around.iter().any(|&(distance, other)| {
                        other as usize == stranger && distance < FeatureVector::SAME_KIND / 2.0
                    }) {
                        continue;
                    }
                    let push = step(places[row], places[stranger], |squared| {
                        2.0 * rate / ((0.01 + squared) * (1.0 + squared))
                    });
                    places[row] = from_fn(|axis| places[row][axis] + push[axis]);
                }
            }
        }
    }
    Ok(fitted(places))
}

fn step(own: [f32; 2], other: [f32; 2], strength: impl Fn(f32) -> f32) -> [f32; 2] {
    let apart: [f32; 2] = from_fn(|axis| own[axis] - other[axis]);
    let strength = strength(apart[0] * apart[0] + apart[1] * apart[1]);
    apart.map(|own| (own * strength).clamp(-2.0, 2.0))
}

/// By power iteration, taking the first axis out before the second is found.
fn principal(points: &[FeatureVector]) -> Vec<[f32; 2]> {
    let mean = centres(points, &vec![0; points.len()], 1)[0].0;
    let mut rest: Vec<FeatureVector> =
        points.iter().map(|point| FeatureVector(from_fn(|at| point.0[at] - mean.0[at]))).collect();
    let dot = |a: &FeatureVector, b: &FeatureVector| a.0.iter().zip(&b.0).map(|(a, b)| a * b).sum::<f32>();
    let plus =
        |a: &FeatureVector, times: f32, b: &FeatureVector| FeatureVector(from_fn(|at| a.0[at] + times * b.0[at]));
    let [across, up] = [(); 2].map(|()| {
        let axis = (0..20).fold(FeatureVector(from_fn(|at| (at as f32).cos())), |axis, _| {
            let sum = rest.iter().fold(FeatureVector::ZERO, |sum, point| plus(&sum, dot(point, &axis), point));
            plus(&FeatureVector::ZERO, dot(&sum, &sum).max(1e-20).sqrt().recip(), &sum)
        });
        let along: Vec<f32> = rest.iter().map(|point| dot(point, &axis)).collect();
        rest.iter_mut().zip(&along).for_each(|(point, along)| *point = plus(point, -along, &axis));
        along
    });
    fitted(across.into_iter().zip(up).map(Into::into).collect())
}

fn fitted(mut places: Vec<[f32; 2]>) -> Vec<[f32; 2]> {
    for axis in 0..2 {
        let (low, high) = places
            .iter()
            .fold((f32::MAX, f32::MIN), |(low, high), place| (low.min(place[axis]), high.max(place[axis])));
        places
            .iter_mut()
            .for_each(|place| place[axis] = 0.5 + (place[axis] - f32::midpoint(low, high)) / (high - low).max(1e-6));
    }
    places
}
