//! Settings for the time scales that people record at.

use std::sync::LazyLock;

use super::{PICTURE, Rule, Tuning};
use crate::base::Band;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub summary: String,
    pub tuning: Tuning,
}

pub static PRESETS: LazyLock<[Preset; 5]> = LazyLock::new(|| {
    let plain = Tuning::default;
    let scale = |window_secs, hop_secs, low_hz, kernel_secs, pad_secs| Tuning {
        window_secs,
        hop_secs,
        band: Band::above(low_hz),
        kernel_secs,
        pad_secs,
        ..plain()
    };
    let presets = [
        ("soundscape", "Whole events of a second or more, with their decays.", plain()),
        (
            "calls",
            "Single calls of birds, frogs and other animals.",
            Tuning { decay_db: 55.0, ..scale(0.022, 0.005, 250.0, 0.1, 0.2) },
        ),
        (
            "syllables",
            "The notes within a song or call.",
            Tuning { shortest_secs: 0.01, ..scale(0.004, 0.0005, 500.0, 0.005, 0.05) },
        ),
        (
            "bats",
            "Echolocation pulses, without their echoes.",
            Tuning { decay_db: 10.0, ..scale(0.002, 0.00025, 15_000.0, 0.002, 0.02) },
        ),
        (
            "beats",
            "Drum beats, and the tempo that they keep.",
            Tuning {
                gives_tempo: true,
                threshold: 2.5,
                ..scale(0.022, 0.01, 0.0, 0.1, 0.1).with_detector(&PICTURE, Rule::Deviations)
            },
        ),
    ];
    presets.map(|(name, summary, tuning)| Preset { name: name.to_owned(), summary: summary.to_owned(), tuning })
});

impl Preset {
    pub fn built_in(name: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| preset.is_called(name))
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.trim().to_lowercase()
    }

    /// With a capital, if it is one of ours.
    pub fn label(&self) -> String {
        match Self::built_in(&self.name) {
            Some(_) => self.name[..1].to_uppercase() + &self.name[1..],
            None => self.name.clone(),
        }
    }
}
