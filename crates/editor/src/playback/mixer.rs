//! The audio callback's side. It takes no lock and allocates nothing.
//!
//! Each request to play has a generation number. Frames of an earlier generation fade out and are dropped, so a new
//! sound starts at once however much of the old one was queued, and without a click. A generation that continues the
//! previous one waits until it has frames, and then comes in at the same place.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use rtrb::Consumer;

pub const FADE_SECS: f64 = 0.005;
/// The most that a continuing generation skips to catch up. It is never this far behind, unless it plays other times.
const MAX_SKIPPED_SECS: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Frame {
    pub sound: [f32; 2],
    /// Its time in the recording or arrangement.
    pub secs: f64,
    pub generation: u32,
    pub is_last: bool,
}

/// What the player, the engine and the audio callback tell one another.
#[derive(Default)]
pub struct SharedState {
    /// The latest generation. Playing and stopping each raise it.
    pub generation: AtomicU32,
    /// The latest generation that has played to its end, or that found no device.
    pub finished_generation: AtomicU32,
    /// The latest generation that continues the one before it.
    pub continuing_generation: AtomicU32,
    /// The latest generation for which the engine has queued all that it can.
    pub ready_generation: AtomicU32,
    pub is_looping: AtomicBool,
    /// The bits of an `f32` gain.
    pub volume: AtomicU32,
    pub callbacks: AtomicU64,
    /// The generation that `playhead` belongs to.
    heard_generation: AtomicU32,
    /// The bits of an `f64`: the time in seconds of the last frame given to the device.
    playhead: AtomicU64,
    /// The bits of an `f64`: the device's latency in seconds.
    latency: AtomicU64,
    /// The bits of two `f32`s: the highest sample on each side since they were last taken, before the volume.
    peaks: [AtomicU32; 2],
}

impl SharedState {
    pub fn next_generation(&self) -> u32 {
        self.generation.fetch_add(1, Release) + 1
    }

    /// The generation to play; earlier frames are dropped. `None` while a continuing generation still has no frames
    /// queued.
    fn current_generation(&self) -> Option<u32> {
        let generation = self.generation.load(Acquire);
        (self.continuing_generation.load(Relaxed) != generation || self.ready_generation.load(Acquire) == generation)
            .then_some(generation)
    }

    /// The time of the last frame given to the device, or `None` until it has taken a frame of `generation`.
    pub fn playhead_secs(&self, generation: u32) -> Option<f64> {
        (self.heard_generation.load(Acquire) == generation).then(|| f64::from_bits(self.playhead.load(Relaxed)))
    }

    /// The highest sample on the left and on the right since the last call, whatever the volume.
    pub fn take_peaks(&self) -> [f32; 2] {
        self.peaks.each_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    pub fn latency_secs(&self) -> f64 {
        f64::from_bits(self.latency.load(Relaxed))
    }
}

pub struct Mixer {
    frames: Consumer<Frame>,
    shared: Arc<SharedState>,
    fade_step: f32,
    fade: f32,
    volume: f32,
    current_generation: u32,
    playing_generation: u32,
    /// The fade-out of the previous generation. It never outgrows its first capacity, so it never allocates.
    tail: VecDeque<[f32; 2]>,
    /// The time in seconds that the previous generation had reached, and how many frames may be skipped to get there.
    catching_up: Option<(f64, usize)>,
    max_skipped_frames: usize,
    last_sound: [f32; 2],
    /// What was sounding when the frames ran out; it dies away instead of dropping to zero.
    residue: [f32; 2],
}

impl Mixer {
    pub fn new(frames: Consumer<Frame>, shared: Arc<SharedState>, rate_hz: u32) -> Self {
        let fade_step = 1.0 / (FADE_SECS * f64::from(rate_hz)) as f32;
        let volume = f32::from_bits(shared.volume.load(Relaxed));
        Self {
            frames,
            shared,
            fade_step,
            fade: 0.0,
            volume,
            current_generation: 0,
            playing_generation: 0,
            tail: VecDeque::with_capacity(fade_step.recip() as usize + 2),
            catching_up: None,
            max_skipped_frames: (MAX_SKIPPED_SECS * f64::from(rate_hz)) as usize,
            last_sound: [0.0; 2],
            residue: [0.0; 2],
        }
    }

