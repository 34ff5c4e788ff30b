//! The format chunk. Channel masks are ignored: recorders often get them wrong, and the count decides.

use super::chunks::Flavour;
use crate::audio_formats::unreadable::Unreadable;
use crate::audio_formats::{Encoding, Format};

pub const TAG_PCM: u16 = 1;
pub const TAG_FLOAT: u16 = 3;
pub const TAG_EXTENSIBLE: u16 = 0xfffe;
const TAG_A_LAW: u16 = 6;
const TAG_MU_LAW: u16 = 7;
/// The first and the last are Microsoft ADPCM and IMA ADPCM.
const TAGS_THAT_SYMPHONIA_DECODES: [u16; 4] = [2, TAG_A_LAW, TAG_MU_LAW, 0x11];

pub enum Coding {
    Pcm(Format),
    /// A-law or µ-law, in a file whose format chunk symphonia cannot read.
    Companded {
        is_a_law: bool,
        format: Format,
    },
    Compressed,
}

pub fn read(fmt: &[u8], flavour: Flavour) -> Result<Coding, Unreadable> {
    let field = |at, len| flavour.number(fmt, at, len).ok_or("its format chunk is cut off");
    let channels = field(2, 2)?;
    let rate_hz = field(4, 4)?;
    let byte_rate = field(8, 4)?;
    let frame_bytes = field(12, 2)?;
    let bits = field(14, 2)?;
    let tag = match field(0, 2)? as u16 {
        // The plain and the ambisonic subformat GUIDs both begin with the ordinary tag.
        // In RIFX, some programs swap the two bytes of the tag, and others the four of the field that holds it.
        TAG_EXTENSIBLE if flavour == Flavour::Rifx => field(24, 2)?.max(field(26, 2)?) as u16,
        TAG_EXTENSIBLE => field(24, 2)? as u16,
        tag => tag,
    };
    let format = Format { rate_hz: rate_hz as u32, channels: channels as usize, encoding: Encoding::I16 }.checked()?;
    let encoding_of = match tag {
        TAG_PCM => Encoding::integer,
        TAG_FLOAT => Encoding::float,
        TAG_A_LAW | TAG_MU_LAW if flavour == Flavour::Rifx => {
            return Ok(Coding::Companded { is_a_law: tag == TAG_A_LAW, format });
        }
        _ if flavour == Flavour::Rifx => {
            return Err(format!("it is big-endian WAV with codec {tag:#06x}, which Earmark does not read").into());
        }
        _ if TAGS_THAT_SYMPHONIA_DECODES.contains(&tag) => return Ok(Coding::Compressed),
        _ => {
            let name = match tag {
                0x31 => "GSM".to_owned(),
                0x50 | 0x55 => "MPEG audio".to_owned(),
                _ => format!("codec {tag:#06x}"),
            };
            return Err(Unreadable::NeedsFfmpeg(format!("{name} in WAV")));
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
        )
        .into());
    };
    let encoding = encoding_of(sample_bytes as u32 * 8)
        .ok_or(format!("it has samples of {bits} bits, which Earmark does not read"))?;
    Ok(Coding::Pcm(Format { encoding, ..format }))
}

/// The format chunk of A-law or µ-law sound, which has one byte a sample.
pub fn of_companded(is_a_law: bool, Format { rate_hz, channels, .. }: Format) -> Vec<u8> {
    let tag = if is_a_law { TAG_A_LAW } else { TAG_MU_LAW };
    let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let rates = [rate_hz, rate_hz * channels as u32].map(u32::to_le_bytes).concat();
    [words(&[tag, channels as u16]), rates, words(&[channels as u16, 8, 0])].concat()
}
