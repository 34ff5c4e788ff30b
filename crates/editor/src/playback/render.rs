//! Turns a request into stereo frames at the device's rate.

use std::collections::VecDeque;
use std::ops::Range;

use earmark_core::base::{Error, Span};
use earmark_core::dsp::Fades;
use earmark_core::mixing::{Mixdown, Voice};
use earmark_core::recording::Reader;

use super::PlayRequest;
use super::filter_and_gain::{BandFilter, boost_gain};
use super::limiter::Limiter;
use super::mixer::{FADE_SECS, Frame};

pub struct Renderer {
    pub request: PlayRequest,
    pub generation: u32,
    rate_hz: u32,
    pending: VecDeque<Section>,
    active_section: Option<ActiveSection>,
    /// The gain for a faint sound, or 1. It is computed when the first block is asked for.
    gain: Option<f32>,
    limiter: Limiter,
    pub is_finished: bool,
    /// The first file that could not be read. Silence is played in its place.
    pub failure: Option<Error>,
}

/// A part of a request that is rendered without a break: frames of one run, or a span of the arrangement.
enum Section {
    OfRun(usize, Range<u64>),
    OfArrangement(Span),
}

fn sections(request: &PlayRequest, span: Span) -> VecDeque<Section> {
    match request.arrangement {
        Some(_) => (span.length_secs() > 0.0).then_some(Section::OfArrangement(span)).into_iter().collect(),
        None => request.recording.frames_in(span).map(|(run, frames)| Section::OfRun(run, frames)).collect(),
    }
}

impl Renderer {
    pub fn new(request: PlayRequest, generation: u32, rate_hz: u32) -> Self {
        let pending = sections(&request, Span { start_secs: request.from_secs, ..request.span });
        Self {
            request,
            generation,
            rate_hz,
            pending,
            active_section: None,
            gain: None,
            limiter: Limiter::new(rate_hz),
            is_finished: false,
            failure: None,
        }
    }

    /// The next frames for the ring buffer: at most `BLOCK_FRAMES + 1`, and perhaps none.
    pub fn next_block(&mut self, reader: &mut Reader<f32>, is_looping: bool) -> Vec<Frame> {
        if self.active_section.take_if(|active_section| active_section.frames_done >= active_section.frames).is_some()
            && self.pending.is_empty()
            && is_looping
        {
            self.pending = sections(&self.request, self.request.span);
        }
        if self.active_section.is_none() {
            self.active_section =
                self.pending.pop_front().map(|section| ActiveSection::new(&self.request, section, self.rate_hz));
        }
        let Some(active_section) = &mut self.active_section else {
            self.is_finished = true;
            let mut block = self.limiter.exchange(Vec::new());
            block.push(Frame {
                sound: [0.0; 2],
                secs: self.request.span.end_secs,
                generation: self.generation,
                is_last: true,
            });
            return block;
        };
        let gain = *self
            .gain
            .get_or_insert_with(|| if self.request.is_boosted { boost_gain(&self.request, reader) } else { 1.0 });
        let mut block = active_section.next_block(reader, self.generation, &mut self.failure);
        let span = self.request.span;
        let fades = Fades::fitted(self.request.fades_secs, span.length_secs());
        for frame in &mut block {
            let gain = gain
                * fades.gain([frame.secs - span.start_secs, span.end_secs - frame.secs].map(|secs| secs.max(0.0)))
                    as f32;
            frame.sound = frame.sound.map(|sample| sample * gain);
        }
        self.limiter.exchange(block)
    }
}

enum SectionSound {
    Run(Box<Voice>, BandFilter),
    Arrangement(Mixdown),
}

/// The section that is being played, with a short fade at both ends.
struct ActiveSection {
    source: SectionSound,
    start_secs: f64,
    secs_per_frame: f64,
    /// This and `frames` count frames at the device's rate.
    frames_done: u64,
    frames: u64,
    fade_frames: f32,
}

impl ActiveSection {
    fn new(request: &PlayRequest, section: Section, rate_hz: u32) -> Self {
        let frames_per_sec = f64::from(rate_hz) / request.speed;
        let (start_secs, frames, source) = match section {
            Section::OfRun(run, frames) => {
                let source_run = &request.recording.runs()[run];
                let first = frames.start;
                let voice = Voice::new(&request.recording, run, frames, &request.channels, frames_per_sec);
                let voice = Box::new(voice.isolated(&request.recording, request.isolation));
                (
                    source_run.secs_at(first),
                    voice.frames,
                    SectionSound::Run(voice, BandFilter::new(request.band_hz, source_run.format.rate_hz)),
                )
            }
            Section::OfArrangement(span) => {
                let mixdown =
                    Mixdown::new(request.arrangement.as_ref().expect("it has a stretch"), span, frames_per_sec);
                (span.start_secs, mixdown.frames.end - mixdown.frames.start, SectionSound::Arrangement(mixdown))
            }
        };
        Self {
            source,
            start_secs,
            secs_per_frame: frames_per_sec.recip(),
            frames_done: 0,
            frames,
            fade_frames: (FADE_SECS * f64::from(rate_hz)) as f32,
        }
    }

    fn next_block(&mut self, reader: &mut Reader<f32>, generation: u32, failure: &mut Option<Error>) -> Vec<Frame> {
        let block = match &mut self.source {
            SectionSound::Run(voice, filter) => voice.next_block(reader, |sound| filter.run(sound), failure),
            SectionSound::Arrangement(mixdown) => {
                let block = mixdown.next_block();
                *failure = failure.take().or_else(|| mixdown.failure.take());
                block
            }
        };
        let first = self.frames_done;
        self.frames_done += block.len() as u64;
        let frame = |(number, sound): (u64, [f32; 2])| {
            let fade = (number.min(self.frames - 1 - number) as f32 / self.fade_frames).min(1.0);
            Frame {
                sound: sound.map(|sample| sample * fade),
                secs: self.start_secs + number as f64 * self.secs_per_frame,
                generation,
                is_last: false,
            }
        };
        (first..).zip(block).map(frame).collect()
    }
}
