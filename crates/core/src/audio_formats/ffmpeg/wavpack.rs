//! Picks the whole frames out of a WavPack file. ffmpeg stops for good at a damaged block header, though every block
//! stands alone and states its own place in time.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use crate::audio_formats::bytes::{le_u64, read_at};
use crate::base::temporary::TemporaryFile;
use crate::base::{AtPath, Error, Progress, Result};

const MAGIC: &[u8] = b"wvpk";
const HEADER_BYTES: usize = 32;
/// The format's own limit.
const MAX_BLOCK_BYTES: u64 = 1 << 20;
/// A frame has a block for each channel or pair of them.
const MAX_BLOCKS_IN_A_FRAME: u64 = 256;
const SEARCHED_BYTES: usize = 1 << 16;

struct Block {
    bytes: u64,
    first_sample: u64,
    sample_count: u64,
    starts_frame: bool,
    ends_frame: bool,
}

impl Block {
    fn parse(header: &[u8]) -> Option<Self> {
        let flags = le_u64(header, 24, 4)?;
        let block = Self {
            bytes: le_u64(header, 4, 4)? + 8,
            first_sample: le_u64(header, 16, 4)?,
            sample_count: le_u64(header, 20, 4)?,
            starts_frame: flags & 0x800 != 0,
            ends_frame: flags & 0x1000 != 0,
        };
        let is_known_version = (0x402..=0x410).contains(&le_u64(header, 8, 2)?);
        (header.starts_with(MAGIC)
            && is_known_version
            && (HEADER_BYTES as u64..=MAX_BLOCK_BYTES).contains(&block.bytes))
        .then_some(block)
    }
}

/// Whether the file at `path` is WavPack whose first block still states its place in a longer file.
pub fn is_cut_from_longer(path: &Path) -> bool {
    let header = File::open(path).and_then(|file| read_at(&file, 0, HEADER_BYTES)).unwrap_or_default();
    Block::parse(&header).is_some_and(|block| block.first_sample > 0)
}

/// The byte ranges of the frames that have all their blocks, with neighbours as one range. So an undamaged file has
/// one, and a file that is not WavPack has none.
pub fn whole_stretches(file: &File) -> io::Result<Vec<Range<u64>>> {
    let mut stretches = Vec::<Range<u64>>::new();
    if Block::parse(&read_at(file, 0, HEADER_BYTES)?).is_none() {
        return Ok(stretches);
    }
    let file_bytes = file.metadata()?.len();
    let mut at = 0;
    while at + HEADER_BYTES as u64 <= file_bytes {
        if let Some(end) = end_of_frame_at(file, at)?.filter(|&end| end <= file_bytes) {
            match stretches.last_mut().filter(|last| last.end == at) {
                Some(last) => last.end = end,
                None => stretches.push(at..end),
            }
            at = end;
        } else {
            let next = read_at(file, at + 1, SEARCHED_BYTES)?.windows(MAGIC.len()).position(|bytes| bytes == MAGIC);
            at += 1 + next.unwrap_or(SEARCHED_BYTES - MAGIC.len()) as u64;
        }
    }
    Ok(stretches)
}

/// The end of the frame that starts at byte `at`, if one with all its blocks does.
fn end_of_frame_at(file: &File, mut at: u64) -> io::Result<Option<u64>> {
    let mut first_sample = None;
    for index in 0..MAX_BLOCKS_IN_A_FRAME {
        let Some(block) = Block::parse(&read_at(file, at, HEADER_BYTES)?) else { break };
        if block.sample_count == 0
            || block.starts_frame != (index == 0)
            || *first_sample.get_or_insert(block.first_sample) != block.first_sample
        {
            break;
        }
        at += block.bytes;
        if block.ends_frame {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

/// If the file at `path` is WavPack with damage between its frames, a copy of those alone, beside `scratch`.
pub fn copy_without_damage(path: &Path, scratch: &Path, progress: &Progress) -> Result<Option<TemporaryFile>> {
    const COPIED_BYTES: u64 = 1 << 20;
    let file = File::open(path).at(path)?;
    let stretches = whole_stretches(&file).at(path)?;
    if stretches.len() < 2 {
        return Ok(None);
    }
    let copy = TemporaryFile::beside(scratch).at(path)?;
    for stretch in stretches {
        for at in stretch.clone().step_by(COPIED_BYTES as usize) {
            progress.check()?;
            let bytes = read_at(&file, at, COPIED_BYTES.min(stretch.end - at) as usize).at(path)?;
            copy.file()
                .write_all(&bytes)
                .map_err(|error| Error::file(path, format!("its undamaged parts cannot be copied: {error}")))?;
        }
    }
    Ok(Some(copy))
}
