//! Uncompressed samples, read straight from their place in a file. This is the fast path.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::audio::conv::ConvertibleSample;

use super::{Encoding, Format};
use crate::dsp::statistics::quantile;
use crate::dsp::vectorised;

/// Small enough to stay in the processor's cache between reading and converting.
const BLOCK_BYTES: usize = 128 << 10;
/// Larger than any integer encoding's full scale. A float beyond it is damage, and would overflow a spectrum.
const LARGEST_SANE_SAMPLE: f32 = 1e10;

/// `f32` is for analysis and playback; `f64` holds any stored sample exactly, and is for clips.
pub trait Sample: ConvertibleSample + Copy + Default + 'static {
    const IS_EXACT: bool;
    fn from_integer(left_aligned: i32) -> Self;
    fn from_float(value: f64) -> Self;
    fn to_float(self) -> f64;
}

impl Sample for f32 {
    const IS_EXACT: bool = false;

    #[inline(always)]
    fn from_integer(left_aligned: i32) -> Self {
        left_aligned as f32 / 2_147_483_648.0
    }

    #[inline(always)]
    fn from_float(value: f64) -> Self {
        let value = value as f32;
        if value.abs() <= LARGEST_SANE_SAMPLE { value } else { 0.0 }
    }

    fn to_float(self) -> f64 {
        self.into()
    }
}

impl Sample for f64 {
    const IS_EXACT: bool = true;

    fn from_integer(left_aligned: i32) -> Self {
        f64::from(left_aligned) / 2_147_483_648.0
    }

    fn from_float(value: f64) -> Self {
        value
    }

    fn to_float(self) -> f64 {
        self
    }
}

#[derive(Clone, Copy, Debug)]
pub struct PcmLayout {
    pub data_offset: u64,
    pub is_big_endian: bool,
    /// WAV's eight-bit samples have no sign; those of AIFF and CAF do.
    pub has_signed_bytes: bool,
    /// The stored value that is shown and played as full scale. Clips keep the stored values.
    pub full_scale: f64,
}

pub struct PcmReader {
    file: File,
    layout: PcmLayout,
    format: Format,
    position: Option<u64>,
    bytes: Vec<u8>,
}

impl PcmReader {
    pub fn new(file: File, layout: PcmLayout, format: Format) -> Self {
        Self { file, layout, format, position: None, bytes: Vec::new() }
    }

    /// Detects floats that are stored on an integer's scale, as some programs do, and returns that scale (2¹⁵, 2²³ or
    /// 2³¹). Such a file is far over full scale most of the time, which a true float recording with a loud moment is
    /// not.
    pub fn integer_scale(&mut self, frames: u64) -> io::Result<Option<f64>> {
        const PLACES: u64 = 9;
        let mut samples = vec![0f32; (frames / PLACES).min(256) as usize * self.format.channels];
        let mut peaks = Vec::new();
        for place in 0..PLACES {
            self.read(place * (frames / PLACES), &mut samples)?;
            peaks.push(samples.iter().fold(0f32, |peak, sample| peak.max(sample.abs())));
        }
        let median_peak = quantile(&mut peaks, 0.5);
        let highest_peak = f64::from(quantile(&mut peaks, 1.0));
        Ok([15, 23, 31]
            .map(|bits| 2f64.powi(bits))
            .into_iter()
            .find(|&scale| median_peak > 16.0 && highest_peak <= 2.0 * scale))
    }

    /// Fills `samples` with interleaved frames from `first_frame` on.
    pub fn read<S: Sample>(&mut self, first_frame: u64, samples: &mut [S]) -> io::Result<()> {
        let Format { encoding, channels, .. } = self.format;
        if self.position.take() != Some(first_frame) {
            self.file
                .seek(SeekFrom::Start(self.layout.data_offset + first_frame * self.format.frame_bytes() as u64))?;
        }
        for block in samples.chunks_mut(BLOCK_BYTES / encoding.bytes()) {
            let len = block.len() * encoding.bytes();
            self.bytes.resize(self.bytes.len().max(len), 0);
            let bytes = &mut self.bytes[..len];
            self.file.read_exact(bytes)?;
            if encoding == Encoding::U8 && self.layout.has_signed_bytes {
                bytes.iter_mut().for_each(|byte| *byte ^= 0x80);
            } else if self.layout.is_big_endian {
                bytes.chunks_exact_mut(encoding.bytes()).for_each(<[u8]>::reverse);
            }
            decode(bytes, encoding, block);
            if !S::IS_EXACT && self.layout.full_scale != 1.0 {
                block.iter_mut().for_each(|sample| *sample = S::from_float(sample.to_float() / self.layout.full_scale));
            }
        }
        self.position = Some(first_frame + (samples.len() / channels) as u64);
        Ok(())
    }
}

#[inline(always)]
fn convert<const BYTES: usize, S>(bytes: &[u8], samples: &mut [S], value: impl Fn([u8; BYTES]) -> S) {
    for (sample, bytes) in samples.iter_mut().zip(bytes.as_chunks().0) {
        *sample = value(*bytes);
    }
}

/// Takes four samples at a time from three whole words, which vectorises far better than single bytes do.
#[inline(always)]
fn convert_24_bits<S: Sample>(bytes: &[u8], samples: &mut [S]) {
    let ((groups, last_bytes), (sample_groups, last_samples)) = (bytes.as_chunks::<12>(), samples.as_chunks_mut::<4>());
    for (samples, bytes) in sample_groups.iter_mut().zip(groups) {
        let [a, b, c] = std::array::from_fn(|word| u32::from_le_bytes(bytes.as_chunks().0[word]));
        let words = [a << 8, a >> 16 | b << 16, b >> 8 | c << 24, c];
        *samples = words.map(|word| S::from_integer((word & !0xff).cast_signed()));
    }
    convert(last_bytes, last_samples, |[a, b, c]| S::from_integer(i32::from_le_bytes([0, a, b, c])));
}

vectorised! {
    fn decode<S: Sample>(bytes: &[u8], encoding: Encoding, samples: &mut [S]) {
        match encoding {
            Encoding::U8 => convert(bytes, samples, |[a]| S::from_integer(i32::from_le_bytes([0, 0, 0, a ^ 0x80]))),
            Encoding::I16 => convert(bytes, samples, |b| S::from_integer(i32::from(i16::from_le_bytes(b)) << 16)),
            Encoding::I24 => convert_24_bits(bytes, samples),
            Encoding::I32 => convert(bytes, samples, |b| S::from_integer(i32::from_le_bytes(b))),
            Encoding::F32 => convert(bytes, samples, |b| S::from_float(f32::from_le_bytes(b).into())),
            Encoding::F64 => convert(bytes, samples, |b| S::from_float(f64::from_le_bytes(b))),
        }
    }
}

/// The nearest value of an integer encoding, with 0 for silence.
pub fn integer(sample: f64, encoding: Encoding) -> i32 {
    let full_scale = (1u64 << (encoding.bytes() * 8 - 1)) as f64;
    (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32
}

/// Appends `samples` as little-endian bytes. What was decoded from `encoding` comes back the same.
pub fn encode(samples: &[f64], encoding: Encoding, bytes: &mut Vec<u8>) {
    for &sample in samples {
        match encoding {
            Encoding::U8 => bytes.push((integer(sample, encoding) + 128) as u8),
            Encoding::F32 => bytes.extend((sample as f32).to_le_bytes()),
            Encoding::F64 => bytes.extend(sample.to_le_bytes()),
            _ => bytes.extend(&integer(sample, encoding).to_le_bytes()[..encoding.bytes()]),
        }
    }
}
