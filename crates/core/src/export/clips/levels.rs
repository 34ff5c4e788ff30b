//! A clip's peak and loudness, and the dither for storing it in fewer bits.

use ebur128::{EbuR128, Mode};

use crate::audio_formats::{Encoding, Format};

/// EBU R 128 measures in blocks of this length.
const BLOCK_SECS: f64 = 0.4;

#[derive(Clone, Copy, Debug, Default)]
pub struct Levels {
    /// The highest sample, as a share of full scale.
    pub peak: f64,
    /// The integrated loudness. `None` if it was not asked for, or the clip is too quiet to have one.
    pub loudness_lufs: Option<f64>,
}

pub struct Meter {
    format: Format,
    peak: f64,
    loudness: Option<EbuR128>,
    frames: u64,
}

impl Meter {
    /// Loudness is slow to measure, so that is done only `with_loudness`.
    pub fn new(format: Format, with_loudness: bool) -> Self {
        let meter = || {
            let mut meter = EbuR128::new(format.channels as u32, format.rate_hz, Mode::I | Mode::HISTOGRAM).ok()?;
            // A recorder's channels are tracks, so none is a subwoofer's to be left out.
            meter.set_channel_map(&vec![ebur128::Channel::Center; format.channels]).ok().map(|()| meter)
        };
        Self { format, peak: 0.0, loudness: with_loudness.then(meter).flatten(), frames: 0 }
    }

    pub fn add(&mut self, interleaved: &[f64]) {
        self.peak = interleaved
            .iter()
            .filter(|sample| sample.is_finite())
            .fold(self.peak, |peak, sample| peak.max(sample.abs()));
        self.frames += (interleaved.len() / self.format.channels) as u64;
        self.loudness.take_if(|meter| meter.add_frames_f64(interleaved).is_err());
    }

    /// A clip that is shorter than a block is measured with silence after it.
    pub fn finish(mut self) -> Levels {
        let missing_frames = (self.format.frames_from_secs(BLOCK_SECS) + 4).saturating_sub(self.frames);
        self.add(&vec![0.0; missing_frames as usize * self.format.channels]);
        let loudness_lufs =
            self.loudness.and_then(|meter| meter.loudness_global().ok()).filter(|lufs| lufs.is_finite());
        Levels { peak: self.peak, loudness_lufs }
    }
}

/// Adds triangular noise of one step each way, so that rounding to `encoding` gives a steady hiss and no distortion.
pub fn dither(samples: &mut [f64], encoding: Encoding, random: &mut fastrand::Rng) {
    let step = 0.5f64.powi(8 * encoding.bytes() as i32 - 1);
    samples.iter_mut().for_each(|sample| *sample += step * (random.f64() - random.f64()));
}
