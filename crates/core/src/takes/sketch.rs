//! All that is kept of a take after one reading: its sound under 2 kHz, its activity at all frequencies, and a few
//! numbers a second about its quality.

use std::f64::consts::PI;

use bytemuck::{Pod, Zeroable};

use super::TakeSource;
use super::activity::{Activity, ActivityBuilder, ROWS_PER_SEC, band_count};
use super::landmarks::Peaks;
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Error, Progress, Span};
use crate::dsp::bands::sum_of;
use crate::dsp::decibels::db_from_power;
use crate::dsp::features::{extent_hz, highest};
use crate::dsp::statistics::quantile;
use crate::dsp::{PowerSpectrum, vectorised, window_frames};
use crate::recording::Reader;

/// The sketch's sample rate. Music stands highest over a crowd under 2 kHz, and a lag can still be told to a quarter of
/// a millisecond.
pub const RATE_HZ: usize = 4000;
/// Raise this when the same audio would give another sketch.
const STORED_VERSION: &str = "1";
/// Raise this when the same sound would give other peaks.
const STORED_PEAKS_VERSION: u64 = 1;
const FILTER_PERIODS: f64 = 8.0;
const LEVELLING_FRAMES: usize = RATE_HZ / 4;
/// The RMS that each block of [`LEVELLING_FRAMES`] is scaled to, in steps of an `i8`.
const LEVELLED_RMS: f32 = 28.0;
const WINDOW_SECS: f64 = 0.09;
const WINDOWS_PER_SEC: usize = 3;

/// Measurements of one second of a take, at the file's full sample rate.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct SecondStats {
    pub level_db: f32,
    /// The crest factor: the highest sample over the RMS.
    pub crest_db: f32,
    /// The share of samples that lie within 2% of the peak, which shows clipping.
    pub flat_share: f32,
    /// The bandwidth, from the lowest to the highest frequency.
    pub octaves: f32,
    /// The spectral contrast, from the valleys of the spectrum to its peaks. Noise and reverberation fill the valleys.
    pub contrast_db: f32,
}

/// What a take is matched by. Its times count from the start of its source.
pub struct Sketch {
    pub source: TakeSource,
    /// Mono samples at [`RATE_HZ`], scaled to a steady level. Matching does not depend on the level.
    pub sound: Vec<i8>,
    pub peaks: Peaks,
    pub activity: Activity,
    /// Whether its file could be read to the end.
    pub is_whole: bool,
}

impl Sketch {
    pub fn duration_secs(&self) -> f64 {
        self.sound.len() as f64 / RATE_HZ as f64
    }

    /// The sketch of `span` alone. `number` counts it among the parts of its file.
    pub fn part(&self, span: Span, number: Option<usize>) -> Self {
        let [first, end] =
            [span.start_secs, span.end_secs].map(|secs| self.sound.len().min((secs * RATE_HZ as f64).round() as usize));
        let sound = self.sound[first..end].to_vec();
        let source = TakeSource { file: self.source.file, span, part: number };
        Self { source, peaks: Peaks::of(&sound), sound, activity: self.activity.part(span), is_whole: self.is_whole }
    }

    /// The sketch and the seconds of one file, from the cache if they are there. What cannot be read counts as silence.
    pub fn of(analysis: &Analysis, file: usize, progress: &Progress) -> (Self, Vec<SecondStats>, ReadProblems) {
        let recording = &analysis.recording;
        let mut problems = ReadProblems::default();
        let span = recording.span_of_file(file);
        let duration_secs = recording.files()[file].duration_secs();
        let frames = (duration_secs * RATE_HZ as f64) as usize;
        let secs = duration_secs as usize;
        let sound_table = analysis.table_of_file(file, "take-sound", STORED_VERSION, frames);
        let seconds_table =
            analysis.table_of_file(file, "take-seconds", STORED_VERSION, secs * size_of::<SecondStats>());
        let format = recording.files()[file].contents.format;
        let rows = (duration_secs * ROWS_PER_SEC as f64) as usize;
        let activity_len = rows * band_count(format.rate_hz);
        let activity_table = analysis.table_of_file(file, "take-activity", STORED_VERSION, activity_len);
        let cached_peaks = analysis.cached_value_of_file(file, "take-peaks", STORED_PEAKS_VERSION);
        let source = TakeSource { file, span: Span::new(0.0, duration_secs), part: None };
        if let Some(sound) = sound_table.read(0, frames)
            && let Some(seconds) = seconds_table.read(0, secs)
            && let Some(values) = activity_table.read::<i8>(0, activity_len)
            && let Some(peaks) = cached_peaks.read()
        {
            let activity =
                Activity { bands: values.chunks(rows.max(1)).map(<[i8]>::to_vec).collect(), lacks_beat: false };
            return (Self { source, sound, peaks, activity, is_whole: true }, seconds, problems);
        }
        let mut reader = Reader::new(recording.clone());
        let mut builder = SketchBuilder::new(format.rate_hz);
        let mut activity = ActivityBuilder::new(format.rate_hz);
        for (run, run_frames) in
            recording.frames_in(span).filter(|(run, _)| recording.runs()[*run].files.contains(&file))
        {
            let read = reader.for_each_block(run, run_frames, |block| {
                let samples = mono(block, format.channels);
                activity.add(&samples);
                builder.add(samples);
                progress.check()
            });
            problems.failures.extend::<Option<Error>>(read.err());
        }
        problems.warnings = reader.take_warnings();
        let (mut sound, mut seconds) = builder.finish();
        sound.resize(frames, 0);
        seconds.resize(secs, SecondStats { level_db: -300.0, ..SecondStats::default() });
        let peaks = Peaks::of(&sound);
        let activity = activity.finish(rows);
        if problems.is_empty() {
            sound_table.write(0, &sound);
            seconds_table.write(0, &seconds);
            activity_table.write(0, &activity.bands.concat());
            cached_peaks.write(&peaks);
        }
        (Self { source, sound, peaks, activity, is_whole: problems.failures.is_empty() }, seconds, problems)
    }
}

