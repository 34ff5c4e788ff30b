//! Two small fitted classifiers. One tells applause, talk and room tone from anything else, which is easier than knowing
//! every kind of music. The other tells a recording of nature from a concert.
//!
//! Neither is given the spectrum's shape, which says more about the microphone and the hall than about the sound.

use std::array::from_fn;

use super::cues::{Cues, Step};
use super::weights::{HIDDEN, MUSIC, NATURE};
use crate::dsp::running::{around, mean_row};
use crate::dsp::statistics::quantile;

pub const INPUT_COUNT: usize = 24;

/// How far under the recording's usual level a step can count.
const LOWEST_LEVEL_DB: f32 = -30.0;

/// A weighted sum.
pub struct Unit<const N: usize> {
    pub bias: f32,
    pub weights: [f32; N],
}

impl<const N: usize> Unit<N> {
    fn of(&self, inputs: &[f32; N]) -> f32 {
        self.bias + self.weights.iter().zip(inputs).map(|(weight, input)| weight * input).sum::<f32>()
    }
}

/// The classifiers' answers for each step, as log-odds.
pub struct LogOdds {
    /// That it is music, and not what lies between songs.
    pub music: Vec<f32>,
    /// That it is nature, and not music. Only its mean over a whole song says anything.
    pub nature: Vec<f32>,
}

impl LogOdds {
    pub fn of(cues: &Cues) -> Self {
        let inputs = inputs_of(cues);
        let music = |at: usize| {
            let near = mean_row(inputs[around(at, 1, inputs.len())].iter().copied());
            MUSIC.of(&HIDDEN.each_ref().map(|unit| unit.of(&near).max(0.0)))
        };
        Self {
            music: (0..inputs.len()).map(music).collect(),
            nature: inputs.iter().map(|row| NATURE.of(row)).collect(),
        }
    }
}

/// What the classifiers are told of each step. Any change here needs new weights: see training/README.md.
pub fn inputs_of(cues: &Cues) -> Vec<[f32; INPUT_COUNT]> {
    let usual_db = quantile(&mut Vec::from_iter(cues.steps.iter().map(|step| step.texture.level_db)), 0.75);
    let of_step = |(step, &rhythm): (&Step, &f32)| {
        let texture = &step.texture;
        let inputs = [
            step.notes.as_flattened(),
            step.onsets.as_flattened(),
            &[rhythm, (texture.level_db - usual_db).max(LOWEST_LEVEL_DB)],
            &texture.roughness,
            &[texture.change, texture.modulation],
        ]
        .concat();
        from_fn(|at| inputs[at])
    };
    cues.steps.iter().zip(&cues.rhythm).map(of_step).collect()
}
