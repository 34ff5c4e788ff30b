//! Gives the spectrum at any moment of a recording, cheaply when the moments come in order.

use std::ops::Range;
use std::sync::Arc;

use super::AnalysisSettings;
use crate::base::frame_priority::give_way;
use crate::base::{Error, Span};
use crate::dsp::bands::BandLayout;
use crate::dsp::decibels::larger;
use crate::dsp::{PowerSpectrum, vectorised, window_frames};
use crate::recording::{Reader, Recording};

/// How far to read ahead: enough for few system calls, and little enough to stay in the processor's cache.
const BLOCK_SAMPLES: usize = 1 << 15;

/// What went wrong in reading. In both cases silence replaced the audio, and the work went on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadProblems {
    /// Damaged stretches.
    pub warnings: Vec<Error>,
    /// Files that could no longer be read.
    pub failures: Vec<Error>,
}

impl ReadProblems {
    pub fn is_empty(&self) -> bool {
        self.warnings.is_empty() && self.failures.is_empty()
    }

    /// The failures, and then the warnings.
    pub fn all(&self) -> impl Iterator<Item = &Error> {
        self.failures.iter().chain(&self.warnings)
    }

    /// The warnings, or the first failure if there was one. For work whose partial result is of no use.
    pub fn into_warnings(self) -> Result<Vec<Error>, Error> {
        self.failures.into_iter().next().map_or(Ok(self.warnings), Err)
    }

    /// Adds the problems of `other` that are not yet listed.
    pub fn absorb(&mut self, other: Self) {
        for (problems, other) in [(&mut self.warnings, other.warnings), (&mut self.failures, other.failures)] {
            other.into_iter().for_each(|problem| add_once(problems, problem));
        }
    }
}

fn add_once(problems: &mut Vec<Error>, problem: Error) {
    if !problems.contains(&problem) {
        problems.push(problem);
    }
}

pub struct Scanner {
    reader: Reader<f32>,
    /// Its window and hop are not used, since each frame is asked for with its own.
    settings: AnalysisSettings,
    transform: Option<Transform>,
    /// The interleaved samples of the frames `buffered` of run `run`.
    samples: Vec<f32>,
    run: usize,
    buffered: Range<u64>,
    failures: Vec<Error>,
}

struct Transform {
    /// Sample rate in Hz, channel count and window length in seconds. A change in any of them needs a new transform.
    key: (u32, usize, f64),
    spectrum: PowerSpectrum,
    layout: BandLayout,
    chosen_channels: Vec<usize>,
}

/// One frame of the short-time Fourier transform, with the samples of the time step that it stands for.
pub struct StftFrame<'a> {
    /// The power in each bin, from 0 Hz to `top_hz`.
    pub power: &'a [f32],
    pub top_hz: f64,
    pub layout: &'a BandLayout,
    step_samples: &'a [f32],
    channel_count: usize,
    chosen_channels: &'a [usize],
}

impl Scanner {
    pub fn new(recording: Arc<Recording>, settings: AnalysisSettings) -> Self {
        Self {
            reader: Reader::new(recording),
            settings,
            transform: None,
            samples: Vec::new(),
            run: 0,
            buffered: 0..0,
            failures: Vec::new(),
        }
    }

    /// The STFT frame whose window is centred on `step`. At the ends of a run the window moves inward instead of being
    /// padded with silence, whose edge would look like a sound.
    pub fn stft_frame(&mut self, step: Span, window_secs: f64) -> StftFrame<'_> {
        give_way();
        let recording = self.reader.recording();
        let index = recording.run_index_at(step.middle_secs());
        let run = &recording.runs()[index];
        let format = run.format;
        let run_frames = run.frames;
        let [first, middle, last] = [step.start_secs, step.middle_secs(), step.end_secs].map(|secs| run.frame_at(secs));
        let key = (format.rate_hz, format.channels, window_secs);
        self.transform.take_if(|transform| transform.key != key);
        let frames = self.transform.get_or_insert_with(|| Transform::new(key, &self.settings)).spectrum.frames() as u64;
        let start = middle.saturating_sub(frames / 2).min(run_frames.saturating_sub(frames));
        self.fill_buffer(index, start..start + frames, format.channels);

