//! Turns down float recordings that go over full scale, before the loud part is heard.

use super::mixer::Frame;

/// Sound far over full scale is brought down to this peak, which is no louder than ordinary music.
const CEILING: f32 = 0.5;
const RECOVERY_DB_PER_SEC: f32 = 6.0;

/// A look-ahead limiter, which delays the sound by one block. Sound within full scale passes untouched.
pub struct Limiter {
    recovery_db_per_frame: f32,
    gain: Option<f32>,
    held: Vec<Frame>,
}

impl Limiter {
    pub fn new(rate_hz: u32) -> Self {
        Self { recovery_db_per_frame: RECOVERY_DB_PER_SEC / rate_hz as f32, gain: None, held: Vec::new() }
    }

    /// Takes the next block and gives back the one before it.
    pub fn exchange(&mut self, next: Vec<Frame>) -> Vec<Frame> {
        let mut block = std::mem::replace(&mut self.held, next);
        let safe = safe_gain(&block).min(safe_gain(&self.held));
        let start = self.gain.unwrap_or(safe);
        let end = safe.min(start * 10f32.powf(self.recovery_db_per_frame * block.len() as f32 / 20.0));
        let step = (end - start) / block.len() as f32;
        for (index, frame) in block.iter_mut().enumerate() {
            frame.sound = frame.sound.map(|sample| sample * (start + step * index as f32));
        }
        self.gain = Some(end);
        block
    }
}

fn safe_gain(block: &[Frame]) -> f32 {
    let peak = block.iter().flat_map(|frame| frame.sound).fold(1.0, |peak, sample| sample.abs().max(peak));
    // A lossy decoder's slight overshoot is only just brought under.
    peak.powi(-2).max(CEILING) / peak
}
