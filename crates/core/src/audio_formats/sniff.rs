//! Identifies a file's container from its first bytes. Extensions are unreliable, and symphonia's probe finds MPEG in
//! anything.

use std::fs::File;
use std::path::Path;

use super::bytes::read_at;
use super::unreadable::Unreadable;
use super::{flac_header, foreign, mpeg_header};

/// Enough to get past the padding or torn frame that a cut MP3 may start with.
const HEAD_BYTES: usize = 16 << 10;
/// Enough for a torn FLAC frame and two whole ones.
const FLAC_SEARCH_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Wave,
    Aiff,
    Caf,
    Flac,
    Ogg,
    Mp4,
    Matroska,
    Adts,
    Mpeg,
}

/// The container and the byte at which it starts, or why Earmark does not read the file itself.
pub fn sniff(path: &Path, file: &File) -> Result<(Container, u64), Unreadable> {
    let read = |offset| read_at(file, offset, HEAD_BYTES).map_err(|error| error.to_string());
    let mut offset = 0;
    let mut head = read(0)?;
    // An ID3 tag states its size in four bytes of seven bits, and may have a footer.
    while let [b'I', b'D', b'3', _, _, flags, a, b, c, d, ..] = head[..] {
        let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f));
        offset += size + if flags & 0x10 == 0 { 10 } else { 20 };
        head = read(offset)?;
    }
    let has = |at: usize, magics: &[&[u8; 4]]| magics.iter().any(|magic| head.get(at..at + 4) == Some(*magic));
    let first_flac_frame = || flac_header::frames_in(&read_at(file, offset, FLAC_SEARCH_BYTES).ok()?).next();
    let container = match () {
        () if has(0, &[b"RIFF", b"RIFX", b"RF64", b"BW64"]) && has(8, &[b"WAVE"]) => Container::Wave,
        () if has(0, &[b"riff"]) && has(24, &[b"wave"]) => Container::Wave,
        () if has(0, &[b"FORM"]) && has(8, &[b"AIFF", b"AIFC"]) => Container::Aiff,
        () if has(0, &[b"caff"]) => Container::Caf,
        () if has(0, &[b"fLaC"]) => Container::Flac,
        () if has(0, &[b"OggS"]) && has(28, &[b"Spee"]) => return Err(Unreadable::NeedsFfmpeg("Speex".to_owned())),
        () if has(0, &[b"OggS"]) => Container::Ogg,
        () if has(4, &[b"ftyp", b"moov", b"mdat", b"wide"]) => Container::Mp4,
        () if has(0, &[b"\x1a\x45\xdf\xa3"]) => Container::Matroska,
        // A FLAC frame starts like one kind of ADTS.
        () if matches!(head[..], [0xff, 0xf8 | 0xf9, ..]) && first_flac_frame().is_some() => Container::Flac,
        () if matches!(head[..], [0xff, second, ..] if second & 0xf6 == 0xf0) => Container::Adts,
        () => {
            if let Some(name) = foreign::name_from_bytes(&head) {
                return Err(Unreadable::NeedsFfmpeg(name.to_owned()));
            }
            let mpeg = mpeg_header::first_frame(&head).map(|at| (Container::Mpeg, at));
            let found = mpeg.or_else(|| Some((Container::Flac, first_flac_frame()?.offset)));
            let (container, at) = found.ok_or_else(|| why_not_read(path, &head, offset))?;
            return Ok((container, offset + at as u64));
        }
    };
    Ok((container, offset))
}

fn why_not_read(path: &Path, head: &[u8], offset: u64) -> Unreadable {
    match head {
        [] if offset == 0 => "the file is empty",
        [] => "it holds a tag but no audio",
        _ if head.iter().take(44).all(|&byte| byte == 0) => "it has only zeros where its header should be",
        _ if let Some(unreadable) = foreign::from_extension(path) => return unreadable,
        _ => "it is not audio in any format that Earmark reads",
    }
    .into()
}
