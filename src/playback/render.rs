//! Turns a request into stereo frames at the device's rate.

use std::collections::VecDeque;
use std::ops::Range;

use super::PlayRequest;
use super::focus::{BandFilter, raising_gain};
use super::limiter::Limiter;
use super::mixer::{FADE_SECS, Frame};
use crate::audio::{Mixdown, Reader, Voice};
use crate::base::{Error, Span};

pub struct Rendering {
    pub request: PlayRequest,
    pub turn: u32,
    rate_hz: u32,
    ahead: VecDeque<Stretch>,
    passage: Option<Passage>,
    /// Found when the first block is asked for.
    gain: Option<f32>,
    limiter: Limiter,
    pub is_finished: bool,
    /// The first file that could not be read. Silence is played in its place.
    pub failure: Option<Error>,
}

enum Stretch {
    OfRun(usize, Range<u64>),
    OfArrangement(Span),
}

fn stretches(request: &PlayRequest, span: Span) -> VecDeque<Stretch> {
    match request.arrangement {
        Some(_) => (span.length_secs() > 0.0).then_some(Stretch::OfArrangement(span)).into_iter().collect(),
        None => request.recording.frames_in(span).map(|(run, frames)| Stretch::OfRun(run, frames)).collect(),
    }
}

impl Rendering {
    pub fn new(request: PlayRequest, turn: u32, rate_hz: u32) -> Self {
        let ahead = stretches(&request, Span { start_secs: request.from_secs, ..request.span });
        Self {
            request,
            turn,
            rate_hz,
            ahead,
            passage: None,
            gain: None,
            limiter: Limiter::new(rate_hz),
            is_finished: false,
            failure: None,
        }
    }

    /// At most one more than a voice's block, and perhaps none.
    pub fn next_block(&mut self, reader: &mut Reader<f32>, is_looping: bool) -> Vec<Frame> {
        if self.passage.take_if(|passage| passage.done >= passage.frames).is_some()
            && self.ahead.is_empty()
            && is_looping
        {
            self.ahead = stretches(&self.request, self.request.span);
        }
        if self.passage.is_none() {
            self.passage = self.ahead.pop_front().map(|stretch| Passage::new(&self.request, stretch, self.rate_hz));
        }
        let Some(passage) = &mut self.passage else {
            self.is_finished = true;
            let mut block = self.limiter.exchange(Vec::new());
            block.push(Frame { sound: [0.0; 2], secs: self.request.span.end_secs, turn: self.turn, is_last: true });
            return block;
        };
        let gain = *self
            .gain
            .get_or_insert_with(|| if self.request.is_raised { raising_gain(&self.request, reader) } else { 1.0 });
        let mut block = passage.next_block(reader, self.turn, &mut self.failure);
        block.iter_mut().for_each(|frame| frame.sound = frame.sound.map(|sample| sample * gain));
        self.limiter.exchange(block)
    }
}

enum Source {
    Run(Box<Voice>, BandFilter),
    Arrangement(Mixdown),
}

/// A stretch that is being played, with a short fade at both ends.
struct Passage {
    source: Source,
    start_secs: f64,
    secs_per_frame: f64,
    /// In the device's frames.
    done: u64,
    frames: u64,
    fade_frames: f32,
}

impl Passage {
    fn new(request: &PlayRequest, stretch: Stretch, rate_hz: u32) -> Self {
        let frames_per_sec = f64::from(rate_hz) / request.speed;
        let (start_secs, frames, source) = match stretch {
            Stretch::OfRun(run, frames) => {
                let (own, first) = (&request.recording.runs()[run], frames.start);
                let voice = Box::new(Voice::new(&request.recording, (run, frames), &request.channels, frames_per_sec));
                (
                    own.secs_at(first),
                    voice.frames,
                    Source::Run(voice, BandFilter::new(request.band_hz, own.format.rate_hz)),
                )
            }
            Stretch::OfArrangement(span) => {
                let mixdown =
                    Mixdown::new(request.arrangement.as_ref().expect("it has a stretch"), span, frames_per_sec);
                (span.start_secs, mixdown.frames.end - mixdown.frames.start, Source::Arrangement(mixdown))
            }
        };
        Self {
            source,
            start_secs,
            secs_per_frame: frames_per_sec.recip(),
            done: 0,
            frames,
            fade_frames: (FADE_SECS * f64::from(rate_hz)) as f32,
        }
    }

    fn next_block(&mut self, reader: &mut Reader<f32>, turn: u32, failure: &mut Option<Error>) -> Vec<Frame> {
        let block = match &mut self.source {
            Source::Run(voice, filter) => voice.next_block(reader, |sound| filter.run(sound), failure),
            Source::Arrangement(mixdown) => {
                let block = mixdown.next_block();
                *failure = failure.take().or_else(|| mixdown.failure.take());
                block
            }
        };
        let first = self.done;
        self.done += block.len() as u64;
        let frame = |(number, sound): (u64, [f32; 2])| {
            let fade = (number.min(self.frames - 1 - number) as f32 / self.fade_frames).min(1.0);
            Frame {
                sound: sound.map(|sample| sample * fade),
                secs: self.start_secs + number as f64 * self.secs_per_frame,
                turn,
                is_last: false,
            }
        };
        (first..).zip(block).map(frame).collect()
    }
}
