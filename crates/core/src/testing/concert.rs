//! Concerts staged from plucked chords, drums and applause.

use std::f64::consts::TAU;

use super::Scene;

pub const RATE_HZ: u32 = 8000;

/// A stage with a quiet crowd on it.
pub struct Stage(pub Scene);

impl Stage {
    pub fn new(secs: f64) -> Self {
        Self(Scene::silence(RATE_HZ, secs).noise(0.0, secs, |_| 0.004))
    }

    /// Three chords in turn over `root_hz`, each plucked on four beats.
    pub fn song(mut self, [start_secs, end_secs]: [f64; 2], root_hz: f64, beat_secs: f64, level: f64) -> Self {
        let [first, end] = [start_secs, end_secs].map(|secs| (secs * f64::from(RATE_HZ)) as usize);
        for (frame, sample) in self.0.samples[first..end].iter_mut().enumerate() {
            let secs = frame as f64 / f64::from(RATE_HZ);
            let beats = secs / beat_secs;
            let note = |hz: f64| (TAU * hz * secs).sin();
            let bass_hz = root_hz * [1.0, 4.0 / 3.0, 1.5][(beats / 4.0) as usize % 3];
            *sample += level
                * (-2.0 * beats.fract()).exp()
                * [1.0, 1.25, 1.5, 2.0, 3.0, 5.0].map(|ratio| note(bass_hz * ratio)).iter().sum::<f64>();
        }
        self
    }

    pub fn drums(self, [start_secs, end_secs]: [f64; 2]) -> Self {
        Self(self.0.noise(start_secs, end_secs, |secs| 0.2 * (-12.0 * (secs / 0.4).fract()).exp()))
    }

    /// A band of noise whose middle wanders around 600 Hz. It has neither notes nor a beat.
    pub fn noise_music(mut self, [start_secs, end_secs]: [f64; 2]) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let [mut low, mut band] = [0.0; 2];
        for frame in (start_secs * f64::from(RATE_HZ)) as usize..(end_secs * f64::from(RATE_HZ)) as usize {
            let secs = frame as f64 / f64::from(RATE_HZ);
            let step = TAU * (600.0 + 250.0 * (0.4 * secs).sin()) / f64::from(RATE_HZ);
            low += step * band;
            band += step * (random.f64() - 0.5 - low - 0.2 * band);
            self.0.samples[frame] += 0.3 * band;
        }
        self
    }

    /// Six people, each of whom claps about four times a second, never quite in time.
    pub fn applause(self, [start_secs, end_secs]: [f64; 2], level: f64) -> Self {
        let clap = |person: u64, secs: f64| {
            let claps = secs * (3.3 + 0.31 * person as f64);
            let since = claps.fract() - 0.6 * fastrand::Rng::with_seed(1000 * claps as u64 + person).f64();
            if since < 0.0 { 0.0 } else { (-30.0 * since).exp() }
        };
        Self(self.0.noise(start_secs, end_secs, |secs| {
            level * (0.4 + 2.0 * (0..6).map(|person| clap(person, secs)).sum::<f64>())
        }))
    }
}

/// A loud song, a ballad that is quieter than the applause, and one with a drum solo and a pause.
pub fn three_songs() -> Scene {
    let stage = Stage::new(270.0).song([10.0, 60.0], 110.0, 0.5, 0.1).applause([60.0, 72.0], 0.15);
    let stage = stage.song([80.0, 130.0], 196.0, 1.1, 0.01).applause([130.0, 140.0], 0.15);
    let stage = stage.song([150.0, 170.0], 147.0, 0.4, 0.1).drums([170.0, 185.0]).song([185.0, 215.0], 147.0, 0.4, 0.1);
    stage.song([220.0, 255.0], 147.0, 0.4, 0.1).applause([255.0, 265.0], 0.15).0
}
