//! The standard audio descriptors of a sound. They measure all that is heard in it, background included.

use std::array::from_fn;

use crate::analysis::Analysis;
use crate::base::{Progress, Region, Result};
use crate::dsp::bands::sum_of;
use crate::dsp::decibels::db_from_power;
use crate::dsp::features::{self, MFCC_COUNT};
use crate::dsp::{PowerSpectrum, window_frames};
use crate::recording::Reader;

/// The FFT window is this many times as long as the analysis's, to tell semitones apart.
const WINDOW_FACTOR: f64 = 4.0;
const EXTENT_DB: f32 = 20.0;
const ENVELOPE_PARTS: usize = 8;
const PITCH_CLASSES: [&str; 12] =
    ["c", "c_sharp", "d", "d_sharp", "e", "f", "f_sharp", "g", "g_sharp", "a", "a_sharp", "b"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Descriptors {
    pub rms_db: f32,
    pub peak_db: f32,
    /// From the start to the highest sample.
    pub attack_secs: f32,
    pub zero_crossings_per_sec: f32,
    pub centroid_hz: f32,
    pub roll_off_hz: f32,
    /// The lowest and highest frequency within `EXTENT_DB` of the spectrum's peak.
    pub extent_hz: [f32; 2],
    /// The RMS of each eighth, with the loudest at 1.
    pub envelope: [f32; ENVELOPE_PARTS],
    pub mfcc: [f32; MFCC_COUNT],
    pub chroma: [f32; 12],
}

impl Descriptors {
    /// The descriptors' names in exported tables. Scripts rely on these: add names, but never change one.
    pub fn names() -> impl Iterator<Item = String> {
        let single = "rms_db peak_db attack_secs zero_crossings_per_sec centroid_hz roll_off_hz lowest_hz highest_hz";
        (single.split(' ').map(str::to_owned))
            .chain((1..=ENVELOPE_PARTS).map(|part| format!("envelope_{part}")))
            .chain((0..MFCC_COUNT).map(|order| format!("mfcc_{order}")))
            .chain(PITCH_CLASSES.map(|class| format!("chroma_{class}")))
    }

    /// The label and unit to show for each descriptor, in the order of [`Self::names`].
    pub fn labels() -> impl Iterator<Item = (String, &'static str)> {
        let single = [
            ("RMS", "dB"),
            ("Peak", "dB"),
            ("Attack", "s"),
            ("Zero crossings", "/s"),
            ("Centroid", "Hz"),
            ("Roll-off", "Hz"),
            ("Lowest", "Hz"),
            ("Highest", "Hz"),
        ];
        (single.into_iter().map(|(label, unit)| (label.to_owned(), unit)))
            .chain((1..=ENVELOPE_PARTS).map(|part| (format!("Envelope {part}"), "")))
            .chain((0..MFCC_COUNT).map(|order| (format!("MFCC {order}"), "")))
            .chain(PITCH_CLASSES.map(|class| (format!("Chroma {}", class.replace("_sharp", "#").to_uppercase()), "")))
    }

    /// The descriptors' values, in the order of [`Self::names`].
    pub fn values(&self) -> impl Iterator<Item = f32> + use<> {
        let single = [
            self.rms_db,
            self.peak_db,
            self.attack_secs,
            self.zero_crossings_per_sec,
            self.centroid_hz,
            self.roll_off_hz,
        ];
        single.into_iter().chain(self.extent_hz).chain(self.envelope).chain(self.mfcc).chain(self.chroma)
    }
}

/// Computes descriptors. It keeps its open file and its FFT plan from one sound to the next.
pub struct Describer<'a> {
    analysis: &'a Analysis,
    reader: Reader<f32>,
    /// The index of the run that the transform was planned for, and the transform.
    spectrum: Option<(usize, PowerSpectrum)>,
}

