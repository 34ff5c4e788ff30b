//! The settings of a composition.

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use crate::base::Parameter;

pub const LENGTH: Parameter =
    Parameter { label: "Length", unit: "s", help: "How long the piece is.", range: 1.0..=7200.0, default: 60.0 };
pub const DENSITY: Parameter = Parameter {
    label: "Density",
    unit: "a minute",
    help: "How many sounds come in a minute. Long ones are cut shorter to make room.",
    range: 0.5..=240.0,
    default: 15.0,
};
pub const OVERLAP: Parameter = Parameter {
    label: "Overlap",
    unit: "%",
    help: "How much of a sound the next may cover.",
    range: 0.0..=90.0,
    default: 30.0,
};
pub const SPREAD: Parameter = Parameter {
    label: "Stereo spread",
    unit: "%",
    help: "How far to the left and right sounds are placed.",
    range: 0.0..=100.0,
    default: 60.0,
};
pub const BED_GAIN: Parameter = Parameter {
    label: "Bed level",
    unit: "dB",
    help: "How much louder or quieter the bed is than it was recorded.",
    range: -40.0..=20.0,
    default: 0.0,
};
pub const ISOLATE_HELP: &str = "Takes each sound's own background out, so that only the bed's is heard.";

/// The order of the sounds in a composition. Project files hold these variants' names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    #[default]
    Shuffled,
    Recorded,
    Alike,
    Rising,
}

impl Order {
    pub const ALL: [Self; 4] = [Self::Shuffled, Self::Recorded, Self::Alike, Self::Rising];
    pub const HELP: &str = "By chance, as recorded, each followed by the most alike, or from quiet to loud.";

    pub fn label(self) -> &'static str {
        self.into()
    }
}

/// The settings of a composition. Project files hold these fields' names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CompositionParams {
    pub length_secs: f64,
    pub per_minute: f64,
    pub order: Order,
    pub overlap_percent: f64,
    pub spread_percent: f64,
    pub has_bed: bool,
    pub seed: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub bed_gain_db: f64,
    #[serde(skip_serializing_if = "is_default")]
    pub isolates_sounds: bool,
}

impl Default for CompositionParams {
    fn default() -> Self {
        Self {
            length_secs: LENGTH.default,
            per_minute: DENSITY.default,
            order: Order::default(),
            overlap_percent: OVERLAP.default,
            spread_percent: SPREAD.default,
            has_bed: true,
            seed: 1,
            bed_gain_db: BED_GAIN.default,
            isolates_sounds: false,
        }
    }
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
