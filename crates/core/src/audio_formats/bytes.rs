//! Bytes from a file and numbers from bytes, for headers that cannot be trusted.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

/// Up to `len` bytes from `offset`: fewer only at the end of the file.
pub fn read_at(mut file: &File, offset: u64, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    file.seek(SeekFrom::Start(offset))?;
    file.take(len as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The offset at which the trailing zeros of the range `bytes` begin, or the range's end if there are none.
pub fn start_of_last_zeros(file: &File, bytes: Range<u64>) -> u64 {
    let mut end = bytes.end;
    let mut block_bytes = 4096;
    while end > bytes.start {
        let start = end.saturating_sub(block_bytes).max(bytes.start);
        let Ok(block) = read_at(file, start, (end - start) as usize) else { return end };
        if let Some(last) = block.iter().rposition(|&byte| byte != 0) {
            return start + last as u64 + 1;
        }
        end = start;
        block_bytes = 1 << 20;
    }
    end
}

/// The big-endian number in the `len` bytes from `at`, or `None` if they are out of range.
pub fn be_u64(bytes: &[u8], at: usize, len: usize) -> Option<u64> {
    Some(bytes.get(at..at + len)?.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

/// The little-endian number in the `len` bytes from `at`, or `None` if they are out of range.
pub fn le_u64(bytes: &[u8], at: usize, len: usize) -> Option<u64> {
    Some(bytes.get(at..at + len)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}
