//! The published baseline: k-means on standardised MFCCs, without the first, which is loudness.

use smartcore::cluster::kmeans::{KMeans, KMeansParameters};
use smartcore::linalg::basic::matrix::DenseMatrix;

use super::Sound;
use crate::base::{Progress, Result};
use crate::dsp::features::MFCC_COUNT;
use crate::dsp::statistics::Moments;

const MAX_ROUNDS: usize = 30;
/// Fitting cannot be cancelled, so it takes only this many sounds, evenly spread, or one for each cluster.
/// All are then given a cluster.
const MAX_FITTED: usize = 5000;

/// Each sound's cluster among `count`, of which some may be empty. The first centres come from a fixed seed.
pub fn k_means(sounds: &[Sound], count: usize, progress: &Progress) -> Result<Vec<u32>> {
    let points = standardised(sounds);
    let matrix = |points: &[Vec<f64>]| DenseMatrix::from_2d_vec(&points.to_vec()).expect("the rows are of one length");
    let fitted_count = MAX_FITTED.max(count).min(points.len());
    let fitted = Vec::from_iter((0..fitted_count).map(|at| points[at * points.len() / fitted_count].clone()));
    let parameters = KMeansParameters { k: count.min(fitted_count), max_iter: MAX_ROUNDS, seed: Some(0) };
    if parameters.k < 2 {
        return Ok(vec![0; points.len()]);
    }
    let model = KMeans::<_, u32, _, Vec<u32>>::fit(&matrix(&fitted), parameters).expect("it has two clusters or more");
    let mut clusters = Vec::new();
    for batch in points.chunks(MAX_FITTED) {
        progress.report(clusters.len() as f64, points.len() as f64)?;
        clusters.extend(model.predict(&matrix(batch)).expect("predicting never fails"));
    }
    Ok(clusters)
}

/// Each sound's MFCCs without the first, each scaled to a mean of 0 and a standard deviation of 1 over the sounds.
fn standardised(sounds: &[Sound]) -> Vec<Vec<f64>> {
    let moments: [Moments; MFCC_COUNT] =
        std::array::from_fn(|order| Moments::of(sounds.iter().map(|sound| sound.descriptors.mfcc[order])));
    let scaled =
        |(moments, value): (&Moments, f32)| (f64::from(value) - moments.mean()) / moments.deviation().max(1e-3);
    sounds.iter().map(|sound| moments.iter().zip(sound.descriptors.mfcc).skip(1).map(scaled).collect()).collect()
}
