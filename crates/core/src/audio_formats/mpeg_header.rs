//! The four bytes before each MPEG audio frame, and the tag that encoders put in the first.

use super::bytes::be_u64;

/// The filter banks of every MP3 decoder add this to the delay that the encoder states.
const DECODER_DELAY_FRAMES: u64 = 529;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub layer: usize,
    pub rate_hz: u32,
    pub is_mono: bool,
    /// The size of the whole MPEG frame.
    pub bytes: usize,
    /// How many sample frames it decodes to.
    pub frames: u64,
}

impl Header {
    #[inline]
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xff, second @ 0xe0..=0xff, third, fourth] = bytes.first_chunk()? else { return None };
        let rate_divisor = [Some(4), None, Some(2), Some(1)][usize::from(second >> 3 & 3)]?;
        let layer = [None, Some(3), Some(2), Some(1)][usize::from(second >> 1 & 3)]?;
        let rate_hz = [44_100, 48_000, 32_000].get(usize::from(third >> 2 & 3))? / rate_divisor;
        let kilobit_rates: [usize; 14] = match (rate_divisor, layer) {
            (1, 1) => [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
            (1, 2) => [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
            (1, _) => [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
            (_, 1) => [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
            _ => [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        };
        let bit_rate = kilobit_rates.get(usize::from(third >> 4).checked_sub(1)?)? * 1000;
        let (frames, slot_bytes) = match layer {
            1 => (384, 4),
            3 if rate_divisor > 1 => (576, 1),
            _ => (1152, 1),
        };
        let slots = frames / 8 / slot_bytes * bit_rate / rate_hz as usize + usize::from(third >> 1 & 1);
        Some(Self { layer, rate_hz, is_mono: fourth >> 6 == 3, bytes: slots * slot_bytes, frames: frames as u64 })
    }

    pub fn is_like(self, other: Self) -> bool {
        (self.layer, self.rate_hz, self.is_mono) == (other.layer, other.rate_hz, other.is_mono)
    }

    /// Whether `bytes` begins with `count` frames of this kind, end to end.
    pub fn starts_consecutive_frames(self, bytes: &[u8], count: usize) -> bool {
        let next = |at: usize, _| Some(at + Self::parse(bytes.get(at..)?).filter(|header| header.is_like(self))?.bytes);
        (0..count).try_fold(0, next).is_some()
    }

    /// Whether `packets` MPEG frames in `bytes` bytes make a bit rate that MPEG allows.
    pub fn could_fill(self, packets: u64, bytes: u64) -> bool {
        (7e3..460e3).contains(&(bytes as f64 * 8.0 * f64::from(self.rate_hz) / ((packets + 1) * self.frames) as f64))
    }
}

/// The offset of the first of several consecutive MPEG frames. A single valid header would turn up in any noise.
pub fn first_frame(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| {
        Header::parse(&bytes[at..])
            .is_some_and(|header| header.starts_consecutive_frames(&bytes[at..], if at == 0 { 2 } else { 5 }))
    })
}

/// A Xing, Info or VBRI tag. It fills a frame of its own, which is not sound.
#[derive(Clone, Copy, Default)]
pub struct InfoTag {
    pub packets: Option<u64>,
    pub bytes: Option<u64>,
    pub delay_frames: u64,
    pub padding_frames: u64,
}

impl InfoTag {
    pub fn parse(frame: &[u8], header: Header) -> Option<Self> {
        if frame.get(36..40) == Some(b"VBRI") {
            return Some(Self { bytes: be_u64(frame, 46, 4), packets: be_u64(frame, 50, 4), ..Self::default() });
        }
        // It follows the side information, whose size depends on version and channels.
        let start = [13, 21, 36]
            .into_iter()
            .find(|&at| header.layer == 3 && matches!(frame.get(at..at + 4), Some(b"Xing" | b"Info")))?;
        let flags = be_u64(frame, start + 4, 4)?;
        let mut at = start + 8;
        let mut field = |flag: u64, len: usize| {
            let value = (flags & flag != 0).then(|| be_u64(frame, at, 4));
            at += if value.is_some() { len } else { 0 };
            value.flatten()
        };
        let packets = field(1, 4);
        let bytes = field(2, 4);
        let _table_of_contents = field(4, 100);
        let _quality = field(8, 4);
        // LAME, and encoders that copy it, go on with their name and two 12-bit counts.
        let has_lame_tag = frame.get(at..at + 4).is_some_and(|name| name[0] == b'L' || name == b"GOGO");
        let (delay_frames, padding_frames) = match be_u64(frame, at + 21, 3).filter(|_| has_lame_tag) {
            Some(both) => ((both >> 12) + DECODER_DELAY_FRAMES, (both & 0xfff).saturating_sub(DECODER_DELAY_FRAMES)),
            None => (0, 0),
        };
        Some(Self { packets, bytes, delay_frames, padding_frames })
    }
}