        let samples = |frames: Range<u64>| {
            &self.samples[(frames.start - self.buffered.start) as usize * format.channels
                ..(frames.end - self.buffered.start) as usize * format.channels]
        };
        // The extra sample keeps the waveform joined up where a column is narrower than a sample.
        let step_frames = first.clamp(start, start + frames - 1)..(last + 1).clamp(start + 1, start + frames);
        let Transform { spectrum, layout, chosen_channels, .. } = self.transform.as_mut().expect("made above");
        StftFrame {
            power: spectrum.of(samples(start..start + frames)),
            top_hz: f64::from(format.rate_hz) / 2.0,
            layout,
            step_samples: samples(step_frames),
            channel_count: format.channels,
            chosen_channels,
        }
    }

    /// What has gone wrong since the last call.
    pub fn take_problems(&mut self) -> ReadProblems {
        let problems =
            ReadProblems { warnings: self.reader.take_warnings(), failures: std::mem::take(&mut self.failures) };
        if !problems.is_empty() {
            // Drop the substituted silence, so that the next caller reads that audio again and gets the problem too.
            self.buffered = 0..0;
        }
        problems
    }

    fn fill_buffer(&mut self, run: usize, frames: Range<u64>, channels: usize) {
        let is_sequential = run == self.run && self.buffered.contains(&frames.start);
        if is_sequential && frames.end <= self.buffered.end {
            return;
        }
        // After a jump only the window is read, since the next call may jump again.
        let (kept_frames, ahead_frames) =
            if is_sequential { (self.buffered.end - frames.start, (BLOCK_SAMPLES / channels) as u64) } else { (0, 0) };
        let buffered = frames.start..frames.end + ahead_frames;
        let kept = kept_frames as usize * channels;
        let len = (buffered.end - buffered.start) as usize * channels;
        if is_sequential {
            let from = (frames.start - self.buffered.start) as usize * channels;
            self.samples.copy_within(from..from + kept, 0);
        }
        self.samples.resize(self.samples.len().max(len), 0.0);
        if let Err(failure) = self.reader.read(run, buffered.start + kept_frames, &mut self.samples[kept..len]) {
            add_once(&mut self.failures, failure);
        }
        self.run = run;
        self.buffered = buffered;
    }
}

impl Transform {
    fn new(key @ (rate_hz, channel_count, window_secs): (u32, usize, f64), settings: &AnalysisSettings) -> Self {
        let chosen_channels = settings.channels.among(channel_count);
        let spectrum = PowerSpectrum::new(window_frames(window_secs, rate_hz), channel_count, chosen_channels.clone());
        Self {
            key,
            layout: AnalysisSettings { window_secs, ..settings.clone() }.layout(rate_hz),
            spectrum,
            chosen_channels,
        }
    }
}

impl StftFrame<'_> {
    /// The lowest and highest sample of the step, over the chosen channels.
    pub fn extremes(&self) -> [f32; 2] {
        if self.chosen_channels.len() == self.channel_count {
            return extremes(self.step_samples);
        }
        let frames = self.step_samples.chunks_exact(self.channel_count);
        let chosen = frames.flat_map(|frame| self.chosen_channels.iter().map(|&channel| [frame[channel]; 2]));
        chosen.reduce(merge_extremes).unwrap_or_default()
    }
}

/// The `[lowest, highest]` pair that covers both pairs.
#[inline(always)]
pub fn merge_extremes([low, high]: [f32; 2], [other_low, other_high]: [f32; 2]) -> [f32; 2] {
    [if low < other_low { low } else { other_low }, larger(high, other_high)]
}

vectorised! {
    fn extremes(samples: &[f32]) -> [f32; 2] {
        let (groups, rest) = samples.as_chunks::<16>();
let mut lows = [f32::MAX; 16];
let mut highs = [f32::MIN; 16];
        for group in groups {
            for lane in 0..16 {
                [lows[lane], highs[lane]] = merge_extremes([lows[lane], highs[lane]], [group[lane]; 2]);
            }
        }
        let lanes = lows.into_iter().zip(highs).map(<[f32; 2]>::from);
        lanes.chain(rest.iter().map(|&sample| [sample; 2])).fold([f32::MAX, f32::MIN], merge_extremes)
    }
}
