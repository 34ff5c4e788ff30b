//! The audio callback's side. It takes no lock and allocates nothing.
//!
//! Each request to play is a numbered turn. Frames of an earlier turn fade out and are dropped, so a
//! new sound starts at once however much of the old one was queued, and without a click.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use rtrb::Consumer;

pub const FADE_SECS: f64 = 0.005;

#[derive(Clone, Copy)]
pub struct Frame {
    pub sound: [f32; 2],
    /// Its place in the recording.
    pub secs: f64,
    pub turn: u32,
    pub is_last: bool,
}

#[derive(Default)]
pub struct Shared {
    pub turn: AtomicU32,
    pub finished_turn: AtomicU32,
    pub is_looping: AtomicBool,
    /// The bits of an `f32` gain.
    pub volume: AtomicU32,
    pub callbacks: AtomicU64,
    heard_turn: AtomicU32,
    playhead: AtomicU64,
    latency: AtomicU64,
}

impl Shared {
    pub fn next_turn(&self) -> u32 {
        self.turn.fetch_add(1, Relaxed) + 1
    }

    /// `None` until the device has taken a frame of `turn`.
    pub fn playhead_secs(&self, turn: u32) -> Option<f64> {
        (self.heard_turn.load(Acquire) == turn).then(|| f64::from_bits(self.playhead.load(Relaxed)))
    }

    pub fn latency_secs(&self) -> f64 {
        f64::from_bits(self.latency.load(Relaxed))
    }
}

pub struct Mixer {
    frames: Consumer<Frame>,
    shared: Arc<Shared>,
    fade_step: f32,
    fade: f32,
    volume: f32,
    playing_turn: u32,
    last: [f32; 2],
    /// What was sounding when the frames ran out; it dies away instead of dropping to zero.
    residue: [f32; 2],
}

impl Mixer {
    pub fn new(frames: Consumer<Frame>, shared: Arc<Shared>, rate_hz: u32) -> Self {
        let (fade_step, volume) =
            (1.0 / (FADE_SECS * f64::from(rate_hz)) as f32, f32::from_bits(shared.volume.load(Relaxed)));
        Self { frames, shared, fade_step, fade: 0.0, volume, playing_turn: 0, last: [0.0; 2], residue: [0.0; 2] }
    }

    /// Fills a device's interleaved buffer, which will be heard `latency_secs` from now.
    pub fn fill<T>(&mut self, buffer: &mut [T], channels: usize, latency_secs: f64, convert: impl Fn(f32) -> T) {
        let (turn, volume) = (self.shared.turn.load(Relaxed), f32::from_bits(self.shared.volume.load(Relaxed)));
        for out in buffer.chunks_mut(channels) {
            self.volume += (volume - self.volume).clamp(-self.fade_step / 4.0, self.fade_step / 4.0);
            let sound = self.next_sound(turn);
            self.residue = self
                .residue
                .map(|sample| if sample.abs() > 1e-6 { sample * (1.0 - 4.0 * self.fade_step) } else { 0.0 });
            let [left, right] = [0, 1].map(|side| ((sound[side] + self.residue[side]) * self.volume).clamp(-1.0, 1.0));
            let sides = if channels == 1 { [f32::midpoint(left, right), 0.0] } else { [left, right] };
            for (channel, out) in out.iter_mut().enumerate() {
                *out = convert(sides.get(channel).copied().unwrap_or_default());
            }
        }
        self.shared.latency.store(latency_secs.to_bits(), Relaxed);
        self.shared.callbacks.fetch_add(1, Relaxed);
    }

    fn next_sound(&mut self, turn: u32) -> [f32; 2] {
        let frame = loop {
            match self.frames.pop() {
                Ok(frame) if frame.turn < turn && (self.fade <= 0.0 || frame.turn != self.playing_turn) => {}
                other => break other.ok(),
            }
        };
        if frame.is_none_or(|frame| frame.turn != self.playing_turn) {
            self.residue = [0, 1].map(|side| self.residue[side] + self.last[side]);
            (self.fade, self.last) = (0.0, [0.0; 2]);
        }
        let Some(frame) = frame else { return [0.0; 2] };
        self.playing_turn = frame.turn;
        self.fade = (self.fade + if frame.turn < turn { -self.fade_step } else { self.fade_step }).clamp(0.0, 1.0);
        self.shared.playhead.store(frame.secs.to_bits(), Relaxed);
        self.shared.heard_turn.store(frame.turn, Release);
        if frame.is_last {
            self.shared.finished_turn.fetch_max(frame.turn, Relaxed);
        }
        self.last = frame.sound.map(|sample| sample * self.fade);
        self.last
    }
}