/// The mean of the channels, or the first alone where they cancel.
pub fn mono(block: &[f32], channels: usize) -> Vec<f32> {
    if channels == 1 {
        return block.to_vec();
    }
    let mean: Vec<f32> =
        block.chunks_exact(channels).map(|frame| frame.iter().sum::<f32>() / channels as f32).collect();
    let cancels = 50.0 * channels as f32 * sum_of(&mean, |sample| sample * sample)
        < sum_of(block, |sample| sample * sample) / channels as f32;
    if cancels { block.iter().step_by(channels).copied().collect() } else { mean }
}

/// Makes a sketch's sound, and the seconds, from blocks of mono samples.
struct SketchBuilder {
    rate_hz: usize,
    /// The low-pass filter: a sinc under a Hann window.
    taps: Vec<f32>,
    spectrum: PowerSpectrum,
    /// The samples that are still needed, from half a filter's length before the next whole second.
    waiting: Vec<f32>,
    sound: Vec<i8>,
    seconds: Vec<SecondStats>,
}

vectorised! {
    /// Filters and resamples one second from `rate_hz` to [`RATE_HZ`]. Each output is centred on the nearest input
    /// sample, which is exact enough at such low frequencies.
    fn decimate(input: &[f32], taps: &[f32], rate_hz: usize) -> Vec<f32> {
        let mut output = vec![0.0; RATE_HZ];
        for (frame, output) in output.iter_mut().enumerate() {
            let mut lanes = [0.0; 16];
            let samples = input[(frame * rate_hz + RATE_HZ / 2) / RATE_HZ..].as_chunks::<16>().0;
            for (samples, taps) in samples.iter().zip(taps.as_chunks::<16>().0) {
                for lane in 0..16 {
                    lanes[lane] += samples[lane] * taps[lane];
                }
            }
            *output = lanes.iter().sum();
        }
        output
    }
}

impl SketchBuilder {
    fn new(rate_hz: u32) -> Self {
        let ratio = (f64::from(rate_hz) / RATE_HZ as f64).max(1.0);
        let count = ((FILTER_PERIODS * ratio) as usize).next_multiple_of(16);
        let tap = |at: usize| {
            let from_centre = at as f64 - count as f64 / 2.0;
            let phase = 0.85 * PI * from_centre / ratio + 1e-9;
            (phase.sin() / phase * (PI * from_centre / count as f64).cos().powi(2)) as f32
        };
        let spectrum = PowerSpectrum::new(window_frames(WINDOW_SECS, rate_hz), 1, vec![0]);

        Self {
            rate_hz: rate_hz as usize,
            taps: (0..count).map(tap).collect(),
            spectrum,
            waiting: vec![0.0; count / 2],
            sound: Vec::new(),
            seconds: Vec::new(),
        }
    }

    fn add(&mut self, samples: Vec<f32>) {
        self.waiting.extend(samples);
        while self.waiting.len() > self.rate_hz + self.taps.len() {
            for block in decimate(&self.waiting, &self.taps, self.rate_hz).chunks(LEVELLING_FRAMES) {
                let mean = sum_of(block, |sample| sample) / block.len() as f32;
                let gain = LEVELLED_RMS
                    / (sum_of(block, |sample| (sample - mean).powi(2)) / block.len() as f32 + 1e-12).sqrt();
                self.sound.extend(block.iter().map(|sample| ((sample - mean) * gain) as i8));
            }
            let second = measure_second(&self.waiting[self.taps.len() / 2..][..self.rate_hz], &mut self.spectrum);
            self.seconds.push(second);
            self.waiting.drain(..self.rate_hz);
        }
    }

    fn finish(mut self) -> (Vec<i8>, Vec<SecondStats>) {
        self.add(vec![0.0; self.rate_hz + self.taps.len()]);
        (self.sound, self.seconds)
    }
}

fn measure_second(samples: &[f32], spectrum: &mut PowerSpectrum) -> SecondStats {
    let count = samples.len() as f32;
    let frames = spectrum.frames();
    let mut power = vec![0.0; spectrum.bins()];
    for window in samples.chunks_exact(samples.len() / WINDOWS_PER_SEC) {
        power.iter_mut().zip(spectrum.of(&window[..frames])).skip(2).for_each(|(sum, bin_power)| *sum += bin_power);
    }
    let peak = f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).max().unwrap_or(0));
    let level_db = db_from_power(sum_of(samples, |sample| sample * sample) / count);
    let bin_hz = count / frames as f32;
    let contrast_db = |low_hz: f32| {
        let Some(octave) = power.get((low_hz / bin_hz) as usize..(2.0 * low_hz / bin_hz) as usize) else { return 0.0 };
        db_from_power(highest(octave)) - db_from_power(quantile(&mut octave.to_vec(), 0.2).max(1e-6 * highest(octave)))
    };
    let low_hz = extent_hz(&power, bin_hz, 20.0)[0];
    let high_hz = extent_hz(&power, bin_hz, 70.0)[1];
    SecondStats {
        level_db,
        crest_db: db_from_power(peak * peak) - level_db,
        flat_share: sum_of(samples, |sample| f32::from(sample.abs() > 0.98 * peak)) / count,
        octaves: (high_hz.clamp(40.0, 16_000.0) / low_hz.max(40.0)).log2(),
        contrast_db: [250.0, 500.0, 1000.0, 2000.0].map(contrast_db).iter().sum::<f32>() / 4.0,
    }
}
