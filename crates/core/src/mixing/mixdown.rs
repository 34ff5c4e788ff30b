//! An arrangement's sound, a block at a time. The player and the export both take it from here.

use std::collections::VecDeque;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::Arc;

use super::{Arrangement, BLOCK_FRAMES, Part, Voice};
use crate::base::{Error, Span};
use crate::recording::Reader;

const MAX_IDLE_READERS: usize = 8;

pub struct Mixdown {
    arrangement: Arc<Arrangement>,
    rate_hz: f64,
    /// The output frames still to be rendered, counted from the arrangement's start.
    pub frames: Range<u64>,
    next_part: usize,
    active_parts: Vec<ActivePart>,
    /// Readers of finished parts, for reuse. Each active part has its own, or overlapping parts would make one seek to
    /// and fro.
    idle_readers: Vec<Reader<f32>>,
    /// The first file that could not be read. Silence stands in for it.
    pub failure: Option<Error>,
}

struct ActivePart {
    part: usize,
    reader: Reader<f32>,
    runs: VecDeque<(usize, Range<u64>)>,
    voice: Option<Voice>,
    ready: VecDeque<[f32; 2]>,
}

impl Mixdown {
    /// Prepares to render `span` of the arrangement, with `rate_hz` output frames for each of its seconds.
    pub fn new(arrangement: &Arc<Arrangement>, span: Span, rate_hz: f64) -> Self {
        let frames = (span.start_secs * rate_hz).round() as u64..(span.end_secs * rate_hz).round() as u64;
        Self {
            arrangement: Arc::clone(arrangement),
            rate_hz,
            frames,
            next_part: 0,
            active_parts: Vec::new(),
            idle_readers: Vec::new(),
            failure: None,
        }
    }

    /// The next stereo frames, at most `BLOCK_FRAMES` of them. Empty at the end.
    pub fn next_block(&mut self) -> Vec<[f32; 2]> {
        let block = self.frames.start..self.frames.end.min(self.frames.start + BLOCK_FRAMES as u64);
        let arrangement = Arc::clone(&self.arrangement);
        let rate_hz = self.rate_hz;
        let frames_of =
            |part: &Part| (part.at_secs * rate_hz).round() as u64..(part.end_secs() * rate_hz).round() as u64;
        while let Some(part) = arrangement.parts.get(self.next_part).filter(|part| frames_of(part).start < block.end) {
            if frames_of(part).end > block.start && !part.is_muted {
                self.start_part(part, block.start.saturating_sub(frames_of(part).start));
            }
            self.next_part += 1;
        }
        let mut mix = vec![[0.0; 2]; block.clone().count()];
        for active_part in &mut self.active_parts {
            let part = &arrangement.parts[active_part.part];
            let frames = frames_of(part);
            let [fade_in, fade_out] = part.fades_secs.map(|secs| secs * rate_hz);
            for frame in frames.start.max(block.start)..frames.end.min(block.end) {
                let fade_position =
                    ((frame - frames.start) as f64 / fade_in).min((frames.end - 1 - frame) as f64 / fade_out);
                let fade = if fade_position < 1.0 { (fade_position * FRAC_PI_2).sin() as f32 } else { 1.0 };
                let sound = active_part.next(&arrangement, rate_hz, &mut self.failure);
                let out = &mut mix[(frame - block.start) as usize];
                *out = [0, 1].map(|side| out[side] + sound[side] * part.gains[side] * fade);
            }
        }
        let ended = self
            .active_parts
            .extract_if(.., |active_part| frames_of(&arrangement.parts[active_part.part]).end <= block.end);
        self.idle_readers.extend(ended.map(|active_part| active_part.reader));
        self.idle_readers.drain(..self.idle_readers.len().saturating_sub(MAX_IDLE_READERS));
        self.frames.start = block.end;
        mix
    }

    fn start_part(&mut self, part: &Part, missed_frames: u64) {
        let idle = self.idle_readers.iter().position(|reader| Arc::ptr_eq(reader.recording(), &part.recording));
        let reader = idle.map_or_else(|| Reader::new(Arc::clone(&part.recording)), |at| self.idle_readers.remove(at));
        let source = Span {
            start_secs: part.source.start_secs + missed_frames as f64 / self.rate_hz / part.stretch,
            ..part.source
        };
        let runs = part.recording.frames_in(source).collect();
        self.active_parts.push(ActivePart { part: self.next_part, reader, runs, voice: None, ready: VecDeque::new() });
    }
}

impl ActivePart {
    fn next(&mut self, arrangement: &Arrangement, rate_hz: f64, failure: &mut Option<Error>) -> [f32; 2] {
        loop {
            if let Some(sound) = self.ready.pop_front() {
                return sound;
            }
            match self.voice.as_mut().filter(|voice| voice.frames_done() < voice.frames) {
                Some(voice) => self.ready.extend(voice.next_block(&mut self.reader, |sound| sound, failure)),
                None => {
                    let Some((run, frames)) = self.runs.pop_front() else { return [0.0; 2] };
                    let part = &arrangement.parts[self.part];
                    let voice = Voice::new(&part.recording, run, frames, &arrangement.channels, rate_hz * part.stretch);
                    self.voice = Some(voice.isolated(&part.recording, part.isolation));
                }
            }
        }
    }
}
