//! What symphonia needs help with in Matroska and WebM: finding the default track, and files that are cut off.

use std::fs::File;
use std::ops::Range;

use super::Splice;
use crate::audio_formats::bytes::{be_u64, read_at};

const SEEK_HEAD_ID: [u8; 4] = [0x11, 0x4d, 0x9b, 0x74];
const VOID_ID: u8 = 0xec;
const ID_BYTES: usize = 4;

const SEGMENT_ID: u64 = 0x1853_8067;
const TRACKS_ID: u64 = 0x1654_ae6b;
const TRACK_NUMBER_ID: u64 = 0xd7;
const DEFAULT_FLAG_ID: u64 = 0x88;
const MAX_ELEMENTS: usize = 256;

/// Whether the track is one that a player picks by itself. A track without the flag is.
pub fn is_default(file: &File, bytes: Range<u64>, track_number: u32) -> bool {
    let child = |parent: Range<u64>, wanted: u64| Some(children(file, parent).find(|(id, _)| *id == wanted)?.1);
    let number = |entry: &Range<u64>, id: u64| {
        let bytes = child(entry.clone(), id)?;
        let len = (bytes.end - bytes.start).min(8) as usize;
        be_u64(&read_at(file, bytes.start, len).ok()?, 0, len)
    };
    let tracks = child(bytes, SEGMENT_ID).and_then(|segment| child(segment, TRACKS_ID));
    let mut entries = tracks.into_iter().flat_map(|tracks| children(file, tracks)).map(|(_, entry)| entry);
    let entry = entries.find(|entry| number(entry, TRACK_NUMBER_ID) == Some(track_number.into()));
    entry.is_none_or(|entry| number(&entry, DEFAULT_FLAG_ID) != Some(0))
}

/// The id and the body's byte range of each element directly inside `parent`.
fn children(file: &File, parent: Range<u64>) -> impl Iterator<Item = (u64, Range<u64>)> {
    let mut at = parent.start;
    let next = move || {
        let header = read_at(file, at, ID_BYTES + 8).ok().filter(|_| at < parent.end)?;
        let (id_width, _) = size_at(&header, 0)?;
        let (size_width, size) = size_at(&header, id_width)?;
        let start = at + (id_width + size_width) as u64;
        at = start + size;
        Some((be_u64(&header, 0, id_width)?, start..at))
    };
    std::iter::from_fn(next).take(MAX_ELEMENTS)
}

/// The file with its segment's size marked as unknown, as in a live stream, which symphonia reads as far as it goes.
/// `None` unless the file is shorter than the segment states.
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
