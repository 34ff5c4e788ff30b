//! The options for writing clips. With the defaults, a clip holds the source's samples unchanged.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr};

use super::names::NamePattern;
use crate::base::Parameter;

pub const FADE: Parameter = Parameter {
    label: "Fades",
    unit: "s",
    help: "Fades each clip in and out over this long.",
    range: 0.001..=10.0,
    default: 0.02,
};
pub const PEAK: Parameter = Parameter {
    label: "Normalise",
    unit: "dB",
    help: "Brings each clip's highest sample to this level, counted from full scale.",
    range: -60.0..=0.0,
    default: -1.0,
};
pub const RATE: Parameter = Parameter {
    label: "Sample rate",
    unit: "Hz",
    help: "Resamples each clip to this rate.",
    range: 4000.0..=768_000.0,
    default: 48_000.0,
};
pub const IN_BAND_HELP: &str = "Filters each clip to its segment's band, which takes out the sounds over and under it.";
pub const GAP: Parameter = Parameter {
    label: "One file, with gaps",
    unit: "s",
    help: "Joins the clips into one file, with this much silence between them.",
    range: 0.0..=60.0,
    default: 0.5,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum ClipFormat {
    #[default]
    #[strum(message = "WAV")]
    Wav,
    #[strum(message = "FLAC")]
    Flac,
}

impl ClipFormat {
    pub const ALL: [Self; 2] = [Self::Wav, Self::Flac];

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }

    pub fn extension(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ClipOptions {
    pub format: ClipFormat,
    pub fade_secs: Option<f64>,
    pub peak_db: Option<f64>,
    pub rate_hz: Option<u32>,
    pub names: NamePattern,
    /// With a gap, each recording's clips go into one file.
    pub gap_secs: Option<f64>,
    pub has_manifest: bool,
    pub is_in_band: bool,
}

impl ClipOptions {
    /// Clamps each value to its range, for options that were read from a file.
    pub fn within_limits(self) -> Self {
        Self {
            fade_secs: self.fade_secs.map(|secs| FADE.clamp(secs)),
            peak_db: self.peak_db.map(|db| PEAK.clamp(db)),
            rate_hz: self.rate_hz.map(|hz| RATE.clamp(hz.into()) as u32),
            gap_secs: self.gap_secs.map(|secs| GAP.clamp(secs)),
            ..self
        }
    }
}