    /// Fills a device's interleaved buffer, which will be heard `latency_secs` from now.
    pub fn fill<T>(&mut self, buffer: &mut [T], channels: usize, latency_secs: f64, convert: impl Fn(f32) -> T) {
        if let Some(generation) =
            self.shared.current_generation().filter(|&generation| generation != self.current_generation)
        {
            self.switch_generation(generation);
        }
        let volume = f32::from_bits(self.shared.volume.load(Relaxed));
        let mut peaks = [0f32; 2];
        for out in buffer.chunks_mut(channels) {
            self.volume += (volume - self.volume).clamp(-self.fade_step / 4.0, self.fade_step / 4.0);
            let sound = self.next_sound();
            peaks = [0, 1].map(|side| peaks[side].max(sound[side].abs()));
            let tail = self.tail.pop_front().unwrap_or_default();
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
        for (shared, peak) in self.shared.peaks.iter().zip(peaks) {
            // The bits of floats that are not negative are in the same order as the floats.
            shared.fetch_max(peak.to_bits(), Relaxed);
        }
        self.shared.latency.store(latency_secs.to_bits(), Relaxed);
        self.shared.callbacks.fetch_add(1, Relaxed);
    }

    /// Makes `generation` the current one, and moves a fade-out of what is playing into `tail`.
    fn switch_generation(&mut self, generation: u32) {
        self.current_generation = generation;
        self.catching_up = None;
        if self.playing_generation >= generation {
            return;
        }
        if self.shared.continuing_generation.load(Relaxed) == generation {
            let next = self.frames.peek().ok().filter(|frame| frame.generation == self.playing_generation);
            self.catching_up = next.map(|frame| (frame.secs, self.max_skipped_frames));
        }
        // Where the queue ends early, the last frame is held while it fades.
        let mut sound = self.last_sound.map(|sample| sample / self.fade.max(self.fade_step));
        for at in 0..(self.fade / self.fade_step) as usize {
            if self.frames.peek().is_ok_and(|frame| frame.generation == self.playing_generation) {
                sound = self.frames.pop().map_or(sound, |frame| frame.sound);
            }
            self.fade -= self.fade_step;
            if at == self.tail.len() {
                self.tail.push_back([0.0; 2]);
            }
            self.tail[at] = [0, 1].map(|side| self.tail[at][side] + sound[side] * self.fade);
        }
        self.fade = 0.0;
        self.last_sound = [0.0; 2];
    }

    fn next_sound(&mut self) -> [f32; 2] {
        let frame = loop {
            match (self.frames.pop(), &mut self.catching_up) {
                (Ok(frame), _) if frame.generation < self.current_generation => {}
                (Ok(frame), Some((secs, left @ 1..))) if frame.secs < *secs && !frame.is_last => *left -= 1,
                (other, _) => break other.ok(),
            }
        };
        self.catching_up = None;
        if frame.is_none_or(|frame| frame.generation != self.playing_generation) {
            self.residue = [0, 1].map(|side| self.residue[side] + self.last_sound[side]);
            self.fade = 0.0;
            self.last_sound = [0.0; 2];
        }
        let Some(frame) = frame else { return [0.0; 2] };
        self.playing_generation = frame.generation;
        self.fade = (self.fade + self.fade_step).min(1.0);
        self.shared.playhead.store(frame.secs.to_bits(), Relaxed);
        self.shared.heard_generation.store(frame.generation, Release);
        if frame.is_last {
            self.shared.finished_generation.fetch_max(frame.generation, Relaxed);
        }
        self.last_sound = frame.sound.map(|sample| sample * self.fade);
        self.last_sound
    }
}
