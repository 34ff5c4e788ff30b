//! The format chunk. Channel masks are ignored: recorders often get them wrong, and the count decides.

use crate::audio::bytes::le_u64;
use crate::audio::{Encoding, Format};

pub const TAG_PCM: u16 = 1;
pub const TAG_FLOAT: u16 = 3;
pub const TAG_EXTENSIBLE: u16 = 0xfffe;
/// Microsoft ADPCM, A-law, µ-law and IMA ADPCM.
const TAGS_THAT_SYMPHONIA_DECODES: [u16; 4] = [2, 6, 7, 0x11];

pub enum Coding {
    Pcm(Format),
    Compressed,
}

pub fn read(fmt: &[u8]) -> Result<Coding, String> {
    let field = |at, len| le_u64(fmt, at, len).ok_or("its format chunk is cut off");
    let channels = field(2, 2)?;
    let rate_hz = field(4, 4)?;
    let byte_rate = field(8, 4)?;
    let frame_bytes = field(12, 2)?;
    let bits = field(14, 2)?;
    let tag = match field(0, 2)? as u16 {
        // The plain and the ambisonic subformat GUIDs both begin with the ordinary tag.
        TAG_EXTENSIBLE => field(24, 2)? as u16,
        tag => tag,
    };
    let format = Format { rate_hz: rate_hz as u32, channels: channels as usize, encoding: Encoding::I16 }.checked()?;
    let encoding_of = match tag {
        TAG_PCM => Encoding::integer,
        TAG_FLOAT => Encoding::float,
        _ if TAGS_THAT_SYMPHONIA_DECODES.contains(&tag) => return Ok(Coding::Compressed),
        _ => {
            let name = match tag {
                0x31 => "GSM".to_owned(),
                0x50 | 0x55 => "MPEG audio".to_owned(),
                _ => format!("codec {tag:#06x}"),
            };
            return Err(format!("it is a WAV that holds {name}, which Earmark does not decode"));
        }
    };
    // Three fields give a frame's size, and two must agree: a guess would be read as loud noise.
    let tight_bytes = channels * bits.div_ceil(8);
    let sample_bytes = if frame_bytes == tight_bytes || byte_rate == rate_hz * tight_bytes {
        bits.div_ceil(8)
    } else if byte_rate == rate_hz * frame_bytes && frame_bytes > tight_bytes && frame_bytes.is_multiple_of(channels) {
        frame_bytes / channels
    } else {
        return Err(format!(
            "its header contradicts itself: {channels} channels of {bits} bits in frames of {frame_bytes} bytes"
        ));
    };
    let encoding = encoding_of(sample_bytes as u32 * 8)
        .ok_or(format!("it has samples of {bits} bits, which Earmark does not read"))?;
    Ok(Coding::Pcm(Format { encoding, ..format }))
}
