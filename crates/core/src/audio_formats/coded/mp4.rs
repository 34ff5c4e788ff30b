//! Reads what symphonia ignores of an MP4 or MOV track: whether it is the default, its byte order, and which part of it
//! is meant to be heard, without which AAC would be late.

use std::fs::File;
use std::ops::Range;

use crate::audio_formats::bytes::{be_u64, read_at};

const MAX_BOXES: usize = 4096;

/// The part of a track that is played, in ticks of the track's time scale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edit {
    pub skipped_ticks: u64,
    /// The most that is played. Rounded up where the movie's time scale is coarser than the track's.
    pub max_ticks: Option<u64>,
}

/// Where the boxes say the file ends, or `None` if there is no index among them.
pub fn stated_end(file: &File, bytes: Range<u64>) -> Option<u64> {
    find(file, bytes.clone(), &[b"moov"])?;
    let audio_ends = children(file, bytes.clone()).filter(|(id, _)| id == b"mdat").map(|(_, body)| body.end);
    Some(audio_ends.fold(bytes.end, u64::max))
}

/// A fragmented file has no index of the whole, so only a break in its chain of boxes shows a loss.
pub fn has_lost_fragments(file: &File, bytes: Range<u64>) -> bool {
    children(file, bytes).skip_while(|(id, _)| id != b"moof").any(|(id, _)| !id.iter().all(u8::is_ascii_graphic))
}

pub fn edit(file: &File, bytes: Range<u64>, track_id: u32, ticks_per_sec: f64) -> Option<Edit> {
    let moov = find(file, bytes, &[b"moov"])?;
    itunes_edit(file, moov.clone()).or_else(|| listed_edit(file, moov, track_id, ticks_per_sec))
}

/// Whether the track is played by default. Its alternatives are stored disabled.
pub fn is_enabled(file: &File, bytes: Range<u64>, track_id: u32) -> bool {
    let flags = || be_u64(&body(file, track(file, find(file, bytes, &[b"moov"])?, track_id)?, &[b"tkhd"])?, 1, 3);
    flags().is_some_and(|flags| flags & 1 == 1)
}

/// Whether the track is 24-bit, 32-bit or float PCM with the high byte first. QuickTime stores those so unless an `enda`
/// box says otherwise, and symphonia takes them all for little-endian.
pub fn is_big_endian_wide_pcm(file: &File, bytes: Range<u64>, track_id: u32) -> bool {
    let first_entry = || {
        let track = track(file, find(file, bytes, &[b"moov"])?, track_id)?;
        body(file, track, &[b"mdia", b"minf", b"stbl", b"stsd"])?.get(8..).map(<[u8]>::to_vec)
    };
    first_entry().is_some_and(|entry| {
        let is_wide = matches!(entry.get(4..8), Some(b"in24" | b"in32" | b"fl32" | b"fl64"));
        let is_little_endian = entry.windows(6).any(|bytes| bytes.starts_with(b"enda") && bytes[4..] != [0, 0]);
        is_wide && !is_little_endian
    })
}

/// The field of a movie's or a track's header that follows its two dates, which version 1 makes 64-bit.
fn after_dates(header: Vec<u8>) -> Option<u64> {
    be_u64(&header, if *header.first()? == 1 { 20 } else { 12 }, 4)
}

fn track(file: &File, moov: Range<u64>, track_id: u32) -> Option<Range<u64>> {
    let is_wanted =
        |track: &Range<u64>| body(file, track.clone(), &[b"tkhd"]).and_then(after_dates) == Some(track_id.into());
    children(file, moov).filter(|(id, _)| id == b"trak").map(|(_, track)| track).find(is_wanted)
}

fn listed_edit(file: &File, moov: Range<u64>, track_id: u32, ticks_per_sec: f64) -> Option<Edit> {
    let movie_ticks_per_sec = after_dates(body(file, moov.clone(), &[b"mvhd"])?).filter(|&rate| rate > 0)?;
    let track = track(file, moov, track_id)?;
    let list = body(file, track, &[b"edts", b"elst"])?;
    let width = if *list.first()? == 1 { 8 } else { 4 };
    let entries = list.get(8..)?.chunks_exact(2 * width + 4).take(be_u64(&list, 4, 4)? as usize);
    // An entry whose media time is −1 is a pause before the sound.
    let played: Vec<_> = entries.filter(|entry| entry[width] < 0x80).collect();
    let movie_ticks = be_u64(played.first()?, 0, width).filter(|&ticks| ticks > 0 && played.len() == 1);
    let scale = ticks_per_sec / movie_ticks_per_sec as f64;
    let is_exact = scale == 1.0;
    let max_ticks = movie_ticks.map(|ticks| (ticks.saturating_add(u64::from(!is_exact)) as f64 * scale).ceil() as u64);
    Some(Edit { skipped_ticks: be_u64(played[0], width, width)?, max_ticks })
}

