//! The header of a FLAC frame (RFC 9639, section 9.1). Each states its own format, so it shows what the stream's header
//! leaves out or gets wrong.

use symphonia::core::checksum::Crc8Ccitt;
use symphonia::core::io::Monitor;

use super::bytes::be_u64;

/// The sample rates that have a code of their own, from code 1 on.
const RATES_HZ: [u32; 11] = [88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];
/// The bit depth of each code.
const BITS: [Option<u32>; 8] = [None, Some(8), Some(12), None, Some(16), Some(20), Some(24), Some(32)];

#[derive(Clone, Copy, Debug)]
pub struct FrameHeader {
    /// Whether the header says that block sizes vary, and so that `number` counts samples, not blocks.
    pub is_variable: bool,
    pub number: u64,
    pub block_frames: u64,
    pub format: FrameFormat,
}

/// `None` stands for "as in the stream's header".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameFormat {
    pub rate_hz: Option<u32>,
    pub channels: u32,
    pub bits: Option<u32>,
}

/// A frame that is known to be one, because the header of the next follows it.
pub struct Frame {
    pub offset: usize,
    pub header: FrameHeader,
    pub next: FrameHeader,
}

/// The frames in `bytes`. Audio passes for a header about once in 30 MB, but never for two in sequence.
pub fn frames_in(bytes: &[u8]) -> impl Iterator<Item = Frame> {
    let mut headers = (0..bytes.len()).filter_map(|offset| Some((offset, parse(&bytes[offset..])?))).peekable();
    let pairs = std::iter::from_fn(move || {
        let (offset, header) = headers.next()?;
        Some(Frame { offset, header, next: headers.peek()?.1 })
    });
    pairs.filter(|Frame { header, next, .. }| {
        header.format == next.format && [1, header.block_frames].contains(&next.number.wrapping_sub(header.number))
    })
}

fn parse(bytes: &[u8]) -> Option<FrameHeader> {
    let &[0xff, strategy @ (0xf8 | 0xf9), sizes, layout, lead, ..] = bytes else { return None };
    // The number is coded as UTF-8 codes a character, but in up to seven bytes.
    let mut at = 4 + Some(lead.leading_ones()).filter(|ones| ![1, 8].contains(ones))?.max(1) as usize;
    let first_bits = u64::from(lead & (0x7f >> lead.leading_ones()));
    let number = bytes.get(5..at)?.iter().fold(first_bits, |number, byte| number << 6 | u64::from(byte & 0x3f));
    let mut next_field = |len: usize| {
        at += len;
        be_u64(bytes, at - len, len)
    };
    let block_frames = match sizes >> 4 {
        0 => return None,
        1 => 192,
        code @ 2..=5 => 144 << code,
        6 => next_field(1)? + 1,
        7 => next_field(2)? + 1,
        code => 1 << code,
    };
    let rate_hz = match sizes & 0xf {
        0 => None,
        12 => Some(next_field(1)? as u32 * 1000),
        13 => Some(next_field(2)? as u32),
        14 => Some(next_field(2)? as u32 * 10),
        code => Some(*RATES_HZ.get(usize::from(code) - 1)?),
    };
    let channels = match layout >> 4 {
        code @ 0..=7 => u32::from(code) + 1,
        8..=10 => 2,
        _ => return None,
    };
    let mut crc = Crc8Ccitt::new(0);
    crc.process_buf_bytes(bytes.get(..at)?);
    let format = FrameFormat { rate_hz, channels, bits: BITS[usize::from(layout >> 1 & 7)] };
    (*bytes.get(at)? == crc.crc()).then_some(FrameHeader {
        is_variable: strategy == 0xf9,
        number,
        block_frames,
        format,
    })
}
