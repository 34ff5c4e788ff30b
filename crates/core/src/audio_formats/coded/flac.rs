//! Gives symphonia a FLAC header that it can read the file by. It will not seek past a length that is wrong, and
//! refuses high sample rates, missing headers and the block numbers of some old encoders.

use std::fs::File;
use std::ops::Range;

use super::Splice;
use crate::audio_formats::bytes::{be_u64, le_u64, read_at};
use crate::audio_formats::flac_header::{Frame, FrameFormat, frames_in};

/// The marker, a block header and STREAMINFO, which always comes first.
const HEAD_BYTES: usize = 42;
/// The least and the most frames in a block, in two bytes each.
const BLOCK_SIZES: Range<usize> = 8..12;
/// From the top: the rate in 20 bits, channels less one in 3, bit depth less one in 5, and the length in 36.
const FORMAT_AND_LENGTH: Range<usize> = 18..26;
const HIGHEST_SYMPHONIA_RATE_HZ: u32 = 655_350;
const MAX_BLOCKS: usize = 1024;
const COMMENT_BLOCK: u8 = 4;
const MAX_COMMENT_BYTES: u64 = 1 << 20;
/// Enough for two frames of any usual size.
const SAMPLED_BYTES: usize = 256 << 10;

/// What a FLAC file's header holds, and what its frames show.
pub struct FlacStream {
    /// The audio behind a header with no length and no other metadata.
    pub splice: Splice,
    pub stated_frames: Option<u64>,
    /// The true sample rate, if symphonia is shown a lower one.
    pub hidden_rate_hz: Option<u32>,
    /// How many times too large symphonia's time stamps are.
    pub stamp_scale: i64,
    pub has_header: bool,
    /// Whether the rate, channels or bit depth at the end are not those at the start.
    pub changes_format: bool,
    /// The Vorbis comments, with their names in capitals.
    pub tags: Vec<(String, String)>,
}

impl FlacStream {
    pub fn read(file: &File, bytes: Range<u64>) -> Result<Self, &'static str> {
        const CUT_OFF: &str = "its header is cut off";
        let sample = |at: u64| read_at(file, at, SAMPLED_BYTES).unwrap_or_default();
        let mut head =
            read_at(file, bytes.start, HEAD_BYTES).ok().filter(|head| head.len() == HEAD_BYTES).ok_or(CUT_OFF)?;
        let has_header = head.starts_with(b"fLaC");
        let (audio_start, tags) =
            if has_header { metadata_blocks(file, bytes.start + 4).ok_or(CUT_OFF)? } else { (bytes.start, Vec::new()) };
        let first_frame = || frames_in(&sample(audio_start)).next();
        if !has_header {
            head = first_frame().and_then(head_from_frame).ok_or("it is FLAC with no header to say what it holds")?;
        }
        // The top bit of a block's header says that it is the last.
        head[4] |= 0x80;
        let packed = be_u64(&head, FORMAT_AND_LENGTH.start, 8).ok_or(CUT_OFF)?;
        let rate_hz = (packed >> 44) as u32;
        let channels = (packed >> 41 & 7) as u32 + 1;
        let bits = (packed >> 36 & 31) as u32 + 1;
        // A frame cannot state so high a rate, so the header alone has it.
        let hidden_rate_hz = (rate_hz > HIGHEST_SYMPHONIA_RATE_HZ).then_some(rate_hz);
        head[FORMAT_AND_LENGTH].copy_from_slice(&packed_format(rate_hz.min(HIGHEST_SYMPHONIA_RATE_HZ), channels, bits));

