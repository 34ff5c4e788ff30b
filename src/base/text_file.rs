//! The one place where a text file's bytes become lines, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{AtPath, Error, Result};

const MAX_MEGABYTES: u64 = 200;

pub struct TextFile {
    text: String,
    pub warning: Option<Error>,
}

impl TextFile {
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path).and_then(|file| file.take(MAX_MEGABYTES * 1_000_000 + 1).read_to_end(&mut bytes)).at(path)?;
        if bytes.len() as u64 > MAX_MEGABYTES * 1_000_000 {
            return Err(Error::file(
                path,
                format!("it is over {MAX_MEGABYTES} MB, too large to be labels or settings"),
            ));
        }
        Self::decode(path, &bytes)
    }

    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self> {
        let encoding = match (Encoding::for_bom(bytes), bytes) {
            (Some((marked, _)), _) => marked,
            // UTF-16 without a byte order mark: the first character, being ASCII, has a zero byte beside it.
            (None, [1..=255, 0, ..]) => UTF_16LE,
            (None, [0, 1..=255, ..]) => UTF_16BE,
            _ if str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        if let Some(line) = stray_byte_line(bytes).filter(|_| encoding == WINDOWS_1252) {
            return Err(Error::file(path, format!("line {line}: it has a byte that is not UTF-8, though the rest is")));
        }
        let (text, had_errors) = encoding.decode_with_bom_removal(bytes);
        // Old Windows programs end a file with Ctrl+Z.
        let text = text.trim_end_matches(['\u{1a}', '\0']);
        if had_errors || text.contains('\0') {
            return Err(Error::file(path, "it is not a text file in UTF-8, UTF-16 or Windows-1252"));
        }
        let guess = "it is not UTF-8, so it was read as Windows-1252; if letters look wrong, save it as UTF-8";
        Ok(Self {
            // Files that were joined end to end keep a byte order mark each.
            text: text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', ""),
            warning: (encoding == WINDOWS_1252).then(|| Error::file(path, guess)),
        })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each line with its number, counted from 1.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.text.split('\n'))
    }
}

/// The line number of the first invalid byte, if the text is otherwise UTF-8. It is taken to be so if it has at least
/// as many non-ASCII UTF-8 letters as invalid sequences, since Windows-1252 almost never spells one by chance.
fn stray_byte_line(bytes: &[u8]) -> Option<usize> {
    let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    let invalid_sequences = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let before = bytes.utf8_chunks().next().filter(|_| (1..=letters).contains(&invalid_sequences))?.valid();
    Some(before.matches('\n').count() + 1)
}

/// Decodes UTF-8, or failing that Windows-1252. For text inside an audio file, which does not say how it is encoded.
pub fn decode_loosely(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into)
}
