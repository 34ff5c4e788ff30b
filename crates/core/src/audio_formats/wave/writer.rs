//! Writes Broadcast WAV, and RF64 where a clip passes 4 GiB.

use std::io::{self, Write};

use super::fmt::{TAG_EXTENSIBLE, TAG_FLOAT, TAG_PCM};
use super::markers::{Marker, marker_chunks};
use super::metadata::{BEXT_DATE, BEXT_ORIGINATOR, BEXT_TIME, BEXT_TIME_REFERENCE};
use super::riff::{chunk, header, saturated, text_chunk, trailer};
use crate::audio_formats::provenance::ORIGINATOR;
use crate::audio_formats::{Format, Provenance, Tags, pcm};

const BEXT_BYTES: usize = 602;

const BEXT_VERSION: usize = 346;
/// What follows the tag in an extensible header's subformat GUID.
const SUBFORMAT_TAIL: &[u8; 14] = b"\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71";

pub struct WaveWriter<W> {
    out: W,
    format: Format,
    /// What follows the audio.
    trailer: Vec<u8>,
    bytes: Vec<u8>,
}

impl<W: Write> WaveWriter<W> {
    /// Writes the header of a file that will hold exactly `frames` frames.
    pub fn new(out: W, format: Format, frames: u64, provenance: Option<&Provenance>) -> io::Result<Self> {
        Self::with_markers(out, format, frames, provenance, &[])
    }

    pub fn with_markers(
        mut out: W,
        format: Format,
        frames: u64,
        provenance: Option<&Provenance>,
        markers: &[Marker],
    ) -> io::Result<Self> {
        let time_expansion = provenance.map_or(1, |provenance| provenance.time_expansion);
        let mut chunks = chunk(b"fmt ", &fmt_body(Format { rate_hz: format.rate_hz / time_expansion, ..format }));
        if format.encoding.is_float() {
            chunks.extend(chunk(b"fact", &saturated(frames)));
        }
        // The rest goes after the audio, since R's tuneR gives up on a file with more than five chunks before it.
        let mut trailing = Vec::new();
        if let Some(provenance) = provenance {
            chunks.extend(chunk(b"bext", &bext_body(provenance)));
            let info: Vec<u8> = provenance
                .tags
                .known()
                .flat_map(|(id, _, value)| chunk(id, &[value.as_bytes(), &[0]].concat()))
                .collect();
            if !info.is_empty() {
                trailing.extend(chunk(b"LIST", &[b"INFO", &info[..]].concat()));
            }
            trailing.extend(super::ixml::body(provenance).iter().flat_map(|body| text_chunk(b"iXML", body)));
            if provenance.is_loop {
                trailing.extend(chunk(b"smpl", &loop_body(format.rate_hz / time_expansion, frames)));
            }
            trailing.extend(provenance.guano_text(format, frames).iter().flat_map(|body| text_chunk(b"guan", body)));
        }
        trailing.extend(marker_chunks(markers)?);
        let data_bytes = frames * format.frame_bytes() as u64;
        out.write_all(&header(&chunks, data_bytes, frames, trailing.len()))?;
        Ok(Self { out, format, trailer: trailer(data_bytes, &trailing), bytes: Vec::new() })
    }

    pub fn write(&mut self, interleaved: &[f64]) -> io::Result<()> {
        self.bytes.clear();
        pcm::encode(interleaved, self.format.encoding, &mut self.bytes);
        self.out.write_all(&self.bytes)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.write_all(&self.trailer)?;
        self.out.flush()
    }
}

fn fmt_body(format: Format) -> Vec<u8> {
    let tag = if format.encoding.is_float() { TAG_FLOAT } else { TAG_PCM };
    let is_extensible = format.channels > 2;
    let bits = (format.encoding.bytes() as u16 * 8).to_le_bytes();
    let mut body = [
        &(if is_extensible { TAG_EXTENSIBLE } else { tag }).to_le_bytes()[..],
        &(format.channels as u16).to_le_bytes(),
        &format.rate_hz.to_le_bytes(),
        &saturated(u64::from(format.rate_hz) * format.frame_bytes() as u64),
        &(format.frame_bytes() as u16).to_le_bytes(),
        &bits,
    ]
    .concat();
    if is_extensible {
        // A channel mask of 0 says that the channels are tracks, not loudspeakers.
        body.extend([&[22, 0][..], &bits, &[0; 4], &tag.to_le_bytes(), SUBFORMAT_TAIL].concat());
    } else if tag == TAG_FLOAT {
        body.extend([0, 0]);
    }
    body
}

/// A sampler chunk with one endless forward loop over all of the file.
fn loop_body(rate_hz: u32, frames: u64) -> Vec<u8> {
    const MIDDLE_C: u32 = 60;
    let last_frame = u32::try_from(frames.saturating_sub(1)).unwrap_or(u32::MAX);
    // The maker, the product, a frame in nanoseconds, the note, its fine tuning, two of SMPTE, the loops, and further bytes.
    let sampler = [0, 0, 1_000_000_000 / rate_hz, MIDDLE_C, 0, 0, 0, 1, 0];
    // The id, the direction, the first frame and the last, a fraction, and how often, where 0 is for ever.
    let sample_loop = [0, 0, 0, last_frame, 0, 0];
    sampler.into_iter().chain(sample_loop).flat_map(u32::to_le_bytes).collect()
}

fn bext_body(provenance: &Provenance) -> Vec<u8> {
    let mut body = vec![0; BEXT_BYTES];
    let mut put = |at: usize, bytes: &[u8]| body[at..at + bytes.len()].copy_from_slice(bytes);
    let ascii = |c: char| if c.is_ascii_graphic() || c == ' ' { c as u8 } else { b'?' };
    // Sound libraries show this field first. The source comes first in it, since the field is short.
    let Tags { title, note, artist, place, .. } = &provenance.tags;
    let texts = [&provenance.description, title, note, place, artist].map(String::as_str);
    put(
        0,
        &Vec::from_iter(texts.into_iter().filter(|text| !text.is_empty()))
            .join("; ")
            .chars()
            .map(ascii)
            .take(BEXT_ORIGINATOR - 1)
            .collect::<Vec<_>>(),
    );
    put(BEXT_ORIGINATOR, ORIGINATOR.as_bytes());
    if let Some(clock) = provenance.clock {
        put(BEXT_DATE.start, clock.date().map(|date| date.to_string()).unwrap_or_default().as_bytes());
        put(BEXT_TIME.start, &clock.time_text(6).as_bytes()[..BEXT_TIME.len()]);
    }
    put(BEXT_TIME_REFERENCE.start, &provenance.time_reference.to_le_bytes());
    put(BEXT_VERSION, &[1]);
    body
}
