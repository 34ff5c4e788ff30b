//! Writes samples in whichever format was asked for.

use std::fs::File;
use std::io::{self, BufWriter};

use super::clips::ClipFormat;
use crate::audio_formats::{FlacWriter, Format, Marker, OpusWriter, Provenance, WaveWriter};

pub enum SoundWriter<'a> {
    Wav(WaveWriter<&'a mut BufWriter<File>>),
    Flac(Box<FlacWriter<&'a mut BufWriter<File>>>),
    Opus(Box<OpusWriter<&'a mut BufWriter<File>>>),
}

/// What must be known of a file before its samples.
pub struct Header<'a> {
    pub file_format: ClipFormat,
    pub format: Format,
    pub frames: u64,
    pub provenance: &'a Provenance,
    /// Only WAV holds them.
    pub markers: &'a [Marker],
}

impl<'a> SoundWriter<'a> {
    pub fn new(out: &'a mut BufWriter<File>, header: Header) -> io::Result<Self> {
        let Header { file_format, format, frames, provenance, markers } = header;
        Ok(match file_format {
            ClipFormat::Wav => Self::Wav(WaveWriter::with_markers(out, format, frames, Some(provenance), markers)?),
            ClipFormat::Flac => Self::Flac(Box::new(FlacWriter::new(out, format, frames, provenance)?)),
            ClipFormat::Opus => Self::Opus(Box::new(OpusWriter::new(out, format, frames, provenance)?)),
        })
    }

    pub fn write(&mut self, samples: &[f64]) -> io::Result<()> {
        match self {
            Self::Wav(writer) => writer.write(samples),
            Self::Flac(writer) => writer.write(samples),
            Self::Opus(writer) => writer.write(samples),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Wav(writer) => writer.finish(),
            Self::Flac(writer) => writer.finish(),
            Self::Opus(writer) => writer.finish(),
        }
    }
}
