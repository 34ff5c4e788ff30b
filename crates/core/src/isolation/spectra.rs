//! The short-time Fourier transform of a run, and its inverse.

use std::f32::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::base::Error;
use crate::base::frame_priority::give_way;
use crate::dsp::window_frames;
use crate::recording::{Reader, Recording};

/// Hops in a window.
pub const OVERLAP: usize = 4;
/// The sum of the squared Hann windows that lie over any sample.
const WINDOW_GAIN: f32 = 1.5;

pub struct Spectrum {
    by_channel: Vec<Vec<Complex32>>,
    /// Each bin's power, summed over the channels.
    pub powers: Vec<f32>,
}

pub struct Spectra {
    reader: Reader<f32>,
    run: usize,
    channels: usize,
    window: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// The interleaved samples under the last window, and its number.
    samples: Vec<f32>,
    last_stft_frame: Option<i64>,
    scratch: Vec<Complex32>,
    failure: Option<Error>,
}

impl Spectra {
    pub fn new(recording: &Arc<Recording>, run: usize, window_secs: f64) -> Self {
        let format = recording.runs()[run].format;
        Self::of_length(recording, run, window_frames(window_secs, format.rate_hz).next_multiple_of(4 * OVERLAP))
    }

    /// Opens the same transform of the same run on another thread, to which a reader cannot be sent.
    pub fn opener(&self) -> impl FnOnce() -> Self + Send + use<> {
        let (recording, run, frames) = (Arc::clone(self.reader.recording()), self.run, self.window.len());
        move || Self::of_length(&recording, run, frames)
    }

    fn of_length(recording: &Arc<Recording>, run: usize, frames: usize) -> Self {
        let format = recording.runs()[run].format;
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(frames);
        let inverse = planner.plan_fft_inverse(frames);
        Self {
            reader: Reader::new(Arc::clone(recording)),
            run,
            channels: format.channels,
            window: (0..frames).map(|frame| (PI * frame as f32 / frames as f32).sin().powi(2)).collect(),
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            forward,
            inverse,
            samples: vec![0.0; frames * format.channels],
            last_stft_frame: None,
            failure: None,
        }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn hop_frames(&self) -> usize {
        self.window.len() / OVERLAP
    }

    pub fn bins(&self) -> usize {
        self.window.len() / 2 + 1
    }

    /// The STFT frames whose windows lie wholly in the run.
    pub fn whole_stft_frames(&self) -> std::ops::Range<i64> {
        let half = OVERLAP as i64 / 2;
        half..(self.reader.recording().runs()[self.run].frames / self.hop_frames() as u64) as i64 - half + 1
    }

    /// The spectrum of the window that is centred on so many hops from the run's start.
    pub fn at(&mut self, stft_frame: i64) -> Spectrum {
        give_way();
        let hop = self.hop_frames();
        let is_next = self.last_stft_frame.replace(stft_frame) == Some(stft_frame - 1);
        let kept_frames = if is_next { self.window.len() - hop } else { 0 };
        self.samples.copy_within(hop * self.channels.., 0);
        let first = (stft_frame - OVERLAP as i64 / 2) * hop as i64 + kept_frames as i64;
        let new = &mut self.samples[kept_frames * self.channels..];
        let (before_start, new) = new.split_at_mut(((-first).max(0) as usize * self.channels).min(new.len()));
        before_start.fill(0.0);
        if let Err(error) = self.reader.read(self.run, first.max(0) as u64, new) {
            self.failure.get_or_insert(error);
        }
        // One damaged float would spread over the whole window.
        new.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        let scale = (self.window.len() as f32).powi(-2);
        let mut powers = vec![0.0; self.bins()];
        let transform = |channel: usize| {
            let frames = self.samples.chunks_exact(self.channels).zip(&self.window);
            let mut windowed = Vec::from_iter(frames.map(|(frame, weight)| frame[channel] * weight));
            let mut bins = self.forward.make_output_vec();
            self.forward.process_with_scratch(&mut windowed, &mut bins, &mut self.scratch).expect("sized by the plan");
            powers.iter_mut().zip(&bins).for_each(|(power, bin)| *power += scale * bin.norm_sqr());
            bins
        };
        Spectrum { by_channel: (0..self.channels).map(transform).collect(), powers }
    }

    /// Adds `spectrum`, with a gain for each bin, to the interleaved samples under its window.
    pub fn add_filtered(&mut self, spectrum: &Spectrum, gains: &[Complex32], out: &mut [f32]) {
        let scale = 1.0 / (WINDOW_GAIN * self.window.len() as f32);
        let mut samples = self.inverse.make_output_vec();
        for (channel, bins) in spectrum.by_channel.iter().enumerate() {
            let mut filtered = Vec::from_iter(bins.iter().zip(gains).map(|(bin, gain)| bin * (gain * scale)));
            // It fails only to say that the end bins were not real, and then takes their real parts.
            let _ = self.inverse.process_with_scratch(&mut filtered, &mut samples, &mut self.scratch);
            for ((out, sample), weight) in
                out[channel..].iter_mut().step_by(self.channels).zip(&samples).zip(&self.window)
            {
                *out += sample * weight;
            }
        }
    }

    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    pub fn take_warnings(&mut self) -> Vec<Error> {
        self.reader.take_warnings()
    }
}
