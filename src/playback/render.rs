//! Turns a request into stereo frames at the device's rate.

use std::collections::VecDeque;
use std::ops::Range;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, SincInterpolationType, WindowFunction};

use super::Request;
use super::focus::{BandFilter, raising_gain};
use super::limiter::Limiter;
use super::mixer::{FADE_SECS, Frame};
use crate::audio::Reader;
use crate::base::{Error, Span};

pub const BLOCK_FRAMES: usize = 512;

pub struct Rendering {
    pub request: Request,
    pub turn: u32,
    rate_hz: u32,
    /// The stretches of each run that are still to be played.
    ahead: VecDeque<(usize, Range<u64>)>,
    passage: Option<Passage>,
    /// Found when the first block is asked for.
    gain: Option<f32>,
    limiter: Limiter,
    pub is_finished: bool,
    /// The first file that could not be read. Silence is played in its place.
    pub failure: Option<Error>,
}

impl Rendering {
    pub fn new(request: Request, turn: u32, rate_hz: u32) -> Self {
        let ahead = request.recording.frames_in(Span { start_secs: request.from_secs, ..request.span }).collect();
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

    /// At most one more than [`BLOCK_FRAMES`], and perhaps none.
    pub fn next_block(&mut self, reader: &mut Reader<f32>, is_looping: bool) -> Vec<Frame> {
        if self.passage.take_if(|passage| passage.next_frame >= passage.frames).is_some()
            && self.ahead.is_empty()
            && is_looping
        {
            self.ahead.extend(self.request.recording.frames_in(self.request.span));
        }
        if self.passage.is_none() {
            self.passage =
                self.ahead.pop_front().map(|(run, frames)| Passage::new(&self.request, run, frames, self.rate_hz));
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

/// Part of one run. Its files are one stream to the resampler, so there is no gap between them.
struct Passage {
    run: usize,
    next_source_frame: u64,
    channel_count: usize,
    chosen_channels: Vec<usize>,
    filter: BandFilter,
    resampler: Option<Async<f32>>,
    start_secs: f64,
    secs_per_frame: f64,
    /// In the device's frames. It starts below zero by the resampler's delay.
    next_frame: i64,
    frames: i64,
    fade_frames: f32,
}

impl Passage {
    fn new(request: &Request, run: usize, source_frames: Range<u64>, rate_hz: u32) -> Self {
        let own = &request.recording.runs()[run];
        let ratio = f64::from(rate_hz) / (f64::from(own.format.rate_hz) * request.speed);
        let resampler = (ratio != 1.0).then(|| new_resampler(ratio));
        Self {
            run,
            next_source_frame: source_frames.start,
            channel_count: own.format.channels,
            chosen_channels: request.channels.among(own.format.channels),
            filter: BandFilter::new(request.band_hz, own.format.rate_hz),
            start_secs: own.secs_at(source_frames.start),
            secs_per_frame: request.speed / f64::from(rate_hz),
            next_frame: -(resampler.as_ref().map_or(0, Resampler::output_delay) as i64),
            frames: ((source_frames.end - source_frames.start) as f64 * ratio).ceil() as i64,
            fade_frames: (FADE_SECS * f64::from(rate_hz)) as f32,
            resampler,
        }
    }

    fn next_block(&mut self, reader: &mut Reader<f32>, turn: u32, failure: &mut Option<Error>) -> Vec<Frame> {
        let source_frames = self.resampler.as_ref().map_or(BLOCK_FRAMES, Resampler::input_frames_next);
        let mut samples = vec![0.0; source_frames * self.channel_count];
        if let Err(error) = reader.read(self.run, self.next_source_frame, &mut samples) {
            failure.get_or_insert(error);
        }
        self.next_source_frame += source_frames as u64;
        let mut stereo: Vec<[f32; 2]> = samples
            .chunks_exact(self.channel_count)
            .map(|frame| self.filter.run(to_stereo(frame, &self.chosen_channels)))
            .collect();
        if let Some(resampler) = &mut self.resampler {
            let mut resampled = vec![[0.0; 2]; BLOCK_FRAMES];
            let input = InterleavedSlice::new(stereo.as_flattened(), 2, source_frames).expect("sized above");
            let mut output =
                InterleavedSlice::new_mut(resampled.as_flattened_mut(), 2, BLOCK_FRAMES).expect("sized above");
            resampler.process_into_buffer(&input, &mut output, None).expect("sized as the resampler asked");
            stereo = resampled;
        }
        let numbered = (self.next_frame..self.frames).zip(stereo).filter(|&(number, _)| number >= 0);
        self.next_frame += BLOCK_FRAMES as i64;
        let frame = |(number, sound): (i64, [f32; 2])| {
            let fade = (number.min(self.frames - 1 - number) as f32 / self.fade_frames).min(1.0);
            Frame {
                sound: sound.map(|sample| sample * fade),
                secs: self.start_secs + number as f64 * self.secs_per_frame,
                turn,
                is_last: false,
            }
        };
        numbered.map(frame).collect()
    }
}

fn new_resampler(ratio: f64) -> Async<f32> {
    // Going down, the filter must be longer in proportion, or ultrasound would fold into hearing.
    let taps = ((96.0 / ratio.min(1.0)) as usize).next_multiple_of(32).min(4096);
    let parameters = SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris2)
        .oversampling_factor((8192 / taps).max(4))
        .interpolation(SincInterpolationType::Cubic);
    Async::new_sinc(ratio, 1.0, &parameters, BLOCK_FRAMES, 2, FixedAsync::Output)
        .expect("rates and speeds are positive")
}

/// One channel goes to both ears; more go left and right in turn.
pub fn to_stereo(frame: &[f32], chosen: &[usize]) -> [f32; 2] {
    if let [only] = chosen {
        return [frame[*only]; 2];
    }
    let scale = (chosen.len().div_ceil(2).max(1) as f32).sqrt().recip();
    [0, 1].map(|side| scale * chosen.iter().skip(side).step_by(2).map(|&channel| frame[channel]).sum::<f32>())
}
