//! The sounds of a recording, and what is known of how they relate.

use std::thread;

use super::descriptors::Describer;
use super::embedder::measure_each;
use super::embedding::centres;
use super::heart::Heart;
use super::neighbours::Neighbours;
use super::tree::Tree;
use super::{Descriptors, Embedded, Embedder, Embedding};
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Error, Progress, Region, Result, parallel};

/// Clustering takes time with the square of the number of sounds: over a minute for this many.
const MAX_SOUNDS: usize = 100_000;
/// Kinds are at most this share of the mean distance between the sounds across, but never under `FINEST_KIND`.
const KIND_SHARE_OF_MEAN: f32 = 0.6;
const FINEST_KIND: f32 = 0.6 * Embedding::SAME_KIND;

/// A region of the recording, with what was measured in it.
#[derive(Clone, Debug)]
pub struct Sound {
    pub region: Region,
    pub embedding: Embedding,
    /// How far it stands over its background.
    pub clarity_db: f32,
    pub descriptors: Descriptors,
    pub heart: Heart,
}

impl Sound {
    /// The index of the sound at `region` in `sounds`, which must be sorted by [`Region::order`].
    pub fn row_among(sounds: &[Self], region: Region) -> Option<usize> {
        sounds.binary_search_by(|sound| sound.region.order(&region)).ok()
    }
}

pub(super) fn check_count(analysis: &Analysis, sounds: usize) -> Result<()> {
    if sounds <= MAX_SOUNDS {
        return Ok(());
    }
    let cause = format!(
        "it has more than {MAX_SOUNDS} segments, too many to compare; raise the threshold or keep the top ones"
    );
    Err(Error::file(&analysis.recording.path, cause))
}

/// Measures one sound for each distinct region, sorted by [`Region::order`]. Sounds in `known`, which must be sorted in
/// the same way, are copied instead of measured again.
pub fn describe(
    embedder: &Embedder,
    mut regions: Vec<Region>,
    known: &[Sound],
    progress: &Progress,
) -> Result<(Vec<Sound>, ReadProblems)> {
    regions.sort_by(Region::order);
    regions.dedup();
    let analysis = embedder.analysis;
    check_count(analysis, regions.len())?;
    let regions = &regions;
    let new_worker = || {
        let mut thread = embedder.thread();
        let mut describer = Describer::new(analysis);
        move |index: usize| {
            let region = regions[index];
            if let Some(row) = Sound::row_among(known, region) {
                return (known[row].clone(), ReadProblems::default());
            }
            let (Embedded { embedding, clarity_db, heart, .. }, mut problems) = thread.embed(region);
            let descriptors = describer.describe(region, progress).unwrap_or_else(|error| {
                problems.failures.push(error);
                Descriptors::default()
            });
            (Sound { region, embedding, clarity_db, descriptors, heart }, problems)
        }
    };
    measure_each(regions.len(), new_worker, progress)
}

/// A recording's sounds, with their cluster tree and nearest neighbours. A sound's index in `sounds` is called its
/// *row*.
pub struct SoundCollection {
    pub sounds: Vec<Sound>,
    /// Each sound's embedding. They are stored contiguously, since comparing them is most of the work.
    pub(super) embeddings: Vec<Embedding>,
    pub(super) tree: Tree,
    pub(super) neighbours: Neighbours,
}

impl SoundCollection {
    pub fn of(sounds: Vec<Sound>, progress: &Progress) -> Result<Self> {
        let embeddings: Vec<Embedding> = sounds.iter().map(|sound| sound.embedding).collect();
        let (tree, neighbours) = thread::scope(|scope| {
            let neighbours = scope.spawn(parallel::at_this_priority(|| Neighbours::of(&embeddings, progress)));
            (Tree::of(&embeddings, progress), neighbours.join().expect("the worker finishes"))
        });
        let tree = tree?;
        let neighbours = neighbours?;
        Ok(Self { sounds, embeddings, tree, neighbours })
    }

    pub fn row_of(&self, region: Region) -> Option<usize> {
        Sound::row_among(&self.sounds, region)
    }

    /// How many different kinds of sound it holds: the number of clusters at the distance [`Embedding::SAME_KIND`]. Where
    /// all are much alike, as the syllables of one bird are, a listener makes finer distinctions, and so does this.
    pub fn kinds(&self) -> usize {
        let count = self.embeddings.len();
        let centre = centres(&self.embeddings, &vec![0; count], 1)[0].0;
        let mean_distance =
            2.0 * self.embeddings.iter().map(|point| point.distance(&centre)).sum::<f32>() / count.max(1) as f32;
        self.tree.count_at((KIND_SHARE_OF_MEAN * mean_distance).clamp(FINEST_KIND, Embedding::SAME_KIND))
    }
}
