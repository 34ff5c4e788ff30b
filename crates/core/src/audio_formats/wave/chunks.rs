//! Walks a WAV file's chunks. Stated sizes are hints: the file's own length and bytes decide.

use std::fs::File;
use std::ops::Range;

use crate::audio_formats::bytes::{be_u64, le_u64, read_at, start_of_last_zeros};
use crate::audio_formats::messages::{CUT_OFF, LONGER_THAN_STATED, UNFINISHED};

/// The chunks that are read; the rest are stepped over.
const WANTED: [&[u8; 4]; 7] = [b"fmt ", b"ds64", b"bext", b"guan", b"wamd", b"LIST", b"iXML"];
/// Ids that are taken as the start of a chunk even where audio might stand.
const WELL_KNOWN: [&[u8; 4]; 12] =
    [b"fmt ", b"bext", b"guan", b"LIST", b"iXML", b"cue ", b"JUNK", b"id3 ", b"ID3 ", b"wamd", b"axml", b"smpl"];
const MAX_BYTES_READ_OF_A_CHUNK: u64 = 64 << 10;
const MAX_CHUNKS: usize = 1024;
const SAMPLED_BYTES: u64 = 16 << 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Flavour {
    Riff,
    /// Every number is big-endian, the samples too.
    Rifx,
    Rf64,
    Wave64,
}

impl Flavour {
    pub fn name(self) -> &'static str {
        match self {
            Self::Riff => "WAV",
            Self::Rifx => "RIFX",
            Self::Rf64 => "RF64",
            Self::Wave64 => "Wave64",
        }
    }

    /// The number in the `len` bytes from `at`, or `None` if they are out of range.
    pub fn number(self, bytes: &[u8], at: usize, len: usize) -> Option<u64> {
        if self == Self::Rifx { be_u64(bytes, at, len) } else { le_u64(bytes, at, len) }
    }

    fn header_bytes(self) -> u64 {
        if self == Self::Wave64 { 24 } else { 8 }
    }

    fn padded(self, size: u64) -> u64 {
        size.checked_next_multiple_of(if self == Self::Wave64 { 8 } else { 2 }).unwrap_or(size)
    }
}

pub struct Chunks {
    pub flavour: Flavour,
    pub data: Option<Range<u64>>,
    pub warnings: Vec<String>,
    /// The id and the body's byte range of every chunk but the audio.
    pub ranges: Vec<([u8; 4], Range<u64>)>,
    bodies: Vec<([u8; 4], Vec<u8>)>,
}

impl Chunks {
    pub fn read(file: &File, offset: u64) -> Result<Self, String> {
        let read = |at, len: u64| read_at(file, at, len as usize).map_err(|error| error.to_string());
        let (flavour, first_chunk) = match &read(offset, 4)?[..] {
            b"riff" => (Flavour::Wave64, 40),
            b"RIFF" => (Flavour::Riff, 12),
            b"RIFX" => (Flavour::Rifx, 12),
            _ => (Flavour::Rf64, 12),
        };
        let walker = ChunkWalker { file, flavour, file_len: file.metadata().map_err(|error| error.to_string())?.len() };
        let mut chunks = Self { flavour, data: None, warnings: Vec::new(), ranges: Vec::new(), bodies: Vec::new() };
        if offset > 0 {
            chunks.warnings.push("an ID3 tag stands before its header".to_owned());
        }
        let mut at = offset + first_chunk;
        for _ in 0..MAX_CHUNKS {
            let Some((id, mut size)) = walker.header_at(at) else { break };
            let body = at + flavour.header_bytes();
            if &id == b"data" && chunks.data.is_none() {
                // The 64-bit size applies only where the 32-bit one is all ones.
                let long_size = chunks.find(b"ds64").filter(|_| size == u64::from(u32::MAX));
                let stated = long_size.and_then(|ds64| le_u64(ds64, 8, 8)).unwrap_or(size);
                size = walker.true_data_size(body, stated);
                chunks.warnings.extend(size_warning(stated, size));
                chunks.data = Some(body..body + size);
            } else if &id != b"data" {
                chunks.ranges.push((id, body.min(walker.file_len)..body.saturating_add(size).min(walker.file_len)));
                if WANTED.contains(&&id) && chunks.all(&id).count() < 8 {
                    chunks.bodies.push((id, read(body, size.min(MAX_BYTES_READ_OF_A_CHUNK))?));
                }
            }
            at = walker.next_chunk_at(body, size);
        }
        let stated_end = offset + le_u64(&read(offset, 8)?, 4, 4).unwrap_or_default() + 8;
        if flavour == Flavour::Riff
            && chunks.warnings.is_empty()
            && chunks.data.as_ref().is_some_and(|data| stated_end < data.end)
        {
            chunks.warnings.push(LONGER_THAN_STATED.to_owned());
        }
        Ok(chunks)
    }

    pub fn all(&self, id: &[u8; 4]) -> impl Iterator<Item = &[u8]> {
        let id = *id;
        self.bodies.iter().filter(move |(chunk_id, _)| *chunk_id == id).map(|(_, body)| &body[..])
    }

    pub fn find(&self, id: &[u8; 4]) -> Option<&[u8]> {
        self.all(id).next()
    }
}

