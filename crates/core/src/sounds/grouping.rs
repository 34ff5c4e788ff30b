//! The sounds in groups, from general to specific.

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use super::SoundCollection;
use super::embedding::centres;
use super::k_means::k_means;
use crate::base::{Progress, Result};

/// How sounds are clustered. Project files hold these variants' names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
pub enum ClusteringMethod {
    /// Average linkage on the embeddings.
    #[default]
    Likeness,
    /// k-means on the MFCCs.
    #[strum(serialize = "k-means")]
    KMeans,
}

impl ClusteringMethod {
    pub const ALL: [Self; 2] = [Self::Likeness, Self::KMeans];

    pub fn label(self) -> &'static str {
        self.into()
    }
}

/// One cluster of sounds. Sounds are identified by their rows in the [`SoundCollection`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Group {
    pub number: u32,
    pub size: u32,
    /// The row of the sound nearest to the cluster's centroid.
    pub typical: usize,
    /// The row of the sound that stands out most from its background.
    pub best: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grouping {
    /// For each row, the number of its group.
    pub numbers: Vec<u32>,
    /// The groups, the largest first.
    pub groups: Vec<Group>,
}

impl Grouping {
    /// Clusters the sounds into `count` groups, or without a count into one for each kind of sound.
    pub fn of(
        collection: &SoundCollection,
        method: ClusteringMethod,
        count: Option<usize>,
        progress: &Progress,
    ) -> Result<Self> {
        let sounds = &collection.sounds;
        let points = &collection.embeddings;
        let count = count.unwrap_or_else(|| collection.kinds()).max(1).min(sounds.len());
        let numbers = match method {
            ClusteringMethod::Likeness => collection.tree.cut(count),
            ClusteringMethod::KMeans => k_means(sounds, count, progress)?,
        };
        let centres = centres(points, &numbers, count);
        let mut groups = vec![None; count];
        for (row, &number) in numbers.iter().enumerate() {
            let (centre, size) = &centres[number as usize];
            let group = groups[number as usize].get_or_insert(Group { number, size: *size, typical: row, best: row });
            // In a group of two, both are equally far from the centroid. The tie goes to the clearer, which is better
            // to hear.
            let oddness = |row: usize| centre.distance(&points[row]) - 1e-5 * sounds[row].clarity_db;
            if oddness(row) < oddness(group.typical) {
                group.typical = row;
            }
            if sounds[row].clarity_db > sounds[group.best].clarity_db {
                group.best = row;
            }
        }
        let mut groups: Vec<Group> = groups.into_iter().flatten().collect();
        groups.sort_by_key(|group| std::cmp::Reverse(group.size));
        Ok(Self { numbers, groups })
    }
}
