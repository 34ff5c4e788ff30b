//! The published baseline: k-means on standardised MFCCs, without the first, which is loudness.

use super::feature_matrix::FeatureMatrix;
use super::feature_vector::centres;
use super::{FeatureVector, Sound};
use crate::base::{Progress, Result};
use crate::dsp::features::MFCC_COUNT;
use crate::dsp::statistics::Moments;

const MOST_ROUNDS: usize = 30;

/// Moves to `group` the points that are closer to its `centre` than to their own.
fn attract(
    points: &mut FeatureMatrix,
    (group, centre): (u32, &FeatureVector),
    groups: &mut [u32],
    distances: &mut [f32],
) {
    for ((&distance, own), least) in points.distances(centre, 0..groups.len()).iter().zip(groups).zip(distances) {
        if distance < *least {
            (*own, *least) = (group, distance);
        }
    }
}

/// Each sound's group among `count`, of which some may be empty. It starts as k-means++ does, from a fixed seed.
pub fn k_means(sounds: &[Sound], count: usize, progress: &Progress) -> Result<Vec<u32>> {
    let (points, mut random) = (standardised(sounds), fastrand::Rng::with_seed(0));
    let (mut groups, mut distances) = (vec![0; points.len()], vec![1e9; points.len()]);
    let mut rack = FeatureMatrix::of(&points);
    for group in 0..count as u32 {
        let mut left = random.f32() * distances.iter().sum::<f32>();
        let is_drawn = |distance: &f32| {
            left -= distance;
            left < 0.0
        };
        let seed = distances.iter().position(is_drawn).unwrap_or(0);
        attract(&mut rack, (group, &points[seed]), &mut groups, &mut distances);
        progress.check()?;
    }
    for round in 0..MOST_ROUNDS {
        let before = groups.clone();
        distances.fill(f32::INFINITY);
        for (group, (centre, _)) in (0..).zip(centres(&points, &before, count)).filter(|(_, (_, members))| *members > 0)
        {
            attract(&mut rack, (group, &centre), &mut groups, &mut distances);
            progress.check()?;
        }
        if groups == before {
            break;
        }
        progress.report(round as f64, MOST_ROUNDS as f64)?;
    }
    Ok(groups)
}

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
