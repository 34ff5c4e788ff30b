//! Renders part of one run as stereo, at any rate and speed. A run's files are one stream, with no gap between them.

use std::ops::Range;
use std::sync::Arc;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, SincInterpolationType, WindowFunction};

use crate::base::Error;
use crate::isolation::{Isolation, Isolator};
use crate::recording::{ChannelChoice, Reader, Recording};

pub const BLOCK_FRAMES: usize = 512;

pub struct Voice {
    run: usize,
    next_source_frame: u64,
    channel_count: usize,
    chosen_channels: Vec<usize>,
    resampler: Option<Async<f32>>,
    isolator: Option<Isolator>,
    /// The next output frame. It starts below zero by the resampler's delay.
    next_frame: i64,
    /// How many output frames there are in all.
    pub frames: u64,
}

impl Voice {
    /// Prepares to render `source_frames` of a run, with `rate_hz` output frames for each second of the recording.
    pub fn new(
        recording: &Recording,
        run: usize,
        source_frames: Range<u64>,
        channels: &ChannelChoice,
        rate_hz: f64,
    ) -> Self {
        let format = recording.runs()[run].format;
        let ratio = rate_hz / f64::from(format.rate_hz);
        let resampler = (ratio != 1.0).then(|| new_resampler(ratio));
        Self {
            run,
            next_source_frame: source_frames.start,
            channel_count: format.channels,
            chosen_channels: channels.among(format.channels),
            next_frame: -(resampler.as_ref().map_or(0, Resampler::output_delay) as i64),
            frames: ((source_frames.end - source_frames.start) as f64 * ratio).ceil() as u64,
            resampler,
            isolator: None,
        }
    }

    /// The same, but heard through `isolation` if there is one.
    pub fn isolated(self, recording: &Arc<Recording>, isolation: Option<Isolation>) -> Self {
        Self { isolator: isolation.map(|isolation| Isolator::new(recording, self.run, isolation)), ..self }
    }

    pub fn frames_done(&self) -> u64 {
        self.frames.min(self.next_frame.max(0) as u64)
    }

    /// The next stereo frames: at most [`BLOCK_FRAMES`], and perhaps none. `filter` runs at the source's rate.
    ///
    /// What cannot be read is silence, and the first such error goes to `failure`.
    pub fn next_block(
        &mut self,
        reader: &mut Reader<f32>,
        filter: impl FnMut([f32; 2]) -> [f32; 2],
        failure: &mut Option<Error>,
    ) -> Vec<[f32; 2]> {
        let source_frames = self.resampler.as_ref().map_or(BLOCK_FRAMES, Resampler::input_frames_next);
        let mut samples = vec![0.0; source_frames * self.channel_count];
        let outcome = match &mut self.isolator {
            Some(isolator) => isolator.read(self.next_source_frame, &mut samples),
            None => reader.read(self.run, self.next_source_frame, &mut samples),
        };
        if let Err(error) = outcome {
            failure.get_or_insert(error);
        }
        self.next_source_frame += source_frames as u64;
        let mut stereo: Vec<[f32; 2]> = samples
            .chunks_exact(self.channel_count)
            .map(|frame| to_stereo(frame, &self.chosen_channels))
            .map(filter)
            .collect();
        if let Some(resampler) = &mut self.resampler {
            let mut resampled = vec![[0.0; 2]; BLOCK_FRAMES];
            let input = InterleavedSlice::new(stereo.as_flattened(), 2, source_frames).expect("sized above");
            let mut output =
                InterleavedSlice::new_mut(resampled.as_flattened_mut(), 2, BLOCK_FRAMES).expect("sized above");
            resampler.process_into_buffer(&input, &mut output, None).expect("sized as the resampler asked");
            stereo = resampled;
        }
        let numbered = (self.next_frame..self.frames as i64).zip(stereo);
        self.next_frame += BLOCK_FRAMES as i64;
        numbered.filter(|&(number, _)| number >= 0).map(|(_, sound)| sound).collect()
    }
}

fn new_resampler(ratio: f64) -> Async<f32> {
    // When downsampling, the filter must be longer in proportion, or ultrasound would alias into the audible range.
    let taps = ((96.0 / ratio.min(1.0)) as usize).next_multiple_of(32).min(4096);
    let parameters = SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris2)
        .oversampling_factor((8192 / taps).max(4))
        .interpolation(SincInterpolationType::Cubic);
    Async::new_sinc(ratio, 1.0, &parameters, BLOCK_FRAMES, 2, FixedAsync::Output)
        .expect("rates and speeds are positive")
}

/// Mixes a frame's `chosen` channels to stereo. A single channel goes to both sides; more alternate left and right.
pub fn to_stereo(frame: &[f32], chosen: &[usize]) -> [f32; 2] {
    if let [only] = chosen {
        return [frame[*only]; 2];
    }
    let scale = (chosen.len().div_ceil(2).max(1) as f32).sqrt().recip();
    [0, 1].map(|side| scale * chosen.iter().skip(side).step_by(2).map(|&channel| frame[channel]).sum::<f32>())
}
