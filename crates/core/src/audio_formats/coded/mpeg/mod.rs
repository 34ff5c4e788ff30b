//! Splits MP3 and its relatives into frames for symphonia's decoder.
//!
//! Symphonia's own demuxer guesses the length of a file without a Xing tag, and starts from the
//! top for every backward seek. This one counts, and remembers where the frames were.

mod far_skip;

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use symphonia::core::audio::layouts::{CHANNEL_LAYOUT_MONO, CHANNEL_LAYOUT_STEREO};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::packets::{PacketSource, TimedPacket};
use crate::audio_formats::bytes::read_at;
use crate::audio_formats::messages::CHANGED;
use crate::audio_formats::mpeg_header::{Header, InfoTag};

const PACKETS_PER_INDEX_ENTRY: u64 = 32;
const READ_BYTES: usize = 129 << 10;
/// Three of the longest MPEG frames, which is what it takes to confirm a frame header.
const LOOKAHEAD_BYTES: usize = 8 << 10;

#[derive(Debug)]
pub struct Stream {
    header: Header,
    end_byte: u64,
    /// How many bytes of a damaged stretch count as one lost packet.
    usual_packet_bytes: f64,
    pub delay_frames: i64,
    /// Where every [`PACKETS_PER_INDEX_ENTRY`]th packet starts, as far as any reader has come.
    index: Mutex<Vec<u64>>,
    /// Held during a skip far past the index, so that other readers wait for its entries and do not read the same bytes.
    far_skip_lock: Mutex<()>,
}

impl Stream {
    /// The header of the frame that `bytes` begins with, if that frame is complete and has this stream's format.
    fn whole_frame(&self, bytes: &[u8]) -> Option<Header> {
        Header::parse(bytes).filter(|header| header.is_like(self.header) && header.bytes <= bytes.len())
    }
}

pub struct Probed {
    pub stream: Arc<Stream>,
    pub parameters: AudioCodecParameters,
    pub frames: u64,
    pub stated_frames: Option<u64>,
    pub changes_format: bool,
}

pub fn probe(path: &Path, bytes: Range<u64>) -> Result<Probed, String> {
    let head = File::open(path)
        .and_then(|file| read_at(&file, bytes.start, LOOKAHEAD_BYTES))
        .map_err(|error| error.to_string())?;
    let header = Header::parse(&head).ok_or("it has no MPEG frame")?;
    let tag = InfoTag::parse(&head, header);
    let first_byte = bytes.start + if tag.is_some() { header.bytes as u64 } else { 0 };
    let InfoTag { packets: stated_packets, bytes: stated_bytes, delay_frames, padding_frames } =
        tag.unwrap_or_default();
    let stated_mean = stated_bytes
        .zip(stated_packets)
        .map(|(bytes, packets)| bytes.saturating_sub(header.bytes as u64) as f64 / packets as f64);
    let usual_packet_bytes = stated_mean.filter(|mean| (24.0..3000.0).contains(mean)).unwrap_or(header.bytes as f64);
    let stream = Arc::new(Stream {
        header,
        usual_packet_bytes,
        end_byte: bytes.end,
        delay_frames: delay_frames as i64,
        index: Mutex::new(vec![first_byte]),
        far_skip_lock: Mutex::new(()),
    });
    // The tag is believed if the size that it states is the file's, give or take an ID3v1 tag.
    let is_size_right = stated_bytes.is_some_and(|stated| stated.abs_diff(bytes.end - bytes.start) <= 128);
    let mut reader = FrameReader::open(path, Arc::clone(&stream))?;
    let packets =
        match stated_packets.filter(|&packets| is_size_right && header.could_fill(packets, bytes.end - bytes.start)) {
            Some(packets) => packets,
            None => reader.skip_to(u64::MAX)?,
        };
    let frames_in = |packets: u64, padding| (packets * header.frames).saturating_sub(delay_frames + padding);
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec([CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3][header.layer - 1]).with_sample_rate(header.rate_hz);
    parameters.with_channels(if header.is_mono { CHANNEL_LAYOUT_MONO } else { CHANNEL_LAYOUT_STEREO });
    let frames = frames_in(packets, if stated_packets == Some(packets) { padding_frames } else { 0 });
    Ok(Probed {
        stream,
        parameters,
        frames,
        changes_format: reader.met_another_format,
        stated_frames: stated_packets.map(|packets| frames_in(packets, padding_frames)),
    })
}

pub struct FrameReader {
    path: PathBuf,
    file: File,
    stream: Arc<Stream>,
    buffer: Vec<u8>,
    buffer_byte: u64,
    next_byte: u64,
    next_packet: u64,
    /// The damaged stretch that was last searched through, so that it is searched only once.
    damaged_bytes: Range<u64>,
    met_another_format: bool,
}

impl FrameReader {
    pub fn open(path: &Path, stream: Arc<Stream>) -> Result<Self, String> {
        let file = File::open(path).map_err(|error| error.to_string())?;
        let mut frames = Self {
            path: path.to_owned(),
            file,
            stream,
            buffer: Vec::new(),
            buffer_byte: 0,
            next_byte: 0,
            next_packet: 0,
            damaged_bytes: 0..0,
            met_another_format: false,
        };
        frames.skip_to(0)?;
        Ok(frames)
    }

