//! Gives the spectrum at any moment of a recording, cheaply when the moments come in order.

use std::ops::Range;
use std::sync::Arc;

use crate::audio::{ChannelChoice, Reader, Recording};
use crate::base::{Band, Error, Span};
use crate::dsp::bands::BandLayout;
use crate::dsp::decibels::larger;
use crate::dsp::{PowerSpectrum, vectorised, window_frames};

/// Read this much ahead: few system calls, yet it stays in the processor's cache.
const BLOCK_SAMPLES: usize = 1 << 15;

/// What went wrong in reading. Either way, silence stood in and the work went on.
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

    /// For work that is of no use in part: its first failure, if it had one.
    pub fn into_warnings(self) -> Result<Vec<Error>, Error> {
        self.failures.into_iter().next().map_or(Ok(self.warnings), Err)
    }

    pub fn absorb(&mut self, other: Self) {
        for (own, other) in [(&mut self.warnings, other.warnings), (&mut self.failures, other.failures)] {
            other.into_iter().for_each(|fault| add_once(own, fault));
        }
    }
}

fn add_once(problems: &mut Vec<Error>, fault: Error) {
    if !problems.contains(&fault) {
        problems.push(fault);
    }
}

pub struct Scanner {
    reader: Reader<f32>,
    channels: ChannelChoice,
    band: Band,
    transform: Option<Transform>,
    /// Interleaved frames `held` of run `run`.
    samples: Vec<f32>,
    run: usize,
    held: Range<u64>,
    failures: Vec<Error>,
}

struct Transform {
    /// Rate, channel count and window length: all that a change of which needs a new one.
    made_for: (u32, usize, f64),
    spectrum: PowerSpectrum,
    layout: BandLayout,
    chosen_channels: Vec<usize>,
}

/// One windowed look at the sound.
pub struct StftFrame<'a> {
    /// From 0 Hz to `top_hz`.
    pub power: &'a [f32],
    pub top_hz: f64,
    pub layout: &'a BandLayout,
    step_samples: &'a [f32],
    channel_count: usize,
    chosen_channels: &'a [usize],
}

impl Scanner {
    pub fn new(recording: Arc<Recording>, channels: ChannelChoice, band: Band) -> Self {
        Self {
            reader: Reader::new(recording),
            channels,
            band,
            transform: None,
            samples: Vec::new(),
            run: 0,
            held: 0..0,
            failures: Vec::new(),
        }
    }

    /// The window is centred on `step`. At the ends of a run it moves inward rather than take in
    /// silence, which would look like an event.
    pub fn look(&mut self, step: Span, window_secs: f64) -> StftFrame<'_> {
        let recording = self.reader.recording();
        let index = recording.run_index_at(step.middle_secs());
        let run = &recording.runs()[index];
        let (format, run_frames) = (run.format, run.frames);
        let [first, middle, last] = [step.start_secs, step.middle_secs(), step.end_secs].map(|secs| run.frame_at(secs));
        let made_for = (format.rate_hz, format.channels, window_secs);
        self.transform.take_if(|transform| transform.made_for != made_for);
        let frames =
            self.transform.get_or_insert_with(|| Transform::new(made_for, &self.channels, self.band)).spectrum.frames()
                as u64;
        let start = middle.saturating_sub(frames / 2).min(run_frames.saturating_sub(frames));
        self.hold(index, start..start + frames, format.channels);

        let samples = |frames: Range<u64>| {
            &self.samples[(frames.start - self.held.start) as usize * format.channels
                ..(frames.end - self.held.start) as usize * format.channels]
        };
        // One frame more joins the waveform up where a column is narrower than a sample.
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
            // Silence that stood in must be read again, so that its next user hears of the fault too.
            self.held = 0..0;
        }
        problems
    }

    fn hold(&mut self, run: usize, frames: Range<u64>, channels: usize) {
        let reads_on = run == self.run && self.held.contains(&frames.start);
        if reads_on && frames.end <= self.held.end {
            return;
        }
        // After a jump only the window is read, since the next look may jump again.
        let (kept_frames, ahead_frames) =
            if reads_on { (self.held.end - frames.start, (BLOCK_SAMPLES / channels) as u64) } else { (0, 0) };
        let held = frames.start..frames.end + ahead_frames;
        let (kept, len) = (kept_frames as usize * channels, (held.end - held.start) as usize * channels);
        if reads_on {
            let from = (frames.start - self.held.start) as usize * channels;
            self.samples.copy_within(from..from + kept, 0);
        }
        self.samples.resize(self.samples.len().max(len), 0.0);
        if let Err(failure) = self.reader.read(run, held.start + kept_frames, &mut self.samples[kept..len]) {
            add_once(&mut self.failures, failure);
        }
        (self.run, self.held) = (run, held);
    }
}

impl Transform {
    fn new(
        made_for @ (rate_hz, channel_count, window_secs): (u32, usize, f64),
        channels: &ChannelChoice,
        band: Band,
    ) -> Self {
        let chosen_channels = channels.among(channel_count);
        let spectrum = PowerSpectrum::new(window_frames(window_secs, rate_hz), channel_count, chosen_channels.clone());
        Self {
            made_for,
            layout: BandLayout::new(spectrum.bins(), f64::from(rate_hz) / 2.0, band),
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
        chosen.reduce(spanning).unwrap_or_default()
    }
}

#[inline(always)]
pub fn spanning([low, high]: [f32; 2], [other_low, other_high]: [f32; 2]) -> [f32; 2] {
    [if low < other_low { low } else { other_low }, larger(high, other_high)]
}

vectorised! {
    fn extremes(samples: &[f32]) -> [f32; 2] {
        let (groups, rest) = samples.as_chunks::<16>();
        let (mut lows, mut highs) = ([f32::MAX; 16], [f32::MIN; 16]);
        for group in groups {
            for lane in 0..16 {
                [lows[lane], highs[lane]] = spanning([lows[lane], highs[lane]], [group[lane]; 2]);
            }
        }
        let lanes = lows.into_iter().zip(highs).map(<[f32; 2]>::from);
        lanes.chain(rest.iter().map(|&sample| [sample; 2])).fold([f32::MAX, f32::MIN], spanning)
    }
}
