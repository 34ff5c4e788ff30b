//! The methods of matching takes, and the match that each of them gives.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr};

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
    #[strum(message = "Published, learnt filter")]
    Learnt,
    #[strum(message = "Baseline, by neighbours")]
    Neighbours,
}

impl MatchingMethod {
    pub const ALL: [Self; 4] = [Self::Waveform, Self::Slope, Self::Learnt, Self::Neighbours];

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }
}

/// Two takes that hold the same sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    /// The two takes' file indices, the lower first.
    pub takes: [usize; 2],
    /// Two moments, each as a time in both takes. Two are needed to tell drift.
    pub anchors_secs: [[f64; 2]; 2],
    /// Where two matches disagree, the one with more strength wins.
    pub strength: f32,
    /// How alike the waveforms are, from 0 to 1; for the published method, the landmarks that matched.
    pub agreement: f32,
}
