//! Settings for the time scales that people record at.

use std::sync::LazyLock;

use super::adaptive::DECAY;
use super::chorus::CHORUS;
use super::onset::ONSET;
use super::{DetectorParams, OwnValues, Rule};
use crate::base::Band;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub summary: String,
    pub params: DetectorParams,
}

pub static PRESETS: LazyLock<[Preset; 6]> = LazyLock::new(|| {
    let defaults = DetectorParams::default;
    let time_scale = |window_secs, hop_secs, low_hz, kernel_secs, pad_secs| DetectorParams {
        window_secs,
        hop_secs,
        band: Band::above(low_hz),
        kernel_secs,
        pad_secs,
        ..defaults()
    };
    let decay = |db| OwnValues::default().with(&DECAY, Some(db));
    let presets = [
        ("soundscape", "Whole events of a second or more, with their decays.", defaults()),
        (
            "calls",
            "Single calls of birds, frogs and other animals.",
            DetectorParams { own: decay(55.0), ..time_scale(0.022, 0.005, 250.0, 0.1, 0.2) },
        ),
        (
            "syllables",
            "The notes within a song or call.",
            DetectorParams { shortest_secs: 0.01, own: decay(30.0), ..time_scale(0.006, 0.001, 500.0, 0.005, 0.05) },
        ),
        (
            "bats",
            "Echolocation pulses, without their echoes.",
            DetectorParams { own: decay(10.0), ..time_scale(0.002, 0.00025, 15_000.0, 0.002, 0.02) },
        ),
        (
            "beats",
            "The onsets of drum hits and drops, and the tempo that they keep.",
            DetectorParams {
                gives_tempo: true,
                ..time_scale(0.022, 0.01, 0.0, 0.03, 0.1).with_detector(&ONSET, Rule::default())
            },
        ),
        (
            "chorus",
            "A box in time and frequency for each song or call, where several sound at once.",
            DetectorParams {
                band: Band { low_hz: 250.0, high_hz: 16_000.0 },
                kernel_secs: 0.5,
                pad_secs: 0.2,
                ..defaults().with_detector(&CHORUS, Rule::default())
            },
        ),
    ];
    presets.map(|(name, summary, params)| Preset { name: name.to_owned(), summary: summary.to_owned(), params })
});

impl Preset {
    pub fn built_in(name: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| preset.is_called(name))
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.trim().to_lowercase()
    }

    /// The name to show: capitalised for a built-in preset, and as typed for the user's.
    pub fn label(&self) -> String {
        match Self::built_in(&self.name) {
            Some(_) => self.name[..1].to_uppercase() + &self.name[1..],
            None => self.name.clone(),
        }
    }
}
