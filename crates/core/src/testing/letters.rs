//! Scenes in which a few kinds of sound recur.

use super::Scene;

/// A sound every 4 s from 2 s on: A is a low tone, B a high one, C a burst that dies away, D a rattle.
pub fn scene_of(letters: &str) -> Scene {
    let add = |scene: Scene, (at, letter): (usize, char)| {
        let secs = 2.0 + 4.0 * at as f64;
        let gain = [0.3, 0.1, 0.5][at % 3];
        match letter {
            'A' => scene.tone(secs, secs + 1.0, 500.0, gain),
            'B' => scene.tone(secs, secs + 1.0, 1500.0, gain),
            'C' => scene.noise(secs, secs + 1.0, |since| gain * (-3.0 * since).exp()),
            'D' => scene.noise(secs, secs + 1.0, |since| if (8.0 * since).fract() < 0.2 { gain / 2.0 } else { 0.0 }),
            _ => scene,
        }
    };
    let secs = 4.0 * letters.len() as f64 + 2.0;
    letters.chars().enumerate().fold(Scene::silence(16_000, secs).noise(0.0, secs, |_| 0.002), add)
}