impl<'a> Describer<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        Self { analysis, reader: Reader::new(analysis.recording.clone()), spectrum: None }
    }

    /// The descriptors of `region`. The spectral ones come from the mean spectrum within its band, and the others from
    /// the unfiltered samples.
    pub fn describe(&mut self, region: Region, progress: &Progress) -> Result<Descriptors> {
        let recording = &self.analysis.recording;
        let settings = &self.analysis.settings;
        let span = region.span.padded(((settings.hop_secs - region.span.length_secs()) / 2.0).max(0.0));
        let Some((run, frames)) = recording.frames_in(span).next() else { return Ok(Descriptors::default()) };
        let format = recording.runs()[run].format;
        let channels = format.channels;
        let chosen = settings.channels.among(format.channels);
        self.spectrum.take_if(|(planned_run, _)| *planned_run != run);
        let fft_size = window_frames(WINDOW_FACTOR * settings.window_secs, format.rate_hz);
        let (_, spectrum) =
            self.spectrum.get_or_insert_with(|| (run, PowerSpectrum::new(fft_size, channels, chosen.clone())));
        let mut waveform = WaveformStats::new(frames.end - frames.start, &chosen);
        let mut power = vec![0.0; spectrum.bins()];
        let mut window_count = 0.0f32;
        // Half a window of silence at each end gives the first and last samples their weight.
        let half_window_samples = fft_size / 2 * channels;
        let mut pending = vec![0.0; half_window_samples];
        let mut transform = |more: &[f32]| {
            pending.extend(more);
            let count = (pending.len() / half_window_samples).saturating_sub(1);
            for start in (0..count).map(|at| at * half_window_samples) {
                power
                    .iter_mut()
                    .zip(spectrum.of(&pending[start..start + 2 * half_window_samples]))
                    .for_each(|(sum, bin_power)| *sum += bin_power);
                window_count += 1.0;
            }
            pending.drain(..count * half_window_samples);
        };
        self.reader.for_each_block(run, frames, |block| {
            waveform.add(block, channels);
            transform(block);
            progress.check()
        })?;
        transform(&vec![0.0; 2 * half_window_samples - channels]);
        let bin_hz = format.rate_hz as f32 / fft_size as f32;
        let band_hz = region.band_hz[0].unwrap_or(0.0) - bin_hz..=region.band_hz[1].unwrap_or(f32::MAX) + bin_hz;
        for (bin, power) in power.iter_mut().enumerate() {
            // The lowest two bins hold any DC offset.
            *power *= f32::from(bin >= 2 && band_hz.contains(&(bin as f32 * bin_hz))) / window_count;
        }
        Ok(Descriptors {
            centroid_hz: features::centroid_hz(&power, bin_hz),
            roll_off_hz: features::roll_off_hz(&power, bin_hz),
            extent_hz: features::extent_hz(&power, bin_hz, EXTENT_DB),
            mfcc: features::mfcc(&power, bin_hz),
            chroma: features::chroma(&power, bin_hz),
            ..waveform.finish(format.rate_hz as f32)
        })
    }
}

/// Accumulates the time-domain descriptors. Channels are never mixed, since they may cancel.
struct WaveformStats {
    frames: u64,
    frames_done: u64,
    /// Each chosen channel, and whether its last sample was under zero.
    channels: Vec<(usize, bool)>,
    crossings: u64,
    energies: [f64; ENVELOPE_PARTS],
    /// The highest absolute sample so far, and its frame.
    peak: (f32, u64),
}

impl WaveformStats {
    fn new(frames: u64, chosen: &[usize]) -> Self {
        let channels = chosen.iter().map(|&channel| (channel, false)).collect();
        Self { frames, frames_done: 0, channels, crossings: 0, energies: [0.0; ENVELOPE_PARTS], peak: (0.0, 0) }
    }

    fn add(&mut self, block: &[f32], channel_count: usize) {
        for (channel, was_negative) in &mut self.channels {
            let samples: Vec<f32> = block.iter().skip(*channel).step_by(channel_count).copied().collect();
            let crossings =
                samples.iter().zip(&samples[1..]).map(|(a, b)| u32::from((*a < 0.0) != (*b < 0.0))).sum::<u32>();
            self.crossings += u64::from(crossings) + u64::from(*was_negative != (samples[0] < 0.0));
            *was_negative = samples[samples.len() - 1] < 0.0;
            for (part, energy) in (0..).zip(&mut self.energies) {
                let edge = |part: u64| {
                    samples
                        .len()
                        .min((part * self.frames / ENVELOPE_PARTS as u64).saturating_sub(self.frames_done) as usize)
                };
                *energy += f64::from(sum_of(&samples[edge(part)..edge(part + 1)], |sample| sample * sample));
            }
            for (at, sample) in (self.frames_done..).zip(&samples) {
                if sample.abs() > self.peak.0 {
                    self.peak = (sample.abs(), at);
                }
            }
        }
        self.frames_done += (block.len() / channel_count) as u64;
    }

    fn finish(self, rate_hz: f32) -> Descriptors {
        let samples = (self.frames * self.channels.len().max(1) as u64) as f64;
        let loudest = self.energies.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        Descriptors {
            rms_db: db_from_power((self.energies.iter().sum::<f64>() / samples) as f32),
            peak_db: db_from_power(self.peak.0.powi(2)),
            attack_secs: self.peak.1 as f32 / rate_hz,
            zero_crossings_per_sec: (self.crossings as f64 / samples) as f32 * rate_hz,
            envelope: from_fn(|part| (self.energies[part] / loudest).sqrt() as f32),
            ..Descriptors::default()
        }
    }
}
