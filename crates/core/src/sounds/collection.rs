//! The sounds of a recording, and what is known of how they relate.

use std::thread;

use super::descriptors::Describer;
use super::foreground::Foreground;
use super::heart::Heart;
use super::neighbours::{Neighbours, smoothed_by_neighbours};
use super::tree::Tree;
use super::{Descriptors, FeatureVector};
use crate::analysis::{Analysis, LevelReader, ReadProblems};
use crate::base::{Error, Progress, Region, Result, parallel};

/// Clustering takes time with the square of the number of sounds: over a minute for this many.
const MAX_SOUNDS: usize = 100_000;
const SOUNDS_PER_SEEK: usize = 32;

/// A region of the recording, with what was measured in it.
#[derive(Clone, Debug)]
pub struct Sound {
    pub region: Region,
    pub features: FeatureVector,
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

/// Measures one sound for each distinct region, sorted by [`Region::order`]. Sounds in `known`, which must be sorted in
/// the same way, are copied instead of measured again.
pub fn describe(
    analysis: &Analysis,
    mut regions: Vec<Region>,
    known: &[Sound],
    progress: &Progress,
) -> Result<(Vec<Sound>, ReadProblems)> {
    regions.sort_by(Region::order);
    regions.dedup();
    if regions.len() > MAX_SOUNDS {
        let cause = format!(
            "it has more than {MAX_SOUNDS} segments, too many to compare; raise the threshold or keep the top ones"
        );
        return Err(Error::file(&analysis.recording.path, cause));
    }
    let regions = &regions;
    let mut sounds = Vec::with_capacity(regions.len());
    let mut problems = ReadProblems::default();
    let new_worker = || {
        let mut levels = LevelReader::new(analysis);
        let mut describer = Describer::new(analysis);
        move |index: usize| {
            let region = regions[index];
            if let Some(row) = Sound::row_among(known, region) {
                return (known[row].clone(), ReadProblems::default());
            }
            let foreground = Foreground::of(&mut levels, region);
            let heart = Heart::of(region.span, &foreground, analysis.settings.hop_secs);
            let Foreground { rows, clarity_db, .. } = foreground;
            let mut problems = levels.take_problems();
            let descriptors = describer.describe(region, progress).unwrap_or_else(|error| {
                problems.failures.push(error);
                Descriptors::default()
            });
            (Sound { region, features: FeatureVector::of(&rows), clarity_db, descriptors, heart }, problems)
        }
    };
    parallel::for_each_in_order(regions.len(), SOUNDS_PER_SEEK, new_worker, |done, (sound, sound_problems)| {
        sounds.push(sound);
        problems.absorb(sound_problems);
        progress.report(done as f64, regions.len() as f64)
    })?;
    Ok((sounds, problems))
}

/// A recording's sounds, with their cluster tree and nearest neighbours. A sound's index in `sounds` is called its
/// *row*.
pub struct SoundCollection {
    pub sounds: Vec<Sound>,
    /// Each sound's feature vector. They are stored contiguously, since comparing them is most of the work.
    pub(super) features: Vec<FeatureVector>,
    /// Each feature vector averaged with its near neighbours.
    pub(super) smoothed_features: Vec<FeatureVector>,
    pub(super) tree: Tree,
    pub(super) neighbours: Neighbours,
}

impl SoundCollection {
    pub fn of(sounds: Vec<Sound>, progress: &Progress) -> Result<Self> {
        let features: Vec<FeatureVector> = sounds.iter().map(|sound| sound.features).collect();
        let (tree, neighbours) = thread::scope(|scope| {
            let neighbours = scope.spawn(parallel::at_this_priority(|| Neighbours::of(&features, progress)));
            (Tree::of(&features, progress), neighbours.join().expect("the worker finishes"))
        });
        let tree = tree?;
        let neighbours = neighbours?;
        let smoothed_features = (0..sounds.len())
            .map(|row| smoothed_by_neighbours(&features[row], neighbours.around(row), &features))
            .collect();
        Ok(Self { sounds, features, smoothed_features, tree, neighbours })
    }

    pub fn row_of(&self, region: Region) -> Option<usize> {
        Sound::row_among(&self.sounds, region)
    }

    /// How many different kinds of sound it holds: the number of clusters at the distance [`FeatureVector::SAME_KIND`].
    pub fn kinds(&self) -> usize {
        self.tree.count_at(FeatureVector::SAME_KIND)
    }
}
