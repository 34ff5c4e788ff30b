//! The one place where a text file's bytes become lines, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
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
            _ => legacy_code_page(bytes),
        };
        let is_guessed = ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding);
        if let Some(line) = stray_byte_line(bytes, encoding).filter(|_| is_guessed) {
            return Err(Error::file(path, format!("line {line}: it has a byte that is not UTF-8, though the rest is")));
        }
        let (text, had_errors) = encoding.decode_with_bom_removal(bytes);
        // Old Windows programs end a file with Ctrl+Z.
        let text = text.trim_end_matches(['\u{1a}', '\0']);
        if had_errors || text.contains('\0') {
            return Err(Error::file(path, "it is not a text file in UTF-8, UTF-16 or a known code page"));
        }
        let name = encoding.name().replace("windows", "Windows");
        let guess = format!("it is not UTF-8, so it was read as {name}; if letters look wrong, save it as UTF-8");
        Ok(Self {
            // Files that were joined end to end keep a byte order mark each.
            text: text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', ""),
            warning: is_guessed.then(|| Error::file(path, guess)),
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
/// as many non-ASCII UTF-8 letters as invalid sequences, since a legacy code page almost never spells one by chance.
///
/// The pairs of bytes in a Chinese, Japanese or Korean code page often do, so it takes more letters to overrule such a `guess`.
fn stray_byte_line(bytes: &[u8], guess: &'static Encoding) -> Option<usize> {
    let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    let invalid_sequences = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let letters = if guess.is_single_byte() || invalid_sequences < 2 { letters } else { letters / 4 };
    let before = bytes.utf8_chunks().next().filter(|_| (1..=letters).contains(&invalid_sequences))?.valid();
    Some(before.matches('\n').count() + 1)
}

/// The likeliest code page of text that is not Unicode, such as Windows-1251 or Shift JIS.
fn legacy_code_page(bytes: &[u8]) -> &'static Encoding {
    // The detector is slow, and this much decides.
    const SAMPLED_BYTES: usize = 1 << 18;
    // A few lone accents fit many code pages, and the detector's pick among them is chance.
    const FEW_ACCENTS: usize = 4;
    let accents = Vec::from_iter(bytes.split(u8::is_ascii).filter(|run| !run.is_empty()).take(FEW_ACCENTS + 1));
    if accents.len() <= FEW_ACCENTS && accents.iter().all(|run| matches!(run, [0xb0 | 0xb5 | 0xc0..])) {
        return WINDOWS_1252;
    }
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(64);
    let end = bytes.len().min(first + SAMPLED_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[first..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// Decodes UTF-8, or failing that a legacy code page. For text inside an audio file, which does not say how it is
/// encoded.
pub fn decode_loosely(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| legacy_code_page(bytes).decode_without_bom_handling(bytes).0, Into::into)
}
