//! Proposes a label for a sound or a group: the user's own on a like sound, or else a pretrained model's.

use std::sync::Arc;

use super::{Embedded, Embedder, Embedding};
use crate::analysis::ReadProblems;
use crate::base::{Progress, Region, Result};
use crate::models::Model;

/// A user's label is proposed for a sound that is closer than this to one that has it.
const FARTHEST_LABELLED: f32 = 0.75 * Embedding::SAME_KIND;
/// Of more labelled sounds than this, an even sample is used.
const MAX_LABELLED: usize = 500;

pub struct Proposer {
    labelled: Vec<(Embedding, String)>,
    model: Option<Arc<dyn Model>>,
}

impl Proposer {
    /// `labelled` are the sounds that the user has labelled, in order of time.
    pub fn new(
        embedder: &Embedder,
        labelled: &[(Region, String)],
        progress: &Progress,
    ) -> Result<(Self, ReadProblems)> {
        let sample = labelled.iter().step_by(labelled.len().div_ceil(MAX_LABELLED).max(1));
        let (regions, labels): (Vec<Region>, Vec<String>) = sample.cloned().unzip();
        let (embedded, problems) = embedder.embed(&regions, progress)?;
        let labelled = embedded.into_iter().map(|sound| sound.embedding).zip(labels).collect();
        Ok((Self { labelled, model: embedder.model().cloned() }, problems))
    }

    /// Whether it has anything to propose: a model, or a label of the user's.
    pub fn has_labels(&self) -> bool {
        self.model.is_some() || !self.labelled.is_empty()
    }

    /// The label for one sound, or for all those of a group.
    pub fn label_for(&self, sounds: &[Embedded]) -> Option<String> {
        self.of_user(sounds).or_else(|| self.of_model(sounds)).map(str::to_owned)
    }

    /// The label that at least half of `sounds` are nearest to.
    fn of_user(&self, sounds: &[Embedded]) -> Option<&str> {
        let nearest_label = |sound: &Embedded| {
            let distances =
                self.labelled.iter().map(|(other, label)| (sound.embedding.distance(other), label.as_str()));
            Some(distances.filter(|(distance, _)| *distance < FARTHEST_LABELLED).min_by(|a, b| a.0.total_cmp(&b.0))?.1)
        };
        let mut votes = Vec::from_iter(sounds.iter().filter_map(nearest_label));
        votes.sort_unstable();
        let commonest = votes.chunk_by(|a, b| a == b).max_by_key(|same| same.len())?;
        (2 * commonest.len() >= sounds.len()).then_some(commonest[0])
    }

    fn of_model(&self, sounds: &[Embedded]) -> Option<&str> {
        let vocabulary = self.model.as_ref()?.vocabulary();
        let mut means = vec![0.0; vocabulary.class_count];
        for scores in sounds.iter().filter_map(|sound| sound.scores.as_deref()) {
            means
                .iter_mut()
                .zip(scores)
                .for_each(|(mean, &score)| *mean += f32::from(score) / 255.0 / sounds.len() as f32);
        }
        vocabulary.label_for(&means)
    }
}
