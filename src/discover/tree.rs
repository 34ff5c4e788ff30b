//! Average-linkage clustering without a table of distances.
//!
//! The mean squared distance between two clusters is that of their centres plus both variances, so a
//! chain of nearest neighbours finds every merge in quadratic time and linear memory.

use super::FeatureVector;
use super::feature_matrix::FeatureMatrix;
use crate::base::{Progress, Result};

/// A cluster goes by one of its rows, and a merged one by that of its larger part.
struct Merge {
    into: u32,
    absorbed: u32,
    distance: f32,
}

pub struct Tree {
    count: usize,
    /// The closest first.
    merges: Vec<Merge>,
}

#[derive(Clone, Copy)]
struct Cluster {
    row: u32,
    size: f32,
    height: f32,
}

/// Among all but `own`, without the variance of `own`.
fn nearest(centres: &mut FeatureMatrix, variances: &[f32], own: usize) -> (usize, f32) {
    let (distances, mut best) = (centres.distances(&centres.get(own), 0..variances.len()), (own, f32::INFINITY));
    for (at, (distance, variance)) in distances.iter().zip(variances).enumerate() {
        if distance + variance < best.1 && at != own {
            best = (at, distance + variance);
        }
    }
    best
}

impl Tree {
    pub fn of(points: &[FeatureVector], progress: &Progress) -> Result<Self> {
        let (count, mut centres, mut variances) = (points.len(), FeatureMatrix::of(points), vec![0.0; points.len()]);
        let mut clusters: Vec<_> = (0..count as u32).map(|row| Cluster { row, size: 1.0, height: 0.0 }).collect();
        let (mut merges, mut chain) = (Vec::new(), Vec::new());
        while clusters.len() > 1 {
            if chain.is_empty() {
                chain.push(0);
            }
            let own = chain[chain.len() - 1];
            let (other, distance) = nearest(&mut centres, &variances, own);
            // A tie goes to the one before, or the chain could run in a circle. So could rounding.
            let is_mutual = |before: &usize| {
                centres.get(own).distance(&centres.get(*before)) + variances[*before] <= distance
                    || chain.contains(&other)
            };
            let Some(before) = chain.len().checked_sub(2).map(|at| chain[at]).filter(is_mutual) else {
                chain.push(other);
                continue;
            };
            let [large, small] = if clusters[own].size > clusters[before].size { [own, before] } else { [before, own] };
            let (apart, size) =
                (centres.get(large).distance(&centres.get(small)), clusters[large].size + clusters[small].size);
            let height =
                (apart + variances[large] + variances[small]).max(clusters[large].height).max(clusters[small].height);
            let share = clusters[small].size / size;
            merges.push(Merge { into: clusters[large].row, absorbed: clusters[small].row, distance: height });
            variances[large] += share * (variances[small] - variances[large] + (1.0 - share) * apart);
            centres.set(large, &centres.get(large).towards(&centres.get(small), share));
            clusters[large] = Cluster { size, height, ..clusters[large] };
            centres.swap_remove(small);
            variances.swap_remove(small);
            clusters.swap_remove(small);
            chain.truncate(chain.len() - 2);
            chain.iter_mut().filter(|at| **at == clusters.len()).for_each(|at| *at = small);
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