fn size_warning(stated: u64, found: u64) -> Option<String> {
    let warning = match stated {
        _ if stated == found => return None,
        0 | 0xffff_ffff => UNFINISHED,
        _ if stated > found => CUT_OFF,
        _ if found.wrapping_sub(stated).is_multiple_of(1 << 32) => {
            "it is over 4 GiB, more than its header can state; read to the end of the audio"
        }
        _ => LONGER_THAN_STATED,
    };
    Some(warning.to_owned())
}

/// Whether no byte value is much commoner than the rest. In audio, the high bytes always favour a few values.
fn looks_random(bytes: &[u8]) -> bool {
    let mut counts = [0.0f32; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1.0);
    let mean = bytes.len() as f32 / 256.0;
    mean >= 4.0 && counts.iter().all(|&count| count < mean + 5.0 * mean.sqrt())
}

struct ChunkWalker<'a> {
    file: &'a File,
    flavour: Flavour,
    file_len: u64,
}

impl ChunkWalker<'_> {
    /// The id and the size of the body, if what stands at `at` could be a chunk's header.
    fn header_at(&self, at: u64) -> Option<([u8; 4], u64)> {
        let bytes = (at < self.file_len).then(|| read_at(self.file, at, 24).ok())??;
        let id = *bytes.first_chunk::<4>().filter(|id| id.iter().all(|byte| (b' '..=b'~').contains(byte)))?;
        match self.flavour {
            // Its ids are GUIDs that begin with the usual four letters, and its sizes count the header.
            Flavour::Wave64 => Some((id, le_u64(&bytes, 16, 8)?.saturating_sub(24))),
            flavour => Some((id, flavour.number(&bytes, 4, 4)?)),
        }
    }

    /// Where the next chunk starts. Some writers leave out the pad byte after an odd size.
    fn next_chunk_at(&self, body: u64, size: u64) -> u64 {
        let unpadded = body.saturating_add(size);
        let padded = body.saturating_add(self.flavour.padded(size));
        let is_known = |at| self.header_at(at).is_some_and(|(id, _)| &id == b"data" || WELL_KNOWN.contains(&&id));
        if unpadded != padded && is_known(unpadded) { unpadded } else { padded }
    }

    fn chunks_reach_the_end(&self, mut at: u64) -> bool {
        for _ in 0..MAX_CHUNKS {
            let Some((_, size)) = self.header_at(at) else { break };
            at = self.next_chunk_at(at + self.flavour.header_bytes(), size);
        }
        // Stray bytes too few for a header are no audio either.
        at.abs_diff(self.file_len) < 8
    }

    /// Whether what follows `size` bytes of audio from `body` is something other than audio. Only then is a stated size
    /// believed: a recorder that updates its header now and then, and dies, leaves more audio than it states.
    fn audio_can_end_after(&self, body: u64, size: u64) -> bool {
        let at = self.next_chunk_at(body, size);
        let sample_at = |at| read_at(self.file, at, SAMPLED_BYTES as usize).unwrap_or_default();
        let rest = sample_at(at);
        let is_tag = rest.starts_with(b"ID3")
            || rest.starts_with(b"APETAGEX")
            || (rest.starts_with(b"TAG") && rest.len() == 128);
        // A chunk that is itself cut off. Audio almost never spells a word followed by so small a number.
        let is_word = |id: [u8; 4]| id.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_ ".contains(byte));
        let is_chunk = self.header_at(at).is_some_and(|(id, size)| is_word(id) && (1..1 << 24).contains(&size));
        let is_padding = || size > 0 && start_of_last_zeros(self.file, at..self.file_len) <= at;
        let is_junk =
            || size >= SAMPLED_BYTES && looks_random(&rest) && !looks_random(&sample_at(body + size - SAMPLED_BYTES));
        is_tag
            || is_chunk
            || WELL_KNOWN.iter().any(|id| rest.starts_with(*id))
            || self.chunks_reach_the_end(at)
            || is_padding()
            || is_junk()
    }

    fn true_data_size(&self, body: u64, stated: u64) -> u64 {
        let available = self.file_len.saturating_sub(body);
        // A plain WAV that passed 4 GiB states its size modulo 2³².
        let mut candidates =
            (0..).map_while(|wraps: u64| stated.checked_add(wraps << 32).filter(|&size| size <= available));
        candidates
            .find(|&size| self.audio_can_end_after(body, size))
            .unwrap_or_else(|| self.start_of_trailing_chunks(body) - body)
    }

    /// Where the chunks that end the file begin. After audio of unknown length they would otherwise be read as noise.
    fn start_of_trailing_chunks(&self, body: u64) -> u64 {
        let tail_start = self.file_len.saturating_sub(MAX_BYTES_READ_OF_A_CHUNK).max(body);
        let tail = read_at(self.file, tail_start, MAX_BYTES_READ_OF_A_CHUNK as usize).unwrap_or_default();
        let ids = (tail_start..).zip(tail.windows(4)).filter(|(_, id)| WELL_KNOWN.iter().any(|known| known == id));
        ids.map(|(at, _)| at).take(32).find(|&at| self.chunks_reach_the_end(at)).unwrap_or(self.file_len.max(body))
    }
}