        let [least_frames, most_frames] = [0, 2].map(|at| be_u64(&head[BLOCK_SIZES], at, 2).unwrap_or_default());
        let mut stamp_scale = 1;
        if least_frames != most_frames
            && let Some(Frame { header, next, .. }) = first_frame().filter(|frame| !frame.header.is_variable)
        {
            // Symphonia takes such frames only if the header says that blocks are of one size, and multiplies their
            // numbers by it. Encoders from before the flag for variable blocks count samples all the same.
            head.copy_within(BLOCK_SIZES.start + 2..BLOCK_SIZES.end, BLOCK_SIZES.start);
            stamp_scale = if next.number == header.number + 1 { 1 } else { most_frames.max(1) as i64 };
        }
        let splice = Splice { head: head.into(), body: audio_start..bytes.end };
        let is_as_stated = |format: FrameFormat| {
            format.channels == channels
                && format.rate_hz.is_none_or(|frame_rate_hz| frame_rate_hz == rate_hz)
                && format.bits.is_none_or(|frame_bits| frame_bits == bits)
        };
        let changes_format =
            frames_in(&sample(tail(&splice).body.start)).any(|frame| !is_as_stated(frame.header.format));
        let stated_frames = Some(packed & ((1 << 36) - 1)).filter(|&frames| frames > 0);
        Ok(Self { splice, stated_frames, hidden_rate_hz, stamp_scale, has_header, changes_format, tags })
    }
}

/// The bytes of [`FORMAT_AND_LENGTH`], with a length of 0 for "unknown".
fn packed_format(rate_hz: u32, channels: u32, bits: u32) -> [u8; 8] {
    (u64::from(rate_hz) << 44 | u64::from(channels - 1) << 41 | u64::from(bits - 1) << 36).to_be_bytes()
}

/// A header for a stream that has none, as when it was recorded from the middle of a broadcast.
fn head_from_frame(Frame { header, .. }: Frame) -> Option<Vec<u8>> {
    let FrameFormat { rate_hz, channels, bits } = header.format;
    let block_sizes = if header.is_variable { [16, u16::MAX] } else { [u16::try_from(header.block_frames).ok()?; 2] };
    let mut head = b"fLaC\0\0\0\x22".to_vec();
    head.resize(HEAD_BYTES, 0);
    head[BLOCK_SIZES].copy_from_slice(block_sizes.map(u16::to_be_bytes).as_flattened());
    head[FORMAT_AND_LENGTH].copy_from_slice(&packed_format(rate_hz?, channels, bits?));
    Some(head)
}

/// Walks the metadata blocks from byte `at`. Gives the byte at which the audio starts, and the tags.
fn metadata_blocks(file: &File, mut at: u64) -> Option<(u64, Vec<(String, String)>)> {
    let mut tags = Vec::new();
    for _ in 0..MAX_BLOCKS {
        let header = read_at(file, at, 4).ok()?;
        let len = be_u64(&header, 1, 3)?;
        if header[0] & 0x7f == COMMENT_BLOCK && tags.is_empty() {
            tags = comments(&read_at(file, at + 4, len.min(MAX_COMMENT_BYTES) as usize).ok()?);
        }
        at += 4 + len;
        if header[0] & 0x80 != 0 {
            return Some((at, tags));
        }
    }
    None
}

/// Parses a Vorbis comment block: the encoder's name, a count, and then `NAME=value` texts, each after its length.
fn comments(block: &[u8]) -> Vec<(String, String)> {
    let text_at = |at: usize| block.get(at + 4..)?.get(..le_u64(block, at, 4)? as usize);
    let mut at = text_at(0).map_or(block.len(), |encoder| encoder.len() + 8);
    let texts = std::iter::from_fn(|| text_at(at).inspect(|text| at += 4 + text.len()));
    let tag =
        |text| str::from_utf8(text).ok()?.split_once('=').map(|(name, value)| (name.to_uppercase(), value.to_owned()));
    texts.filter_map(tag).collect()
}

/// The header followed by only the end of the audio. Each FLAC frame states its position, so this is enough to find the
/// length.
pub fn tail(splice: &Splice) -> Splice {
    let start = splice.body.end.saturating_sub(SAMPLED_BYTES as u64).max(splice.body.start);
    Splice { head: splice.head.clone(), body: start..splice.body.end }
}