    /// Goes to `packet`, or to the end if that comes first. Returns the number of the packet reached.
    fn skip_to(&mut self, packet: u64) -> Result<u64, String> {
        self.go_to_index_entry_before(packet);
        self.skip_far_towards(packet);
        while self.next_packet < packet && self.advance()?.is_some() {}
        Ok(self.next_packet)
    }

    fn go_to_index_entry_before(&mut self, packet: u64) {
        let index = self.stream.index.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = (packet / PACKETS_PER_INDEX_ENTRY).min(index.len() as u64 - 1);
        self.next_byte = index[entry as usize];
        self.next_packet = entry * PACKETS_PER_INDEX_ENTRY;
    }

    /// Steps over the next packet, and returns its range in the buffer.
    ///
    /// A damaged stretch gives as many empty packets as would have filled it, so that later times stay right.
    fn advance(&mut self) -> Result<Option<Range<usize>>, String> {
        while !self.damaged_bytes.contains(&self.next_byte) {
            let at = self.buffer_from(self.next_byte)?;
            let rest = &self.buffer[at..];
            if let Some(header) = self.stream.whole_frame(rest) {
                self.step(header.bytes as u64);
                return Ok(Some(at..at + header.bytes));
            }
            // Files that were joined end to end have tags between their frames, which take no time.
            let is_tag = [&b"ID3"[..], b"TAG", b"APET"].iter().any(|tag| rest.starts_with(tag));
            let Some(found) = self.resync_from(self.next_byte)? else { return Ok(None) };
            if is_tag || ((found - self.next_byte) as f64) < self.stream.usual_packet_bytes / 2.0 {
                self.next_byte = found;
            } else {
                self.damaged_bytes = self.next_byte..found;
            }
        }
        let left_bytes = self.damaged_bytes.end - self.next_byte;
        self.step(left_bytes / (left_bytes as f64 / self.stream.usual_packet_bytes).round().max(1.0) as u64);
        Ok(Some(0..0))
    }

    /// The next byte at which consecutive frames start. `None` at the end, or if those frames have another format.
    fn resync_from(&mut self, first_byte: u64) -> Result<Option<u64>, String> {
        let Some((byte, header)) = self.find_frames(first_byte..self.stream.end_byte)? else { return Ok(None) };
        self.met_another_format = !header.is_like(self.stream.header);
        Ok((!self.met_another_format).then_some(byte))
    }

    /// The first of `bytes` at which consecutive frames of any format start, and their header.
    fn find_frames(&mut self, bytes: Range<u64>) -> Result<Option<(u64, Header)>, String> {
        for byte in bytes {
            let at = self.buffer_from(byte)?;
            let rest = &self.buffer[at..];
            if let Some(header) = Header::parse(rest).filter(|header| header.starts_consecutive_frames(rest, 3)) {
                return Ok(Some((byte, header)));
            }
        }
        Ok(None)
    }

    /// Makes the buffer hold `LOOKAHEAD_BYTES` from `byte` on, or up to the end. Returns the index of `byte` in it.
    fn buffer_from(&mut self, byte: u64) -> Result<usize, String> {
        let needed_end = (byte + LOOKAHEAD_BYTES as u64).min(self.stream.end_byte).max(byte);
        if byte < self.buffer_byte || needed_end > self.buffer_byte + self.buffer.len() as u64 {
            self.buffer = read_at(&self.file, byte, READ_BYTES).map_err(|error| error.to_string())?;
            self.buffer_byte = byte;
            if byte + (self.buffer.len() as u64) < needed_end {
                return Err(CHANGED.to_owned());
            }
        }
        Ok((byte - self.buffer_byte) as usize)
    }

    /// Moves past a packet of `bytes`, and adds it to the index if it is the next entry.
    fn step(&mut self, bytes: u64) {
        if self.next_packet.is_multiple_of(PACKETS_PER_INDEX_ENTRY) {
            let mut index = self.stream.index.lock().unwrap_or_else(PoisonError::into_inner);
            if index.len() as u64 == self.next_packet / PACKETS_PER_INDEX_ENTRY {
                index.push(self.next_byte);
            }
        }
        self.next_byte += bytes;
        self.next_packet += 1;
    }
}

impl PacketSource for FrameReader {
    fn next(&mut self) -> Result<Option<TimedPacket>, String> {
        let frames = self.stream.header.frames;
        let first_frame = (self.next_packet * frames) as i64 - self.stream.delay_frames;
        Ok(self.advance()?.map(|bytes| {
            let packet = Packet::new(0, Timestamp::new(first_frame), Duration::new(frames), &self.buffer[bytes]);
            TimedPacket { packet, first_frame, frames: frames as i64 }
        }))
    }

    fn seek(&mut self, frame: i64) -> Result<(), String> {
        self.skip_to((frame + self.stream.delay_frames).max(0) as u64 / self.stream.header.frames).map(drop)
    }
}
