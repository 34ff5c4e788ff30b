//! Tracks for a library, and broadcasts that play them.

use std::fs;
use std::path::PathBuf;

use super::Scene;
use crate::samples::tune::tune;

pub const RATE_HZ: u32 = 16_000;
pub const UNCHANGED: [f64; 2] = [1.0; 2];

pub fn scene_of(sound: Vec<f32>) -> Scene {
    let mut scene = Scene::silence(RATE_HZ, 0.0);
    scene.samples = sound.into_iter().map(f64::from).collect();
    scene
}

/// Each part is a piece's seed, its seconds, and its tempo and pitch.
pub fn broadcast(parts: &[(u64, [f64; 2], [f64; 2])]) -> Scene {
    scene_of(parts.iter().flat_map(|&(seed, secs, factors)| tune(seed, secs, factors, RATE_HZ)).collect()).noise(
        0.0,
        1e4,
        |_| 0.005,
    )
}

/// A folder of the pieces 1, 2 and 3, as `1.wav` and so on.
pub struct Music(pub tempfile::TempDir);

impl Music {
    pub fn of(secs: f64) -> Self {
        let music = Self(tempfile::tempdir().unwrap());
        fs::create_dir(music.folder()).unwrap();
        (1..=3).for_each(|seed| music.write(&format!("{seed}.wav"), seed, secs));
        music
    }

    pub fn write(&self, name: &str, seed: u64, secs: f64) {
        scene_of(tune(seed, [0.0, secs], UNCHANGED, RATE_HZ)).write(&self.folder().join(name));
    }

    pub fn folder(&self) -> PathBuf {
        self.0.path().join("music")
    }
}
