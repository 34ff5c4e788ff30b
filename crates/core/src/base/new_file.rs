//! Output files that never overwrite another, and are removed unless they are finished.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::temporary::{TemporaryFile, check_free};
use super::{AtPath, Error, Result, text};

/// With a number and an extension added, a name is still well under the 255 bytes that file systems allow.
const LONGEST_PART_BYTES: usize = 80;

/// A user's text as part of a file name: no separators, no dots, nothing that a system reserves.
pub fn name_part(text: &str) -> String {
    name_part_keeping(text, |_| false)
}

/// A [`name_part`] that also keeps the characters which `is_also_kept` picks.
pub fn name_part_keeping(text: &str, is_also_kept: impl Fn(char) -> bool) -> String {
    // Marks that combine with a letter, such as accents on macOS and Hindi or Thai signs, are not alphanumeric.
    let is_kept = |c: char| {
        c.is_alphanumeric()
            || c == '_'
            || is_also_kept(c)
            || matches!(c, '\u{300}'..='\u{36f}' | '\u{900}'..='\u{109f}' | '\u{3099}'..='\u{309a}')
    };
    let words: Vec<_> = text.split(|c| !is_kept(c)).filter(|word| !word.is_empty()).collect();
    let joined = words.join("-");
    joined[..joined.floor_char_boundary(LONGEST_PART_BYTES)].to_owned()
}

/// Whether Windows keeps this name for a device, whatever extension it is given.
pub fn is_device_name(stem: &str) -> bool {
    let stem = stem.to_uppercase();
    let number = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = number.is_some_and(|number| number.chars().count() == 1 && number.starts_with(char::is_numeric));
    is_port || ["CON", "PRN", "AUX", "NUL"].contains(&stem.as_str())
}

/// `stem`, or else `stem-2`, `stem-3`…: the first that no file in `folder` has with any of `extensions`.
pub fn free_stem(folder: &Path, stem: &str, extensions: &[&str]) -> String {
    free_stem_from(folder, stem, extensions, &mut 1)
}

/// Finds a free stem as [`free_stem`] does, but starts at the number `copy`, and leaves `copy` at the number found.
pub fn free_stem_from(folder: &Path, stem: &str, extensions: &[&str], copy: &mut u64) -> String {
    loop {
        let stem = if *copy == 1 { stem.to_owned() } else { format!("{stem}-{copy}") };
        if extensions.iter().all(|extension| folder.join(format!("{stem}.{extension}")).symlink_metadata().is_err()) {
            return stem;
        }
        *copy += 1;
    }
}

/// The path of a folder in `parent` that does not exist yet: `name`, or else `name-2`, `name-3`…
pub fn free_folder(parent: &Path, name: &str) -> PathBuf {
    let is_free = |name: &str| parent.join(name).symlink_metadata().is_err();
    parent.join(text::first_free_name(name, |copy| format!("{name}-{copy}"), is_free))
}

/// Makes `folder` if need be, and writes one file in it under the first free name. Returns the file's path.
pub fn write_under_free_name(
    folder: &Path,
    stem: &str,
    extension: &str,
    fill: impl FnOnce(&mut BufWriter<File>, &Path) -> Result<()>,
) -> Result<PathBuf> {
    make_folder(folder)?;
    let path = folder.join(format!("{}.{extension}", free_stem(folder, stem, &[extension])));
    NewFile::write(&path, |out| fill(out, &path))?.keep();
    Ok(path)
}

pub fn make_folder(folder: &Path) -> Result<()> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::file(folder, "it is a file, not a folder"));
    }
    fs::create_dir_all(folder).at(folder)
}

/// Makes the folder that a file at `path` is to lie in.
pub fn make_parent_folder(path: &Path) -> Result<()> {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).map_or(Ok(()), make_folder)
}

/// A newly written file, which is removed on drop unless `keep` has been called.
pub struct NewFile {
    path: Option<PathBuf>,
}

impl NewFile {
    /// The file gets its name only once it is whole, so that no way of ending the program leaves one that is cut off.
    pub fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>) -> Result<Self> {
        let temporary = check_free(path).and_then(|()| TemporaryFile::beside(path)).at(path)?;
        let mut out = BufWriter::new(temporary.file().try_clone().at(path)?);
        fill(&mut out)?;
        out.flush().at(path)?;
        drop(out);
        temporary.rename_to_free(path).at(path)?;
        Ok(Self { path: Some(path.to_owned()) })
    }

    pub fn keep(mut self) {
        self.path = None;
    }
}

impl Drop for NewFile {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            // The error that led here is the one worth reporting.
            let _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_the_folder_or_grow_too_long() {
        assert_eq!(
            ["../x", "Étang à l'aube 夜", "<script>", "a\\b:c"].map(name_part),
            ["x", "Étang-à-l-aube-夜", "script", "a-b-c"]
        );
        assert_eq!(name_part("पक्षी ไก่"), "पक्षी-ไก่");
        assert_eq!(name_part(&"夜".repeat(99)).len(), 78);
    }

    #[test]
    fn a_cancelled_file_is_gone() {
        let folder = tempfile::tempdir().unwrap();
        let outcome = NewFile::write(&folder.path().join("clip.wav"), |out| {
            out.write_all(&[0; 99_999]).unwrap();
            assert!(!folder.path().join("clip.wav").exists(), "it has no name before it is whole");
            Err(Error::Cancelled)
        });
        assert!(outcome.is_err());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}
