//! Stand-ins for the pretrained models, to which each class is a tone.

use std::f32::consts::TAU;
use std::sync::Arc;

use num_complex::Complex32;

use crate::models::{Heard, Label, Model, Models, RATE_HZ, Role, SPEECH, Term, Vocabulary};

pub const HUM_HZ: f64 = 500.0;
pub const WHISTLE_HZ: f64 = 1500.0;
pub const AIRCRAFT_HZ: f64 = 250.0;
pub const SPEECH_HZ: f64 = 900.0;
const STEP_FRAMES: usize = 3200;

struct StandIn {
    tones_hz: Vec<f64>,
    vocabulary: Vocabulary,
}

/// Gives `models`, and all its clones, a stand-in for each role.
pub fn with_stand_ins(models: Models) -> Models {
    let label = |(class, name)| Label { name, classes: vec![class], min_score: 0.3, broader: None };
    let sounds = Vocabulary {
        class_count: 3,
        terms: vec![
            Term::new("hum", vec![0]),
            Term::new("whistle", vec![1]),
            Term { approaches: true, ..Term::new("aircraft", vec![2]) },
        ],
        labels: ["Hum", "Whistle"].into_iter().enumerate().map(label).collect(),
        ..Vocabulary::default()
    };
    let speech = Vocabulary { class_count: 1, terms: vec![Term::new(SPEECH, vec![0])], ..Vocabulary::default() };
    models
        .with(Role::Sounds, Arc::new(StandIn { tones_hz: vec![HUM_HZ, WHISTLE_HZ, AIRCRAFT_HZ], vocabulary: sounds }))
        .with(Role::Speech, Arc::new(StandIn { tones_hz: vec![SPEECH_HZ], vocabulary: speech }))
}

/// The share of the power of `samples` that is at `hz`.
fn share_at(hz: f64, samples: &[f32]) -> f32 {
    let turn = |frame: usize| Complex32::cis(TAU * (frame as f64 * hz / f64::from(RATE_HZ)).fract() as f32);
    let sum: Complex32 = samples.iter().enumerate().map(|(frame, sample)| sample * turn(frame)).sum();
    2.0 * sum.norm_sqr() / samples.len() as f32 / samples.iter().map(|sample| sample * sample).sum::<f32>().max(1e-30)
}

impl Model for StandIn {
    fn version(&self) -> &str {
        "stand-in"
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn window_frames(&self) -> usize {
        4 * STEP_FRAMES
    }

    fn steps_per_window(&self) -> usize {
        4
    }

    fn hear(&self, windows: &[&[f32]]) -> Vec<Heard> {
        let shares = |samples: &[f32]| Vec::from_iter(self.tones_hz.iter().map(|&hz| share_at(hz, samples)));
        let heard = |window: &&[f32]| Heard {
            scores: window.chunks(STEP_FRAMES).flat_map(shares).collect(),
            embedding: shares(window),
        };
        windows.iter().map(heard).collect()
    }
}
