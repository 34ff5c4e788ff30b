//! The audio callback's side. It takes no lock and allocates nothing.
//!
//! Each request to play is a numbered turn. Frames of an earlier turn fade out and are dropped, so a
//! new sound starts at once however much of the old one was queued, and without a click. A turn that
//! carries on from the last waits until it has frames, and then comes in at the same place.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use rtrb::Consumer;

pub const FADE_SECS: f64 = 0.005;
/// A turn that carries on is never this far behind, unless it runs through other times.
const MOST_SKIPPED_SECS: f64 = 0.25;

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
    /// The last that carries on from the turn before it.
    pub carried_turn: AtomicU32,
    /// The last for which the engine has queued what it can.
    pub ready_turn: AtomicU32,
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
        self.turn.fetch_add(1, Release) + 1
    }

    /// The turn before which all is dropped.
    fn due_turn(&self) -> Option<u32> {
        let turn = self.turn.load(Acquire);
        (self.carried_turn.load(Relaxed) != turn || self.ready_turn.load(Acquire) == turn).then_some(turn)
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
    due_turn: u32,
    playing_turn: u32,
    /// The fading end of the last turn. It never outgrows its first capacity.
    tail: VecDeque<[f32; 2]>,
    /// Where the last turn had got to, and how many frames may be left out to get there.
    catching_up: Option<(f64, usize)>,
    most_skipped_frames: usize,
    last: [f32; 2],
    /// What was sounding when the frames ran out; it dies away instead of dropping to zero.
    residue: [f32; 2],
}

impl Mixer {
    pub fn new(frames: Consumer<Frame>, shared: Arc<Shared>, rate_hz: u32) -> Self {
        let (fade_step, volume) =
            (1.0 / (FADE_SECS * f64::from(rate_hz)) as f32, f32::from_bits(shared.volume.load(Relaxed)));
        Self {
            frames,
            shared,
            fade_step,
            fade: 0.0,
            volume,
            due_turn: 0,
            playing_turn: 0,
            tail: VecDeque::with_capacity(fade_step.recip() as usize + 2),
            catching_up: None,
            most_skipped_frames: (MOST_SKIPPED_SECS * f64::from(rate_hz)) as usize,
            last: [0.0; 2],
            residue: [0.0; 2],
        }
    }

    /// Fills a device's interleaved buffer, which will be heard `latency_secs` from now.
    pub fn fill<T>(&mut self, buffer: &mut [T], channels: usize, latency_secs: f64, convert: impl Fn(f32) -> T) {
        if let Some(turn) = self.shared.due_turn().filter(|&turn| turn != self.due_turn) {
            self.make_way_for(turn);
        }
        let volume = f32::from_bits(self.shared.volume.load(Relaxed));
        for out in buffer.chunks_mut(channels) {
            self.volume += (volume - self.volume).clamp(-self.fade_step / 4.0, self.fade_step / 4.0);
            let (sound, tail) = (self.next_sound(), self.tail.pop_front().unwrap_or_default());
            self.residue = self
                .residue
                .map(|sample| if sample.abs() > 1e-6 { sample * (1.0 - 4.0 * self.fade_step) } else { 0.0 });
            let [left, right] =
                [0, 1].map(|side| ((sound[side] + tail[side] + self.residue[side]) * self.volume).clamp(-1.0, 1.0));
            let sides = if channels == 1 { [f32::midpoint(left, right), 0.0] } else { [left, right] };
            for (channel, out) in out.iter_mut().enumerate() {
                *out = convert(sides.get(channel).copied().unwrap_or_default());
            }
        }
        self.shared.latency.store(latency_secs.to_bits(), Relaxed);
        self.shared.callbacks.fetch_add(1, Relaxed);
    }

    fn make_way_for(&mut self, turn: u32) {
        (self.due_turn, self.catching_up) = (turn, None);
        if self.playing_turn >= turn {
            return;
        }
        if self.shared.carried_turn.load(Relaxed) == turn {
            let next = self.frames.peek().ok().filter(|frame| frame.turn == self.playing_turn);
            self.catching_up = next.map(|frame| (frame.secs, self.most_skipped_frames));
        }
        // Where the queue ends early, the last frame is held while it fades.
        let mut sound = self.last.map(|sample| sample / self.fade.max(self.fade_step));
        for at in 0..(self.fade / self.fade_step) as usize {
            if self.frames.peek().is_ok_and(|frame| frame.turn == self.playing_turn) {
                sound = self.frames.pop().map_or(sound, |frame| frame.sound);
            }
            self.fade -= self.fade_step;
            if at == self.tail.len() {
                self.tail.push_back([0.0; 2]);
            }
            self.tail[at] = [0, 1].map(|side| self.tail[at][side] + sound[side] * self.fade);
        }
        (self.fade, self.last) = (0.0, [0.0; 2]);
    }

    fn next_sound(&mut self) -> [f32; 2] {
        let frame = loop {
            match (self.frames.pop(), &mut self.catching_up) {
                (Ok(frame), _) if frame.turn < self.due_turn => {}
                (Ok(frame), Some((secs, left @ 1..))) if frame.secs < *secs && !frame.is_last => *left -= 1,
                (other, _) => break other.ok(),
            }
        };
        self.catching_up = None;
        if frame.is_none_or(|frame| frame.turn != self.playing_turn) {
            self.residue = [0, 1].map(|side| self.residue[side] + self.last[side]);
            (self.fade, self.last) = (0.0, [0.0; 2]);
        }
        let Some(frame) = frame else { return [0.0; 2] };
        self.playing_turn = frame.turn;
        self.fade = (self.fade + self.fade_step).min(1.0);
        self.shared.playhead.store(frame.secs.to_bits(), Relaxed);
        self.shared.heard_turn.store(frame.turn, Release);
        if frame.is_last {
            self.shared.finished_turn.fetch_max(frame.turn, Relaxed);
        }
        self.last = frame.sound.map(|sample| sample * self.fade);
        self.last
    }
}
