//! What the user chooses about splitting a concert.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr};

use crate::base::Parameter;

pub const SENSITIVITY: Parameter = Parameter {
    label: "Sensitivity",
    unit: "%",
    help: "Higher splits at shorter gaps and smaller changes.",
    range: 0.0..=100.0,
    default: 50.0,
};
pub const SHORTEST_SONG: Parameter = Parameter {
    label: "Shortest song",
    unit: "s",
    help: "Shorter music joins a neighbour, or is dropped.",
    range: 5.0..=600.0,
    default: 30.0,
};

/// How songs are found: by harmony and rhythm, or by the published method on one of three spectra.
///
/// Project files hold these names, and those of [`SplitSettings`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum SongsMethod {
    #[default]
    #[strum(message = "Harmony and rhythm")]
    Musical,
    #[strum(message = "Published, on the STFT")]
    Stft,
    #[strum(message = "Published, on the mel spectrum")]
    Mel,
    #[strum(message = "Published, on the CQT")]
    Cqt,
}

impl SongsMethod {
    pub const ALL: [Self; 4] = [Self::Musical, Self::Stft, Self::Mel, Self::Cqt];

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }
}

/// Which of the published method's classifiers decides whether a second is in a song.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Classifier {
    #[strum(message = "Silence")]
    Silence,
    #[strum(message = "Rules")]
    Rules,
    #[strum(message = "Anomaly")]
    Anomaly,
    #[default]
    #[strum(message = "Vote")]
    Vote,
}

impl Classifier {
    pub const ALL: [Self; 4] = [Self::Silence, Self::Rules, Self::Anomaly, Self::Vote];
    pub const HELP: &str = "For the published method: one of its three classifiers alone, or the vote of all three.";

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }

    pub fn is_vote(&self) -> bool {
        *self == Self::Vote
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SplitSettings {
    pub sensitivity: f64,
    pub shortest_secs: f64,
    #[serde(skip_serializing_if = "Classifier::is_vote")]
    pub classifier: Classifier,
}

impl Default for SplitSettings {
    fn default() -> Self {
        Self { sensitivity: SENSITIVITY.default, shortest_secs: SHORTEST_SONG.default, classifier: Classifier::Vote }
    }
}

impl SplitSettings {
    /// The sensitivity on a scale from −1 to 1, where 0 is the default.
    pub(super) fn signed_sensitivity(self) -> f32 {
        (SENSITIVITY.clamp(self.sensitivity) / 50.0 - 1.0) as f32
    }
}
