//! The numbers by which the field describes a sound. They are of all that is heard in it, background included.

use std::array::from_fn;

use super::Region;
use crate::analysis::Analysis;
use crate::audio::Reader;
use crate::base::{Progress, Result};
use crate::dsp::bands::sum_of;
use crate::dsp::decibels::db_from_power;
use crate::dsp::features::{self, MFCC_COUNT};
use crate::dsp::{PowerSpectrum, window_frames};

/// Longer than the analysis's, to tell semitones apart.
const WINDOWS_LONG: f64 = 4.0;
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
    pub extent_hz: [f32; 2],
    /// The RMS of each eighth, with the loudest at 1.
    pub envelope: [f32; ENVELOPE_PARTS],
    pub mfcc: [f32; MFCC_COUNT],
    pub chroma: [f32; 12],
}

impl Descriptors {
    /// Scripts rely on these: add, never rename.
    pub fn names() -> impl Iterator<Item = String> {
        let single = "rms_db peak_db attack_secs zero_crossings_per_sec centroid_hz roll_off_hz lowest_hz highest_hz";
        (single.split(' ').map(str::to_owned))
            .chain((1..=ENVELOPE_PARTS).map(|part| format!("envelope_{part}")))
            .chain((0..MFCC_COUNT).map(|order| format!("mfcc_{order}")))
            .chain(PITCH_CLASSES.map(|class| format!("chroma_{class}")))
    }

    /// For people, with units, in the same order.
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

    /// In the order of [`Self::names`].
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

/// Keeps its file and its transform from one sound to the next.
pub struct Describer<'a> {
    analysis: &'a Analysis,
    reader: Reader<f32>,
    spectrum: Option<(usize, PowerSpectrum)>,
}

impl<'a> Describer<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        Self { analysis, reader: Reader::new(analysis.recording.clone()), spectrum: None }
    }

    /// The spectral ones are of the mean spectrum within the place's band; the others of the whole sound.
    pub fn describe(&mut self, place: Region, progress: &Progress) -> Result<Descriptors> {
        let (recording, settings) = (&self.analysis.recording, &self.analysis.settings);
        let span = place.span.padded(((settings.hop_secs - place.span.length_secs()) / 2.0).max(0.0));
        let Some((run, frames)) = recording.frames_in(span).next() else { return Ok(Descriptors::default()) };
        let format = recording.runs()[run].format;
        let (channels, chosen) = (format.channels, settings.channels.among(format.channels));
        self.spectrum.take_if(|(own, _)| *own != run);
        let window = window_frames(WINDOWS_LONG * settings.window_secs, format.rate_hz);
        let (_, spectrum) =
            self.spectrum.get_or_insert_with(|| (run, PowerSpectrum::new(window, channels, chosen.clone())));
        let (mut wave, mut power, mut windows) =
            (Wave::new(frames.end - frames.start, &chosen), vec![0.0; spectrum.bins()], 0.0f32);
        // Half a window of silence at each end gives the first and last samples their weight.
        let (half, mut pending) = (window / 2 * channels, vec![0.0; window / 2 * channels]);
        let mut transform = |more: &[f32]| {
            pending.extend(more);
            let count = (pending.len() / half).saturating_sub(1);
            for start in (0..count).map(|at| at * half) {
                power.iter_mut().zip(spectrum.of(&pending[start..start + 2 * half])).for_each(|(sum, own)| *sum += own);
                windows += 1.0;
            }
            pending.drain(..count * half);
        };
        self.reader.for_each_block(run, frames, |block| {
            wave.add(block, channels);
            transform(block);
            progress.check()
        })?;
        transform(&vec![0.0; 2 * half - channels]);
        let bin_hz = format.rate_hz as f32 / window as f32;
        let band_hz = place.band_hz[0].unwrap_or(0.0) - bin_hz..=place.band_hz[1].unwrap_or(f32::MAX) + bin_hz;
        for (bin, power) in power.iter_mut().enumerate() {
            // The lowest two hold any DC offset.
            *power *= f32::from(bin >= 2 && band_hz.contains(&(bin as f32 * bin_hz))) / windows;
        }
        Ok(Descriptors {
            centroid_hz: features::centroid_hz(&power, bin_hz),
            roll_off_hz: features::roll_off_hz(&power, bin_hz),
            extent_hz: features::extent_hz(&power, bin_hz, EXTENT_DB),
            mfcc: features::mfcc(&power, bin_hz),
            chroma: features::chroma(&power, bin_hz),
            ..wave.finish(format.rate_hz as f32)
        })
    }
}

/// What is counted in the samples themselves. Channels are never mixed, since they may cancel.
struct Wave {
    frames: u64,
    done: u64,
    /// Each chosen channel, and whether its last sample was under zero.
    channels: Vec<(usize, bool)>,
    crossings: u64,
    energies: [f64; ENVELOPE_PARTS],
    peak: (f32, u64),
}

impl Wave {
    fn new(frames: u64, chosen: &[usize]) -> Self {
        let channels = chosen.iter().map(|&channel| (channel, false)).collect();
        Self { frames, done: 0, channels, crossings: 0, energies: [0.0; ENVELOPE_PARTS], peak: (0.0, 0) }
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
                    samples.len().min((part * self.frames / ENVELOPE_PARTS as u64).saturating_sub(self.done) as usize)
                };
                *energy += f64::from(sum_of(&samples[edge(part)..edge(part + 1)], |sample| sample * sample));
            }
            for (at, sample) in (self.done..).zip(&samples) {
                if sample.abs() > self.peak.0 {
                    self.peak = (sample.abs(), at);
                }
            }
        }
        self.done += (block.len() / channel_count) as u64;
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
