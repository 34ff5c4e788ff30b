//! The one place where a text file's bytes become lines, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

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
            // The guesser never gives UTF-16. Without a byte order mark, a first character in ASCII shows it.
            (None, [1..=255, 0, ..]) => UTF_16LE,
            (None, [0, 1..=255, ..]) => UTF_16BE,
            _ => guessed_encoding(bytes),
        };
        let (text, had_errors) = encoding.decode_with_bom_removal(bytes);
        // Old Windows programs end a file with Ctrl+Z.
        let text = text.trim_end_matches(['\u{1a}', '\0']);
        if had_errors || text.contains('\0') {
            return Err(Error::file(path, "it is not a text file in UTF-8, UTF-16 or a known code page"));
        }
        Ok(Self {
            // Files that were joined end to end keep a byte order mark each.
            text: text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', ""),
            warning: code_page_warning("it", encoding).map(|cause| Error::file(path, cause)),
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

/// UTF-8 if `bytes` are valid as that, and otherwise the likeliest code page, such as Windows-1251 or Shift JIS.
pub fn guessed_encoding(bytes: &[u8]) -> &'static Encoding {
    // The guesser is slow, and this much decides.
    const SAMPLED_BYTES: usize = 1 << 18;
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLED_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// Tells the user that text was read in a code page, since the guess may be wrong. `subject` is such as `it`.
pub fn code_page_warning(subject: &str, encoding: &'static Encoding) -> Option<String> {
    let name = encoding.name().replace("windows", "Windows");
    (![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding))
        .then(|| format!("{subject} is not UTF-8, so it was read as {name}; if letters look wrong, save it as UTF-8"))
}
