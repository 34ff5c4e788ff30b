//! The spectrogram that measurements are read off. It depends on nothing but the sample rate, so that no slider moves a
//! figure that may be published.

use std::ops::{Range, RangeInclusive};

use crate::audio_formats::Format;
use crate::base::{Progress, Result};
use crate::dsp::PowerSpectrum;
use crate::recording::Reader;

const WINDOW_FRAMES: usize = 1024;
/// Under this rate the window is half as long.
const LOW_RATE_HZ: u32 = 32_000;
const HOPS_PER_WINDOW: u64 = 4;
const COLUMNS_PER_READ: usize = 256;

/// The bins of one band, in one run of a recording.
pub struct Spectrogram {
    run: usize,
    pub format: Format,
    spectrum: PowerSpectrum,
    bins: RangeInclusive<usize>,
}

impl Spectrogram {
    /// `None` if the band lies above all that the recording holds.
    pub fn new(run: usize, format: Format, [low_hz, high_hz]: [Option<f32>; 2]) -> Option<Self> {
        let frames = if format.rate_hz < LOW_RATE_HZ { WINDOW_FRAMES / 2 } else { WINDOW_FRAMES };
        let bin_of = |hz: f32| (hz * frames as f32 / format.rate_hz as f32).round() as usize;
        let bins = low_hz.map_or(0, bin_of).max(1)..=high_hz.map_or(usize::MAX, bin_of).clamp(1, frames / 2);
        (!bins.is_empty()).then(|| Self { run, format, spectrum: PowerSpectrum::new(frames, 1, vec![0]), bins })
    }

    pub fn window_frames(&self) -> u64 {
        self.spectrum.frames() as u64
    }

    pub fn hop_frames(&self) -> u64 {
        self.window_frames() / HOPS_PER_WINDOW
    }

    pub fn bin_count(&self) -> usize {
        self.bins.clone().count()
    }

    /// The middle of a bin, which is counted from the band's first.
    pub fn hz_of(&self, bin: usize) -> f32 {
        (self.bins.start() + bin) as f32 * self.format.rate_hz as f32 / self.window_frames() as f32
    }

    /// The middle frames of the columns that lie evenly in `frames`. There is at least one.
    pub fn centres_in(&self, frames: Range<u64>) -> Vec<u64> {
        let (hop, length) = (self.hop_frames(), frames.end - frames.start);
        let count = (length / hop).max(1);
        let first = frames.start + (length - (count - 1) * hop) / 2;
        (0..count).map(|column| first + column * hop).collect()
    }

    /// Hands `take` the band's powers at each of `centres`, which come from [`Self::centres_in`].
    pub fn for_each_column(
        &mut self,
        reader: &mut Reader<f32>,
        channel: usize,
        centres: &[u64],
        progress: &Progress,
        mut take: impl FnMut(&[f32]),
    ) -> Result<()> {
        let (window, hop) = (self.spectrum.frames(), self.hop_frames() as usize);
        for centres in centres.chunks(COLUMNS_PER_READ) {
            progress.check()?;
            let first = centres[0] as i64 - window as i64 / 2;
            let samples = read_channel(reader, self.run, channel, first, window + (centres.len() - 1) * hop)?;
            for samples in samples.windows(window).step_by(hop) {
                take(&self.spectrum.of(samples)[self.bins.clone()]);
            }
        }
        Ok(())
    }
}

/// `count` frames of one channel from `first`, with silence outside the run. A recorder's constant offset is taken out,
/// since it would be the peak of any box that reaches down to 0 Hz.
pub fn read_channel(
    reader: &mut Reader<f32>,
    run: usize,
    channel: usize,
    first: i64,
    count: usize,
) -> Result<Vec<f32>> {
    let run_of_files = &reader.recording().runs()[run];
    let channels = run_of_files.format.channels;
    let start = first.max(0) as u64;
    let before = (start as i64 - first) as usize;
    let inside = (count - before).min(run_of_files.frames.saturating_sub(start) as usize);
    let mut frames = vec![0.0; inside * channels];
    reader.read(run, start, &mut frames)?;
    let heard =
        frames.chunks_exact(channels).map(|frame| if frame[channel].is_finite() { frame[channel] } else { 0.0 });
    let offset = (heard.clone().map(f64::from).sum::<f64>() / inside.max(1) as f64) as f32;
    let mut samples = vec![0.0; count];
    samples[before..].iter_mut().zip(heard).for_each(|(sample, heard)| *sample = heard - offset);
    Ok(samples)
}
