//! Average-linkage clustering without a table of distances.
//!
//! The mean squared distance between two clusters is that of their centres plus both variances, so a
//! chain of nearest neighbours finds every merge in quadratic time and linear memory.

use super::Embedding;
use super::embedding_matrix::EmbeddingMatrix;
use crate::base::{Progress, Result};

/// The joining of two clusters. A cluster is identified by one of its rows, and a merged one by that of its larger
/// part.
struct Merge {
    into: u32,
    absorbed: u32,
    distance: f32,
}

/// A dendrogram of the sounds.
pub struct Tree {
    /// The number of points.
    count: usize,
    /// The merges, the closest first.
    merges: Vec<Merge>,
}

#[derive(Clone, Copy)]
struct Cluster {
    row: u32,
    size: f32,
    height: f32,
}

/// The index of the cluster nearest to the one at `current`, and their average-linkage distance less the variance of
/// `current`.
fn nearest(centres: &mut EmbeddingMatrix, variances: &[f32], current: usize) -> (usize, f32) {
    let distances = centres.distances(&centres.get(current), 0..variances.len());
    let mut best = (current, f32::INFINITY);
    for (index, (distance, variance)) in distances.iter().zip(variances).enumerate() {
        if distance + variance < best.1 && index != current {
            best = (index, distance + variance);
        }
    }
    best
}

impl Tree {
    pub fn of(points: &[Embedding], progress: &Progress) -> Result<Self> {
        let count = points.len();
        let mut centres = EmbeddingMatrix::of(points);
        let mut variances = vec![0.0; points.len()];
        let mut clusters: Vec<_> = (0..count as u32).map(|row| Cluster { row, size: 1.0, height: 0.0 }).collect();
        let mut merges = Vec::new();
        let mut chain = Vec::new();
        while clusters.len() > 1 {
            if chain.is_empty() {
                chain.push(0);
            }
            let current = chain[chain.len() - 1];
            let (other, distance) = nearest(&mut centres, &variances, current);
            // A tie goes to the previous cluster in the chain, or the chain could run in a circle. Rounding could cause
            // that too, so a cluster that is already in the chain also ends it.
            let is_mutual = |previous: &usize| {
                centres.get(current).distance(&centres.get(*previous)) + variances[*previous] <= distance
                    || chain.contains(&other)
            };
            let Some(previous) = chain.len().checked_sub(2).map(|index| chain[index]).filter(is_mutual) else {
                chain.push(other);
                continue;
            };
            let [large, small] = if clusters[current].size > clusters[previous].size {
                [current, previous]
            } else {
                [previous, current]
            };
            let centre_distance = centres.get(large).distance(&centres.get(small));
            let size = clusters[large].size + clusters[small].size;
            let height = (centre_distance + variances[large] + variances[small])
                .max(clusters[large].height)
                .max(clusters[small].height);
            let share = clusters[small].size / size;
            merges.push(Merge { into: clusters[large].row, absorbed: clusters[small].row, distance: height });
            variances[large] += share * (variances[small] - variances[large] + (1.0 - share) * centre_distance);
            centres.set(large, &centres.get(large).towards(&centres.get(small), share));
            clusters[large] = Cluster { size, height, ..clusters[large] };
            centres.swap_remove(small);
            variances.swap_remove(small);
            clusters.swap_remove(small);
            chain.truncate(chain.len() - 2);
            chain.iter_mut().filter(|index| **index == clusters.len()).for_each(|index| *index = small);
            if merges.len().is_multiple_of(64) {
                progress.report(1.0 - (clusters.len() as f64 / count as f64).powi(2), 1.0)?;
            }
        }
        merges.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(Self { count, merges })
    }

    /// The number of clusters once all closer than `distance` are merged.
    pub fn count_at(&self, distance: f32) -> usize {
        self.count - self.merges.partition_point(|merge| merge.distance < distance)
    }

    /// Each row's cluster among `count`. When one splits, its larger part keeps the number.
    pub fn cut(&self, count: usize) -> Vec<u32> {
        let mut clusters = vec![0; self.count];
        for (number, merge) in (1..).zip(self.merges.iter().rev()) {
            clusters[merge.absorbed as usize] =
                if number < count as u32 { number } else { clusters[merge.into as usize] };
        }
        clusters
    }
}
