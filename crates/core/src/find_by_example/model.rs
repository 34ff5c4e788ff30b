//! What has been learnt from the examples, and the score that it gives a candidate.

use std::ops::Range;
use std::sync::Arc;

use super::Patch;
use super::grid::Grid;
use super::patch::INNER_STEPS;
use super::presence::{Presence, sigmoid};
use crate::base::{Error, Result, text};
use crate::recording::Recording;

/// A score is the sigmoid of this bias plus four weighted pieces of evidence. docs/methods/find.md says how they were set.
const BIAS: f32 = -1.9;
const PRESENCE_WEIGHT: f32 = 7.6;
/// A candidate that the sound goes on around is only a part of it.
const PRESENCE_AROUND_WEIGHT: f32 = -5.9;
/// For the logarithm of its distance to the nearest rejected sound over that to the nearest kept one. As a ratio, it
/// lets a rejected sound be very like the kept ones without sinking them.
const DISTANCE_RATIO_WEIGHT: f32 = 1.8;
const LENGTH_MISMATCH_WEIGHT: f32 = -2.3;
/// A distance is 1 less the likeness, plus this much, since no two recordings of a sound are quite alike.
const MIN_DISTANCE: f32 = 0.02;
/// Likeness is the correlation of two patches, less this much of their [`Patch::length_mismatch`].
const MISMATCH_COST: f32 = 0.1;
/// Any two sounds in one band are about this alike, so a rejected one that is less so says nothing.
const CHANCE_LIKENESS: f32 = 0.45;
/// Under this score the rejected examples are not looked at, since they can only lower it.
const HOPELESS: f32 = 0.01;

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(super) grid: Grid,
    /// One for each label among the kept examples, in order of label.
    pub(super) classes: Vec<Class>,
    /// Where a rejected sound is so like a kept one that it may have been rejected by mistake. It is not saved.
    pub doubtful_rejection_secs: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Class {
    pub label: String,
    pub presence: Presence,
    /// Never empty.
    pub kept: Vec<KeptSound>,
    /// The rejected sounds, and whatever in a rejected time would otherwise be found.
    pub rejected: Vec<Arc<Patch>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct KeptSound {
    pub patch: Arc<Patch>,
    /// The bands in which it is compared.
    pub bands: Range<usize>,
    /// The band that its finds are given.
    pub band_hz: [f32; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// From 0 to 1.
    pub value: f32,
    /// The index of the class that gave it.
    pub(super) class: usize,
    /// The band of the kept example that it is most like.
    pub band_hz: [f32; 2],
}

impl Model {
    /// The label that `score` proposes. Empty if the examples that it is like have none.
    pub fn label_of(&self, score: Score) -> &str {
        &self.classes[score.class].label
    }

    pub fn has_labels(&self) -> bool {
        self.classes.iter().any(|class| !class.label.is_empty())
    }

    /// Refuses a recording that cannot hold any of the kept sounds.
    pub fn check_against(&self, recording: &Recording) -> Result<()> {
        let lows_hz = self.classes.iter().flat_map(|class| &class.kept).map(|kept| f64::from(kept.band_hz[0]));
        let low_hz = lows_hz.fold(f64::MAX, f64::min);
        if low_hz < recording.top_hz() {
            return Ok(());
        }
        let [top, low] = [recording.top_hz(), low_hz].map(text::frequency);
        Err(Error::file(&recording.path, format!("it holds nothing over {top}, and the examples lie over {low}")))
    }

    /// Scores a sound that is said to be of `label` as that, if any kept example has the label. Any other gets the best
    /// score among all the labels.
    pub(super) fn score(&self, patch: &Patch, label: &str) -> Score {
        let own_class = self.classes.iter().position(|class| !label.is_empty() && class.label == label);
        let classes = own_class.map_or(0..self.classes.len(), |class| class..class + 1);
        let scores = classes.map(|class| Score { class, ..self.classes[class].score(patch) });
        scores.max_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or_default()
    }

    /// The length of the longest kept example.
    pub(super) fn longest_blocks(&self) -> f32 {
        self.classes.iter().map(|class| class.lengths_blocks()[1]).fold(1.0, f32::max)
    }
}

pub(super) fn likeness(patch: &Patch, other: &Patch, bands: &Range<usize>) -> f32 {
    patch.correlation(other, bands) - MISMATCH_COST * patch.length_mismatch(other)
}

impl Class {
    /// The lengths of the shortest kept example and the longest.
    pub fn lengths_blocks(&self) -> [f32; 2] {
        let lengths = || self.kept.iter().map(|kept| kept.patch.blocks);
        [lengths().fold(f32::MAX, f32::min), lengths().fold(0.0, f32::max)]
    }

    fn score(&self, patch: &Patch) -> Score {
        let presence = |step: usize| self.presence.of(&patch.row(step));
        let inside = INNER_STEPS.map(presence).sum::<f32>() / INNER_STEPS.len() as f32;
        let around = f32::midpoint(presence(INNER_STEPS.start - 1), presence(INNER_STEPS.end));
        let likenesses = self.kept.iter().map(|kept| (kept, likeness(patch, &kept.patch, &kept.bands)));
        let (nearest, kept_likeness) = likenesses.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a class has an example");
        let mismatch = self.kept.iter().map(|kept| patch.length_mismatch(&kept.patch)).fold(f32::MAX, f32::min);
        let logit =
            BIAS + PRESENCE_WEIGHT * inside + PRESENCE_AROUND_WEIGHT * around + LENGTH_MISMATCH_WEIGHT * mismatch;
        let distance = |likeness: f32| 1.0 - likeness + MIN_DISTANCE;
        let value_with = |rejected_likeness: f32| {
            sigmoid(logit + DISTANCE_RATIO_WEIGHT * (distance(rejected_likeness) / distance(kept_likeness)).ln())
        };
        let rejected = if value_with(CHANCE_LIKENESS) < HOPELESS { &[] } else { &self.rejected[..] };
        let rejected_likeness =
            rejected.iter().map(|other| likeness(patch, other, &nearest.bands)).fold(CHANCE_LIKENESS, f32::max);
        Score { value: value_with(rejected_likeness), class: 0, band_hz: nearest.band_hz }
    }
}
