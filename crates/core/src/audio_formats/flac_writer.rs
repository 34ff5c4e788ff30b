//! Writes FLAC, with the provenance that a WAV would have in `bext` as tags.

use std::io::{self, Seek, Write};

use flac_codec::encode::{FlacSampleWriter, Options};

use super::{Encoding, Format, Provenance, pcm};

const MAX_CHANNELS: usize = 8;
const HIGHEST_RATE_HZ: u32 = (1 << 20) - 1;

pub struct FlacWriter<W: Write + Seek> {
    writer: FlacSampleWriter<W>,
    encoding: Encoding,
}

impl<W: Write + Seek> FlacWriter<W> {
    /// Starts a file that will hold exactly `frames` frames. The encoding must be an integer one.
    pub fn new(out: W, format: Format, frames: u64, provenance: &Provenance) -> io::Result<Self> {
        let rate_hz = format.rate_hz / provenance.time_expansion;
        if format.channels > MAX_CHANNELS || rate_hz > HIGHEST_RATE_HZ {
            return Err(io::Error::other(format!(
                "FLAC holds at most {MAX_CHANNELS} channels at {HIGHEST_RATE_HZ} Hz, not {} at {rate_hz}; choose WAV",
                format.channels
            )));
        }
        let tags = provenance.vorbis_comments(format, frames).into_iter();
        let options = tags.fold(Options::default(), |options, (name, value)| options.tag(name, value));
        let bits = format.encoding.bytes() as u32 * 8;
        let samples = frames * format.channels as u64;
        let writer = FlacSampleWriter::new(out, options, rate_hz, bits, format.channels as u8, Some(samples))?;
        Ok(Self { writer, encoding: format.encoding })
    }

    pub fn write(&mut self, interleaved: &[f64]) -> io::Result<()> {
        let integers: Vec<i32> = interleaved.iter().map(|&sample| pcm::integer(sample, self.encoding)).collect();
        Ok(self.writer.write(&integers)?)
    }

    pub fn finish(self) -> io::Result<()> {
        Ok(self.writer.finalize()?)
    }
}
