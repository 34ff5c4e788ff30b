//! The methods of matching takes, and the match that each of them gives.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr};

use crate::base::Span;
use crate::recording::Recording;

/// How takes are matched and ranked. Project files hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum MatchingMethod {
    #[default]
    #[strum(message = "Checked by waveform")]
    Waveform,
    #[strum(message = "Published, slope filter")]
    Slope,
    #[strum(message = "Published, logistic regression")]
    Learnt,
    #[strum(message = "Published, k-NN")]
    Knn,
    #[strum(message = "Published, SVM")]
    Svm,
    #[strum(message = "Baseline, by neighbours")]
    Neighbours,
}

impl MatchingMethod {
    pub const ALL: [Self; 6] = [Self::Waveform, Self::Slope, Self::Learnt, Self::Knn, Self::Svm, Self::Neighbours];

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }
}

/// Where a take's sound lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TakeSource {
    pub file: usize,
    /// In the file's own time. It is the whole file, unless the recorder was paused.
    pub span: Span,
    /// Which part of a paused file it is, counted from 1.
    pub part: Option<usize>,
}

impl TakeSource {
    /// Such as `phone.wav`, or `phone.wav, part 2`.
    pub fn name(self, recording: &Recording) -> String {
        recording.name_of_file(self.file) + &self.part.map(|part| format!(", part {part}")).unwrap_or_default()
    }
}

/// How much of their overlap two takes agree in.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Coverage {
    /// They agree only in sound that fits as well at another lag, such as a steady beat or a recorder's ticks.
    Repeats,
    /// Too little for a match. They share a repeated passage, or one of them was paused.
    Part,
    Most,
    Whole,
}

/// Two takes that hold the same sound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Match {
    /// The two takes' indices, the lower first.
    #[serde(skip)]
    pub takes: [usize; 2],
    /// Two moments, each as a time in both takes. Two are needed to tell drift.
    pub anchors_secs: [[f64; 2]; 2],
    /// Where two matches disagree, the one with more strength wins.
    pub strength: f32,
    /// How alike the waveforms are, from 0 to 1; for the published method, the landmarks that matched.
    pub agreement: f32,
    pub coverage: Coverage,
    /// By how much it may disagree with the other matches of its group.
    pub tolerance_secs: f64,
}

/// The tolerance of a match between takes whose sound came from one place, such as a stage.
pub const ONE_SOURCE_TOLERANCE_SECS: f64 = 0.02;

impl Match {
    /// What is added to `secs` of the first take to give the same moment in the second.
    pub(super) fn lag_secs_at(&self, secs: f64) -> f64 {
        let [[start_secs, other_start_secs], [end_secs, other_end_secs]] = self.anchors_secs;
        let share = (secs - start_secs) / (end_secs - start_secs).max(1e-9);
        other_start_secs + share * (other_end_secs - other_start_secs) - secs
    }

    /// The same match with each take's times later by its `shifts_secs`.
    pub(super) fn shifted(self, shifts_secs: [f64; 2]) -> Self {
        Self {
            anchors_secs: self.anchors_secs.map(|anchor| [0, 1].map(|side| anchor[side] + shifts_secs[side])),
            ..self
        }
    }

    /// The same match with the lower index first.
    pub(super) fn ordered(self) -> Self {
        if self.takes[0] > self.takes[1] { self.reversed() } else { self }
    }

    pub(super) fn reversed(mut self) -> Self {
        self.takes.reverse();
        self.anchors_secs.iter_mut().for_each(|anchor| anchor.reverse());
        self
    }
}
