//! Writes Ogg Opus, as RFC 7845 lays it out.

use std::io::{self, Write};

use ogg::{PacketWriteEndInfo, PacketWriter};
use opusic_c::{Application, Bitrate, Channels, Encoder, ErrorCode, SampleRate};

use super::{Format, Provenance};

/// The only rate that Opus is decoded at.
pub const OPUS_RATE_HZ: u32 = 48_000;
/// 20 ms.
const PACKET_FRAMES: usize = 960;
const BITS_PER_CHANNEL_SEC: u32 = 80_000;
const MAX_PACKET_BYTES: usize = 4000;
const PACKETS_PER_PAGE: u64 = 50;
const STREAM_SERIAL: u32 = 1;

pub struct OpusWriter<W: Write> {
    packets: PacketWriter<'static, W>,
    encoder: Encoder,
    channels: usize,
    /// The interleaved samples that do not fill a packet yet.
    waiting: Vec<f32>,
    packet_count: u64,
    /// The clip's length, and the encoder's delay before it. The last page states it, and a player cuts there.
    total_frames: u64,
}

fn io_error(code: ErrorCode) -> io::Error {
    io::Error::other(format!("the Opus encoder failed: {code:?}"))
}

impl<W: Write> OpusWriter<W> {
    /// Starts a file of one or two channels that will hold exactly `frames` frames.
    pub fn new(out: W, format: Format, frames: u64, provenance: &Provenance) -> io::Result<Self> {
        let channels = if format.channels == 1 { Channels::Mono } else { Channels::Stereo };
        let mut encoder = Encoder::new(channels, SampleRate::Hz48000, Application::Audio).map_err(io_error)?;
        encoder.set_bitrate(Bitrate::Value(BITS_PER_CHANNEL_SEC * format.channels as u32)).map_err(io_error)?;
        let delay_frames = encoder.get_look_ahead().map_err(io_error)?;
        let head = [
            b"OpusHead",
            &[1, format.channels as u8][..],
            &(delay_frames as u16).to_le_bytes(),
            &OPUS_RATE_HZ.to_le_bytes(),
            &[0; 3],
        ];
        let with_length = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
        let comments = provenance.vorbis_comments(format, frames);
        let mut tags =
            [b"OpusTags", &with_length(super::provenance::ORIGINATOR)[..], &(comments.len() as u32).to_le_bytes()]
                .concat();
        tags.extend(comments.iter().flat_map(|(name, value)| with_length(&format!("{name}={value}"))));
        let mut packets = PacketWriter::new(out);
        for header in [head.concat(), tags] {
            packets.write_packet(header, STREAM_SERIAL, PacketWriteEndInfo::EndPage, 0)?;
        }
        let total_frames = frames + u64::from(delay_frames);
        Ok(Self { packets, encoder, channels: format.channels, waiting: Vec::new(), packet_count: 0, total_frames })
    }

    pub fn write(&mut self, interleaved: &[f64]) -> io::Result<()> {
        for &sample in interleaved {
            self.waiting.push(if sample.is_finite() { sample as f32 } else { 0.0 });
            if self.waiting.len() == PACKET_FRAMES * self.channels {
                self.write_packet()?;
            }
        }
        Ok(())
    }

    /// Adds silence until the encoder has given out all of the clip.
    pub fn finish(mut self) -> io::Result<()> {
        while self.packet_count * (PACKET_FRAMES as u64) < self.total_frames {
            self.waiting.resize(PACKET_FRAMES * self.channels, 0.0);
            self.write_packet()?;
        }
        self.packets.inner_mut().flush()
    }

    fn write_packet(&mut self) -> io::Result<()> {
        let mut packet = vec![0; MAX_PACKET_BYTES];
        let bytes = self.encoder.encode_float_to_slice(&self.waiting, &mut packet).map_err(io_error)?;
        packet.truncate(bytes);
        self.waiting.clear();
        self.packet_count += 1;
        let frames = self.total_frames.min(self.packet_count * PACKET_FRAMES as u64);
        let ending = if frames == self.total_frames {
            PacketWriteEndInfo::EndStream
        } else if self.packet_count.is_multiple_of(PACKETS_PER_PAGE) {
            PacketWriteEndInfo::EndPage
        } else {
            PacketWriteEndInfo::NormalPacket
        };
        self.packets.write_packet(packet, STREAM_SERIAL, ending, frames)
    }
}
