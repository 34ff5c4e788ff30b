//! The sounds of a recording, and what is known of how they relate.

use std::thread;

use super::descriptors::Describer;
use super::foreground::Foreground;
use super::neighbours::{Neighbours, steadied};
use super::tree::Tree;
use super::{Descriptors, FeatureVector, Region};
use crate::analysis::{Analysis, LevelReader, ReadProblems};
use crate::base::{Error, Progress, Result, Span, parallel};

/// Grouping takes time with the square of their number: over a minute for so many.
const MOST_SOUNDS: usize = 100_000;
const SOUNDS_PER_SEEK: usize = 32;

#[derive(Clone, Debug)]
pub struct Sound {
    pub place: Region,
    pub signature: FeatureVector,
    pub clarity_db: f32,
    pub descriptors: Descriptors,
}

impl Sound {
    /// `sounds` are in [`Region::order`].
    pub fn row_among(sounds: &[Self], place: Region) -> Option<usize> {
        sounds.binary_search_by(|sound| sound.place.order(&place)).ok()
    }

    /// All of it, or else so much from just before its peak.
    pub fn heart(&self, longest_secs: f64) -> Span {
        let Span { start_secs, end_secs } = self.place.span;
        let from_secs = (start_secs + f64::from(self.descriptors.attack_secs) - longest_secs / 3.0)
            .min(end_secs - longest_secs)
            .max(start_secs);
        Span::new(from_secs, end_secs.min(from_secs + longest_secs))
    }
}

/// One for each distinct place, in [`Region::order`]. Those that are among `known`, which are too, cost nothing.
pub fn describe(
    analysis: &Analysis,
    mut places: Vec<Region>,
    known: &[Sound],
    progress: &Progress,
) -> Result<(Vec<Sound>, ReadProblems)> {
    places.sort_by(Region::order);
    places.dedup();
    if places.len() > MOST_SOUNDS {
        let cause = format!(
            "it has more than {MOST_SOUNDS} segments, too many to compare; raise the threshold or keep the top ones"
        );
        return Err(Error::file(&analysis.recording.path, cause));
    }
    let (places, mut sounds, mut problems) = (&places, Vec::with_capacity(places.len()), ReadProblems::default());
    let new_worker = || {
        let (mut levels, mut describer) = (LevelReader::new(analysis), Describer::new(analysis));
        move |index: usize| {
            let place = places[index];
            if let Some(at) = Sound::row_among(known, place) {
                return (known[at].clone(), ReadProblems::default());
            }
            let Foreground { rows, clarity_db, .. } = Foreground::of(&mut levels, place);
            let mut problems = levels.take_problems();
            let descriptors = describer.describe(place, progress).unwrap_or_else(|error| {
                problems.failures.push(error);
                Descriptors::default()
            });
            (Sound { place, signature: FeatureVector::of(&rows), clarity_db, descriptors }, problems)
        }
    };
    parallel::for_each_in_order(places.len(), SOUNDS_PER_SEEK, new_worker, |done, (sound, own_faults)| {
        sounds.push(sound);
        problems.absorb(own_faults);
        progress.report(done as f64, places.len() as f64)
    })?;
    Ok((sounds, problems))
}

/// A sound's index here is its *row*.
pub struct Catalogue {
    pub sounds: Vec<Sound>,
    /// Side by side, since comparing them is all the work.
    pub(super) signatures: Vec<FeatureVector>,
    pub(super) steadied: Vec<FeatureVector>,
    pub(super) tree: Tree,
    pub(super) neighbours: Neighbours,
}

impl Catalogue {
    pub fn of(sounds: Vec<Sound>, progress: &Progress) -> Result<Self> {
        let signatures: Vec<FeatureVector> = sounds.iter().map(|sound| sound.signature).collect();
        let (tree, neighbours) = thread::scope(|scope| {
            let neighbours = scope.spawn(|| Neighbours::of(&signatures, progress));
            (Tree::of(&signatures, progress), neighbours.join().expect("the worker finishes"))
        });
        let (tree, neighbours) = (tree?, neighbours?);
        let steadied =
            (0..sounds.len()).map(|row| steadied(&signatures[row], neighbours.around(row), &signatures)).collect();
        Ok(Self { sounds, signatures, steadied, tree, neighbours })
    }

    pub fn row_of(&self, place: Region) -> Option<usize> {
        Sound::row_among(&self.sounds, place)
    }

    /// How many different sounds it holds.
    pub fn kinds(&self) -> usize {
        self.tree.count_at(FeatureVector::SAME_KIND)
    }
}
