//! The published baseline: k-means on standardised MFCCs, without the first, which is loudness.

use super::feature_matrix::FeatureMatrix;
use super::feature_vector::centres;
use super::{FeatureVector, Sound};
use crate::base::{Progress, Result};
use crate::dsp::features::MFCC_COUNT;
use crate::dsp::statistics::Moments;

const MAX_ROUNDS: usize = 30;

/// Moves to `group` the points that are closer to its `centre` than to their present one. `groups` and `distances` hold
/// each point's cluster and its distance from that cluster's centre.
fn assign_closer_points(
    points: &mut FeatureMatrix,
    (group, centre): (u32, &FeatureVector),
    groups: &mut [u32],
    distances: &mut [f32],
) {
    for ((&distance, assigned), least_distance) in
        points.distances(centre, 0..groups.len()).iter().zip(groups).zip(distances)
    {
        if distance < *least_distance {
            *assigned = group;
            *least_distance = distance;
        }
    }
}

/// Each sound's cluster among `count`, of which some may be empty. The first centres are drawn as in k-means++, from a
/// fixed seed.
pub fn k_means(sounds: &[Sound], count: usize, progress: &Progress) -> Result<Vec<u32>> {
    let points = standardised(sounds);
    let mut random = fastrand::Rng::with_seed(0);
    let mut groups = vec![0; points.len()];
    let mut distances = vec![1e9; points.len()];
    let mut matrix = FeatureMatrix::of(&points);
    for group in 0..count as u32 {
        let mut remaining = random.f32() * distances.iter().sum::<f32>();
        let is_drawn = |distance: &f32| {
            remaining -= distance;
            remaining < 0.0
        };
        let seed = distances.iter().position(is_drawn).unwrap_or(0);
        assign_closer_points(&mut matrix, (group, &points[seed]), &mut groups, &mut distances);
        progress.check()?;
    }
    for round in 0..MAX_ROUNDS {
        let before = groups.clone();
        distances.fill(f32::INFINITY);
        for (group, (centre, _)) in (0..).zip(centres(&points, &before, count)).filter(|(_, (_, members))| *members > 0)
        {
            assign_closer_points(&mut matrix, (group, &centre), &mut groups, &mut distances);
            progress.check()?;
        }
        if groups == before {
            break;
        }
        progress.report(round as f64, MAX_ROUNDS as f64)?;
    }
    Ok(groups)
}

/// Each sound's MFCCs without the first, each scaled to a mean of 0 and a standard deviation of 1 over the sounds.
fn standardised(sounds: &[Sound]) -> Vec<FeatureVector> {
    let mut moments = [Moments::default(); MFCC_COUNT];
    for sound in sounds {
        moments.iter_mut().zip(sound.descriptors.mfcc).for_each(|(moments, value)| moments.add(value));
    }
    let scaled = |(moments, value): (&Moments, f32)| {
        ((f64::from(value) - moments.mean()) / moments.deviation().max(1e-3)) as f32
    };
    let point = |sound: &Sound| moments.iter().zip(sound.descriptors.mfcc).skip(1).map(scaled).collect::<Vec<_>>();
    sounds.iter().map(|sound| FeatureVector::from_values(&point(sound))).collect()
}
