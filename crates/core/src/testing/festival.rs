//! Performances, and takes of them by different recorders.

use std::f64::consts::TAU;

use super::{Saved, Scene};

/// Four plucked notes a second. The tune is the score's; phases and timing are the performance's own.
pub struct Performance(pub Vec<(f64, [[f64; 2]; 4])>);

impl Performance {
    pub fn new(score: u64, performance: u64) -> Self {
        let mut tune = fastrand::Rng::with_seed(score);
        let mut playing = fastrand::Rng::with_seed(performance);
        let mut note = || 150.0 * (f64::from(tune.u8(..30)) / 12.0).exp2();
        let partials = |hz: f64, playing: &mut fastrand::Rng| {
            std::array::from_fn(|at| {
                [hz * [1.0, 1.26, 1.5, 2.0][at] * (1.0 + 0.004 * playing.f64()), TAU * playing.f64()]
            })
        };
        Self((0..600).map(|_| (0.04 * playing.f64(), partials(note(), &mut playing))).collect())
    }

    /// The seconds from 10 to 20 come again, sample for sample, from 40 on.
    pub fn with_a_chorus(mut self) -> Self {
        self.0.copy_within(40..80, 160);
        self
    }

    /// `drift_ppm` is how fast the recorder's clock runs.
    pub fn take(&self, rate_hz: u32, [start_secs, end_secs]: [f64; 2], drift_ppm: f64, noise_rms: f64) -> Scene {
        let mut scene = Scene::silence(rate_hz, end_secs - start_secs).noise(0.0, end_secs - start_secs, |_| noise_rms);
        for (frame, sample) in scene.samples.iter_mut().enumerate() {
            let beats = 4.0 * (start_secs + frame as f64 / f64::from(rate_hz) / (1.0 + drift_ppm / 1e6));
            let (late_secs, partials) = self.0[beats as usize];
            let secs = beats.fract() / 4.0 - late_secs;
            *sample += 0.1
                * (-12.0 * secs).exp()
                * (500.0 * secs).min(50.0 * (1.0 - beats.fract())).clamp(0.0, 1.0)
                * partials.iter().map(|[hz, phase]| (TAU * hz * secs + phase).sin()).sum::<f64>();
        }
        scene
    }
}

/// A desk, a noisy phone and a clipping one; another performance of the same tune, twice; silence and a blip.
pub fn festival() -> Saved {
    let first = Performance::new(1, 1).with_a_chorus();
    let second = Performance::new(1, 2);
    let mut clipped = first.take(22_050, [32.5, 90.0], -60.0, 0.01);
    clipped.samples.iter_mut().for_each(|sample| *sample = (-4.0 * *sample).clamp(-0.3, 0.3));
    Saved::joined(&[
        ("a phone.wav", &first.take(8000, [0.0, 70.0], 80.0, 0.05)),
        ("b desk.wav", &first.take(16_000, [7.25, 55.0], 0.0, 0.0001)),
        ("c clipped.wav", &clipped),
        ("d other night.wav", &second.take(8000, [0.0, 40.0], 0.0, 0.01)),
        ("e its copy.wav", &second.take(8000, [0.0, 40.0], 0.0, 0.01)),
        ("f silence.wav", &Scene::silence(8000, 20.0)),
        ("g blip.wav", &Scene::bed(44_100, 0.01)),
    ])
}
