//! Makes a cut-off Matroska or WebM file look like a live stream, which symphonia reads as far as it goes.

use std::fs::File;

use super::Splice;
use crate::audio::bytes::{be_u64, read_at};

const SEEK_HEAD_ID: [u8; 4] = [0x11, 0x4d, 0x9b, 0x74];
const VOID_ID: u8 = 0xec;
const ID_BYTES: usize = 4;

/// The file with its segment's size marked as unknown. `None` unless the file is shorter than the segment states.
pub fn repaired_if_cut_off(file: &File, splice: &Splice) -> Option<Splice> {
    let mut head = read_at(file, splice.body.start, 1024).ok()?;
    let (width, header_size) = size_at(&head, ID_BYTES)?;
    let size_start = (2 * ID_BYTES + width).checked_add(usize::try_from(header_size).ok()?)?;
    let (width, segment_size) = size_at(&head, size_start)?;
    let first_child = size_start + width;
    let unknown_size = (1 << (7 * width)) - 1;
    if segment_size == unknown_size || splice.body.start + first_child as u64 + segment_size <= splice.body.end {
        return None;
    }
    head[size_start..first_child].fill(0xff);
    head[size_start] >>= width - 1;
    // The table of contents points past the end, so it becomes padding of the same length.
    if head[first_child..].starts_with(&SEEK_HEAD_ID) {
        let (width, size) = size_at(&head, first_child + ID_BYTES)?;
        let padding_size = ((ID_BYTES + width) as u64 + size).checked_sub(9)?;
        head[first_child] = VOID_ID;
        head.get_mut(first_child + 1..first_child + 9)?.copy_from_slice(&(1 << 56 | padding_size).to_be_bytes());
    }
    Some(Splice { body: splice.body.start + head.len() as u64..splice.body.end, head: head.into() })
}

/// The width in bytes and the value of the EBML size at `at`. The first byte's leading zeros say how many more follow.
fn size_at(bytes: &[u8], at: usize) -> Option<(usize, u64)> {
    let width = bytes.get(at).filter(|&&first| first != 0)?.leading_zeros() as usize + 1;
    Some((width, be_u64(bytes, at, width)? & ((1 << (7 * width)) - 1)))
}
