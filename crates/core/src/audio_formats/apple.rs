//! Uncompressed AIFF and CAF, which symphonia refuses with many channels or an unfinished header, and A-law and µ-law
//! CAF, which it always refuses.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use super::bytes::{be_u64, read_at, start_of_last_zeros};
use super::contents::Contents;
use super::messages::{CUT_OFF, LONGER_THAN_STATED, UNFINISHED};
use super::pcm::PcmLayout;
use super::sniff::Container;
use super::unreadable::Unreadable;
use super::{Encoding, Format, wave};

const MAX_CHUNKS: usize = 1024;

struct Description {
    format: Format,
    coding: Coding,
}

#[derive(PartialEq)]
enum Coding {
    Linear { is_big_endian: bool },
    ALaw,
    MuLaw,
}

/// Probes an AIFF or CAF file that starts at byte `offset`. `None` if it is compressed or its header is not understood,
/// in which case symphonia is tried.
pub fn probe(path: &Path, file: &File, container: Container, offset: u64) -> Option<Result<Contents, Unreadable>> {
    let is_aiff = container == Container::Aiff;
    let (mut at, size_bytes) = if is_aiff { (offset + 12, 4) } else { (offset + 8, 8) };
    let file_len = file.metadata().ok()?.len();
    let mut description = None;
    let mut data = None::<Range<u64>>;
    let mut warning = None;
    for _ in 0..MAX_CHUNKS {
        let bytes = read_at(file, at, 64).ok()?;
        let Some(size) = be_u64(&bytes, 4, size_bytes) else { break };
        let body = at + 4 + size_bytes as u64;
        let body_bytes = &bytes[4 + size_bytes..];
        let mut end = body.saturating_add(size);
        match &bytes[..4] {
            b"COMM" => description = Some(read_comm(body_bytes.get(..size.min(22) as usize)?)?),
            b"desc" => description = Some(read_desc(body_bytes)?),
            b"SSND" | b"data" => {
                // AIFF's audio follows an offset and a block size; CAF's follows an edit count.
                let start = (body + if is_aiff { 8 + be_u64(body_bytes, 0, 4)? } else { 4 }).min(file_len);
                if end <= start || end > file_len {
                    // CAF may state a size of −1, which means "to the end of the file" and needs no warning.
                    warning = (size != u64::MAX).then(|| if end > file_len { CUT_OFF } else { UNFINISHED }.to_owned());
                    end = file_len;
                }
                let next_header = read_at(file, end + if is_aiff { size % 2 } else { 0 }, 8).ok()?;
                let is_chunk_or_padding = next_header.len() < 8
                    || next_header[..4].iter().all(|byte| (b' '..=b'~').contains(byte))
                    || start_of_last_zeros(file, end..file_len) == end;
                if !is_chunk_or_padding {
                    warning = Some(LONGER_THAN_STATED.to_owned());
                    end = file_len;
                }
                data = Some(start..end);
            }
            _ => {}
        }
        at = end.saturating_add(if is_aiff { size % 2 } else { 0 }).min(file_len);
    }
    let Description { format, coding } = description?;
    let data = data?;
    let name = if is_aiff { "AIFF" } else { "CAF" };
    let contents = match coding {
        Coding::Linear { is_big_endian } => format.checked().map_err(Unreadable::from).map(|format| {
            let layout = PcmLayout { data_offset: data.start, is_big_endian, has_signed_bytes: true, full_scale: 1.0 };
            Contents::pcm(name, format, layout, data.end - data.start)
        }),
        _ => wave::probe_companded(path, coding == Coding::ALaw, format, data),
    };
    Some(contents.map(|mut contents| {
        contents.description = contents.description.replace("WAV", name);
        contents.warnings.splice(..0, warning);
        contents
    }))
}

/// Parses the body of an AIFF `COMM` chunk.
fn read_comm(comm: &[u8]) -> Option<Description> {
    let bits = be_u64(comm, 6, 2)? as u32;
    // The rate is an 80-bit float: a biased exponent, then a mantissa with its leading 1.
    let rate_hz = be_u64(comm, 10, 8)? as f64 * 2f64.powi(be_u64(comm, 8, 2)? as i32 - 16383 - 63);
    let (encoding, is_big_endian) = match comm.get(18..22).unwrap_or(b"NONE") {
        b"NONE" | b"twos" | b"in24" | b"in32" => (Encoding::integer(bits)?, true),
        b"sowt" => (Encoding::integer(bits)?, false),
        b"fl32" | b"FL32" => (Encoding::F32, true),
        b"fl64" | b"FL64" => (Encoding::F64, true),
        _ => return None,
    };
    let format = Format { rate_hz: rate_hz.round() as u32, channels: be_u64(comm, 0, 2)? as usize, encoding };
    Some(Description { format, coding: Coding::Linear { is_big_endian } })
}

/// Parses the body of a CAF `desc` chunk.
fn read_desc(desc: &[u8]) -> Option<Description> {
    let flags = be_u64(desc, 12, 4)?;
    let frame_bytes = be_u64(desc, 16, 4)?;
    let channels = be_u64(desc, 24, 4)?;
    let bits = u32::try_from(frame_bytes.checked_div(channels)? * 8).ok()?;
    let coding = match &desc[8..12] {
        b"lpcm" => Coding::Linear { is_big_endian: flags & 2 == 0 },
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        _ => return None,
    };
    let encoding = if flags & 1 == 1 && bits > 8 { Encoding::float(bits)? } else { Encoding::integer(bits)? };
    let rate_hz = f64::from_bits(be_u64(desc, 0, 8)?).round() as u32;
    Some(Description { format: Format { rate_hz, channels: channels as usize, encoding }, coding })
}
