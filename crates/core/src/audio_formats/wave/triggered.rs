//! An AudioMoth's triggered recordings, named `…T.WAV`, from which it left out the silences.
//!
//! A silence is replaced by one 512-byte block of the file. Its first 32 samples are +1 or −1 and
//! spell, low bit first, how many blocks it stands for; the others are 0.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use crate::audio_formats::bytes::read_at;
use crate::audio_formats::contents::Skip;
use crate::audio_formats::{Encoding, Format};

const BLOCK_BYTES: usize = 512;
const BLOCK_FRAMES: u64 = 256;
const READ_BYTES: usize = 2048 * BLOCK_BYTES;

pub fn is_triggered(path: &Path, format: Format) -> bool {
    let name = crate::base::text::file_name(path).to_uppercase();
    let stem = name.strip_suffix("T.WAV").unwrap_or_default();
    stem.ends_with(|c: char| c.is_ascii_digit()) && format.channels == 1 && format.encoding == Encoding::I16
}

pub fn find_skips(file: &File, data: Range<u64>) -> io::Result<Vec<Skip>> {
    let mut skips: Vec<Skip> = Vec::new();
    for start in (data.start.next_multiple_of(BLOCK_BYTES as u64)..data.end).step_by(READ_BYTES) {
        let bytes = read_at(file, start, READ_BYTES.min((data.end - start) as usize))?;
        for (at, block) in (start..).step_by(BLOCK_BYTES).zip(bytes.as_chunks::<BLOCK_BYTES>().0) {
            if let Some(blocks @ 2..) = silent_block_count(block) {
                skips
                    .push(Skip { at_frame: (at - data.start) / 2 + BLOCK_FRAMES, frames: (blocks - 1) * BLOCK_FRAMES });
            }
        }
    }
    Ok(skips)
}

/// How many blocks of silence `block` stands for, or `None` if it is ordinary audio.
fn silent_block_count(block: &[u8; BLOCK_BYTES]) -> Option<u64> {
    let (digits, rest) = block.split_at(64);
    let count = digits.as_chunks().0.iter().rev().try_fold(0, |count, &digit| match i16::from_le_bytes(digit) {
        1 => Some(count << 1 | 1),
        -1 => Some(count << 1),
        _ => None,
    })?;
    rest.iter().all(|&byte| byte == 0).then_some(count)
}
