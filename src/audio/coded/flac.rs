//! Hides a FLAC header's length from symphonia, which will not seek past it even when it is wrong.

use std::fs::File;

use super::Splice;
use crate::audio::bytes::{be_u64, read_at};

/// The marker, a block header and STREAMINFO, which always comes first.
const HEAD_BYTES: usize = 42;
/// The length is the low 36 bits of the five bytes here.
const LENGTH_AT: usize = 21;
const MAX_BLOCKS: usize = 1024;

/// Returns the stream with its length zeroed and its other metadata blocks left out, and the stated length in frames.
pub fn without_length(file: &File, splice: &Splice) -> Option<(Splice, Option<u64>)> {
    let mut head = read_at(file, splice.body.start, HEAD_BYTES).ok().filter(|head| head.len() == HEAD_BYTES)?;
    let stated_frames = be_u64(&head, LENGTH_AT, 5)? & ((1 << 36) - 1);
    head[LENGTH_AT] &= 0xf0;
    head[LENGTH_AT + 1..LENGTH_AT + 5].fill(0);
    // The top bit of a block's header says that it is the last.
    head[4] |= 0x80;
    let mut at = splice.body.start + 4;
    for _ in 0..MAX_BLOCKS {
        let header = read_at(file, at, 4).ok()?;
        at += 4 + be_u64(&header, 1, 3)?;
        if header[0] & 0x80 != 0 {
            return Some((
                Splice { head: head.into(), body: at..splice.body.end },
                Some(stated_frames).filter(|&frames| frames > 0),
            ));
        }
    }
    None
}

/// The header followed by only the end of the audio. Each FLAC frame states its position, so this is enough to find the
/// length.
pub fn tail(splice: &Splice) -> Splice {
    const TAIL_BYTES: u64 = 256 << 10;
    let start = splice.body.end.saturating_sub(TAIL_BYTES).max(splice.body.start);
    Splice { head: splice.head.clone(), body: start..splice.body.end }
}
