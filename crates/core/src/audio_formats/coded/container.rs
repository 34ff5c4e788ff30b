//! Packets from one of symphonia's demuxers, placed on the file's timeline.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo};
use symphonia::core::units::Timestamp;
use symphonia::default::formats as readers;

use super::Splice;
use super::decoder::unreadable;
use super::packets::{PacketSource, TimedPacket};
use crate::audio_formats::sniff::Container;
use crate::audio_formats::unreadable::Unreadable;

/// Damaged packets in a row after which the rest of the file is given up.
const MAX_CONSECUTIVE_ERRORS: usize = 64;

const CHAINED: &str = "more streams are chained after its first, and are not read; convert it to FLAC to get them";
const BROKEN_OFF: &str = "it is damaged partway, and nothing after that can be read";

#[derive(Clone, Debug)]
pub struct Stream {
    pub container: Container,
    pub splice: Splice,
    pub track_id: u32,
    pub timing: Timing,
    /// How many times too large the demuxer's time stamps are. It is 1 but for some old FLAC files.
    pub stamp_scale: i64,
}

/// Converts between a container's time stamps, in ticks, and frames on the file's timeline.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub frames_per_tick: f64,
    /// The first packet's time stamp, and its place on our timeline.
    pub origin_tick: i64,
    pub origin_frame: i64,
    /// The packet length to which time stamps are snapped, if the container rounds them and all packets are equally
    /// long.
    pub grid_frames: Option<i64>,
}

impl Timing {
    pub fn frames_from_ticks(self, ticks: i64) -> i64 {
        (ticks as f64 * self.frames_per_tick).round() as i64
    }

    fn frame_at(self, tick: i64) -> i64 {
        let frames = self.frames_from_ticks(tick.saturating_sub(self.origin_tick));
        let on_grid = self.grid_frames.map(|grid| ((frames as f64 / grid as f64).round() as i64).saturating_mul(grid));
        let is_rounding = |on_grid: &i64| on_grid.abs_diff(frames) as f64 <= 1.5 * self.frames_per_tick;
        self.origin_frame.saturating_add(on_grid.filter(is_rounding).unwrap_or(frames))
    }

    fn tick_at(self, frame: i64) -> i64 {
        self.origin_tick.saturating_add((frame.saturating_sub(self.origin_frame) as f64 / self.frames_per_tick) as i64)
    }
}

pub fn open_format(path: &Path, container: Container, splice: &Splice) -> Result<Box<dyn FormatReader>, Unreadable> {
    fn boxed(reader: Result<impl FormatReader + 'static, SymphoniaError>) -> Result<Box<dyn FormatReader>, Unreadable> {
        Ok(Box::new(reader.map_err(unreadable)?))
    }
    let source = splice.open(path).map_err(|error| error.to_string())?;
    let options = FormatOptions::default();
    match container {
        Container::Wave => boxed(readers::WavReader::try_new(source, options)),
        Container::Aiff => boxed(readers::AiffReader::try_new(source, options)),
        Container::Caf => boxed(readers::CafReader::try_new(source, options)),
        Container::Flac => boxed(readers::FlacReader::try_new(source, options)),
        Container::Ogg => boxed(readers::OggReader::try_new(source, options)),
        Container::Mp4 => boxed(readers::IsoMp4Reader::try_new(source, options)),
        Container::Matroska => boxed(readers::MkvReader::try_new(source, options)),
        Container::Adts => boxed(readers::AdtsReader::try_new(source, options)),
        Container::Mpeg => boxed(readers::MpaReader::try_new(source, options)),
    }
}

pub struct Demuxer {
    path: PathBuf,
    stream: Stream,
    format: Box<dyn FormatReader>,
    /// A packet that was read to see where a seek had landed, and that `next` has yet to return.
    peeked: Option<TimedPacket>,
    /// Why the packets ended before the file did, as a warning.
    pub early_end: Option<&'static str>,
}

impl Demuxer {
    pub fn open(path: &Path, stream: Stream) -> Result<Self, String> {
        let format = open_format(path, stream.container, &stream.splice)?;
        Ok(Self { path: path.to_owned(), stream, format, peeked: None, early_end: None })
    }

    /// Seeks towards frame `target`. Returns whether the next packet then starts at or before `frame`.
    fn try_seek(&mut self, target: i64, frame: i64) -> bool {
        let to = SeekTo::Timestamp {
            ts: Timestamp::new(self.stream.timing.tick_at(target).saturating_mul(self.stream.stamp_scale)),
            track_id: self.stream.track_id,
        };
        self.peeked = None;
        self.early_end = None;
        self.peeked = self.format.seek(SeekMode::Accurate, to).ok().and_then(|_| self.next().ok()?);
        self.peeked.as_ref().is_some_and(|timed| timed.first_frame <= frame)
    }
}

impl PacketSource for Demuxer {
    fn next(&mut self) -> Result<Option<TimedPacket>, String> {
        let timing = self.stream.timing;
        let mut errors = 0;
        while self.peeked.is_none() && self.early_end.is_none() {
            match self.format.next_packet() {
                Ok(Some(mut packet)) if packet.track_id == self.stream.track_id => {
                    let ticks = packet.trim_start.get().saturating_add(packet.dur.get());
                    let first_frame = timing.frame_at(packet.pts.get() / self.stream.stamp_scale);
                    let frames = timing.frames_from_ticks(ticks as i64);
                    // The Opus decoder trims whatever the options say.
                    (packet.trim_start, packet.trim_end) = Default::default();
                    return Ok(Some(TimedPacket { packet, first_frame, frames }));
                }
                Ok(Some(_)) => {}
                Ok(None) => break,
                Err(SymphoniaError::ResetRequired) => self.early_end = Some(CHAINED),
                Err(SymphoniaError::IoError(error)) if error.raw_os_error().is_some() => return Err(error.to_string()),
                Err(SymphoniaError::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
                Err(_) if errors == MAX_CONSECUTIVE_ERRORS => self.early_end = Some(BROKEN_OFF),
                // Symphonia promises nothing after an error, but often finds the next packet. Each is placed by its
                // own stamp, so what was lost shows as a hole.
                Err(_) => errors += 1,
            }
        }
        Ok(self.peeked.take())
    }

    /// Seeks fail near a damaged end and land late in some containers, so this aims further back until one works.
    fn seek(&mut self, frame: i64) -> Result<(), String> {
        let mut back_frames = 0;
        while frame - back_frames > 0 {
            if self.try_seek(frame - back_frames, frame) {
                return Ok(());
            }
            if self.peeked.is_none() {
                // A failed seek can leave the demuxer anywhere.
                *self = Self::open(&self.path, self.stream.clone())?;
            }
            back_frames = back_frames.saturating_mul(4).max(1 << 13);
        }
        *self = Self::open(&self.path, self.stream.clone())?;
        Ok(())
    }
}
