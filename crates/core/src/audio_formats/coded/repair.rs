//! Works around what a damaged file does to each of symphonia's demuxers.

use std::fs::File;

use super::flac::FlacStream;
use super::{Splice, matroska, mp4};
use crate::audio_formats::bytes::{read_at, start_of_last_zeros};
use crate::audio_formats::sniff::Container;

pub struct Repaired {
    pub splice: Splice,
    pub flac: Option<FlacStream>,
    pub is_cut_off: bool,
}

/// The file as symphonia must be shown it, if it is to read all the audio that is there.
pub fn repaired(file: &File, container: Container, mut splice: Splice) -> Result<Repaired, String> {
    if matches!(container, Container::Flac | Container::Ogg | Container::Matroska) {
        // A power cut can leave a long tail of zeros, in which no demuxer finds the end. Some zeros are kept, since the
        // last packet may end in a few.
        const ZEROS_KEPT_BYTES: u64 = 4096;
        splice.body.end = splice.body.end.min(start_of_last_zeros(file, splice.body.clone()) + ZEROS_KEPT_BYTES);
    }
    let end_byte = splice.body.end;
    let mut flac = None;
    let mut is_cut_off = false;
    match container {
        Container::Flac => splice = flac.insert(FlacStream::read(file, splice.body)?).splice.clone(),
        // Symphonia skips audio that is cut off, unless the file seems to be as long as stated.
        Container::Mp4 => {
            let no_index = "it has no index, as when recording stopped before the file was closed";
            splice.body.end = mp4::stated_end(file, splice.body.clone()).ok_or(no_index)?;
            is_cut_off = splice.body.end > end_byte || mp4::has_lost_fragments(file, splice.body.clone());
        }
        Container::Matroska => {
            if let Some(repaired) = matroska::repaired_if_cut_off(file, &splice) {
                splice = repaired;
                is_cut_off = true;
            }
        }
        Container::Ogg => is_cut_off = !ends_with_closing_page(file, end_byte),
        _ => {}
    }
    Ok(Repaired { splice, flac, is_cut_off })
}

/// Whether an Ogg file ends with a whole page that is flagged as the last. Ogg states no length to check instead.
fn ends_with_closing_page(file: &File, end_byte: u64) -> bool {
    const LONGEST_PAGE_BYTES: usize = 65_307;
    let tail =
        read_at(file, end_byte.saturating_sub(LONGEST_PAGE_BYTES as u64), LONGEST_PAGE_BYTES).unwrap_or_default();
    let is_whole = |page: &[u8]| {
        let sizes = page.get(27..27 + usize::from(*page.get(26)?))?;
        Some(27 + sizes.len() + sizes.iter().map(|&size| usize::from(size)).sum::<usize>() <= page.len())
    };
    let last_page = tail.windows(6).rposition(|header| header.starts_with(b"OggS\0")).map(|at| &tail[at..]);
    last_page.is_some_and(|page| page[5] & 4 != 0 && is_whole(page) == Some(true))
}