/// Reads the `iTunSMPB` tag, which Apple's encoders write instead of an edit list. It holds hex numbers: an unused one,
/// the delay, the padding and the length.
fn itunes_edit(file: &File, moov: Range<u64>) -> Option<Edit> {
    let meta = find(file, moov, &[b"udta", b"meta"])?;
    let list = find(file, meta.start + 4..meta.end, &[b"ilst"])?;
    let is_ours =
        |item: &Range<u64>| body(file, item.clone(), &[b"name"]).is_some_and(|name| name.ends_with(b"iTunSMPB"));
    let item = children(file, list).map(|(_, item)| item).find(is_ours)?;
    let data = body(file, item, &[b"data"])?;
    let mut numbers =
        str::from_utf8(data.get(8..)?).ok()?.split_whitespace().map(|hex| u64::from_str_radix(hex, 16).ok());
    Some(Edit { skipped_ticks: numbers.nth(1)??, max_ticks: numbers.nth(1)?.filter(|&ticks| ticks > 0) })
}

/// The type and the body's byte range of each box directly inside `parent`.
fn children(file: &File, parent: Range<u64>) -> impl Iterator<Item = ([u8; 4], Range<u64>)> {
    let mut at = parent.start;
    let next = move || {
        let header = read_at(file, at, 16).ok().filter(|_| at < parent.end)?;
        let (header_bytes, size) = match be_u64(&header, 0, 4)? {
            0 => (8, parent.end - at),
            1 => (16, be_u64(&header, 8, 8)?),
            size => (8, size),
        };
        let body = at + header_bytes..at.checked_add(size.max(header_bytes))?;
        at = body.end;
        Some((*header.get(4..)?.first_chunk()?, body))
    };
    std::iter::from_fn(next).take(MAX_BOXES)
}

/// The body's byte range of the box that is reached by following the box types in `path`.
fn find(file: &File, parent: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(parent, |parent, wanted| Some(children(file, parent).find(|(id, _)| id == *wanted)?.1))
}

/// The start of a box's body: enough for the headers that are read here.
fn body(file: &File, parent: Range<u64>, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    let bytes = find(file, parent, path)?;
    read_at(file, bytes.start, (bytes.end - bytes.start).min(512) as usize).ok()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn boxed(id: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
        let body = parts.concat();
        [&(body.len() as u32 + 8).to_be_bytes()[..], id, &body].concat()
    }

    fn words(words: &[i32]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_be_bytes()).collect()
    }

    fn edit_of(moov: &[&[u8]]) -> Option<Edit> {
        let mut file = tempfile::tempfile().unwrap();
        let bytes = boxed(b"moov", moov);
        file.write_all(&bytes).unwrap();
        edit(&file, 0..bytes.len() as u64, 2, 48_000.0)
    }

    #[test]
    fn the_edit_list_of_the_right_track_is_read_past_a_pause() {
        let track = |id, list: &[i32]| {
            boxed(
                b"trak",
                &[&boxed(b"tkhd", &[&words(&[0, 0, 0, id])]), &boxed(b"edts", &[&boxed(b"elst", &[&words(list)])])],
            )
        };
        let movie = boxed(b"mvhd", &[&words(&[0, 0, 0, 1000])]);
        let found = edit_of(&[&movie, &track(1, &[0, 1, 900, 7, 1]), &track(2, &[0, 2, 50, -1, 1, 500, 1024, 1])]);
        assert_eq!(found, Some(Edit { skipped_ticks: 1024, max_ticks: Some(501 * 48) }));
    }

    #[test]
    fn zeros_in_place_of_a_fragment_are_a_loss() {
        let mut file = tempfile::tempfile().unwrap();
        let whole = [b"moov", b"moof", b"mdat"].map(|id| boxed(id, &[])).concat();
        file.write_all(&[&whole[..], &[0; 99]].concat()).unwrap();
        assert_eq!([24, 24 + 99].map(|end| has_lost_fragments(&file, 0..end)), [false, true]);
    }

    #[test]
    fn the_itunes_tag_gives_delay_and_length() {
        let data = boxed(b"data", &[&[0; 8], b" 00000000 00000840 000001C0 0000000000046E00 00000000"]);
        let list = boxed(b"ilst", &[&boxed(b"----", &[&boxed(b"name", &[&[0; 4], b"iTunSMPB"]), &data])]);
        let found = edit_of(&[&boxed(b"udta", &[&boxed(b"meta", &[&[0; 4], &list])])]);
        assert_eq!(found, Some(Edit { skipped_ticks: 2112, max_ticks: Some(0x46e00) }));
    }
}
