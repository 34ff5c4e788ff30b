//! Expands `*` and `?` in file names. Windows' shells leave that to each program.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use wildmatch::WildMatch;

use crate::audio::{is_passed_over, natural_order};
use crate::base::text;

/// The flags whose values are text, in which a question mark is only that.
const TEXT_FLAGS: [&str; 5] = ["--author", "--place", "--artist", "--album", "--name"];

/// Puts the files that match in place of each argument whose last part has a wildcard. One that matches nothing stays.
pub fn expanded(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut all: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_text = all.last().is_some_and(|flag| TEXT_FLAGS.iter().any(|known| flag == known));
        let matches = if is_text { Vec::new() } else { matches_of(Path::new(&argument)) };
        if matches.is_empty() { all.push(argument) } else { all.extend(matches.into_iter().map(OsString::from)) }
    }
    all
}

fn matches_of(pattern: &Path) -> Vec<PathBuf> {
    let name = text::file_name(pattern);
    let Some(folder) = pattern.parent().filter(|_| name.contains(['*', '?'])) else { return Vec::new() };
    let wanted = WildMatch::new_case_insensitive(&name);
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| folder.join(entry.file_name())));
    paths.retain(|path| wanted.matches(&text::file_name(path)) && !is_passed_over(path));
    paths.sort_by(|a, b| natural_order(a, b));
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_in_any_case_and_brackets_text_and_misses_stay() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name).into_os_string();
        for name in ["take 10.WAV", "take 2.wav", "._take 2.wav", "a1.mp3"] {
            fs::write(path(name), "").unwrap();
        }
        let kept = [path("a[1].mp3"), path("*.flac"), "--place".into(), path("a?.mp3")];
        let arguments = expanded([path("*.wav")].into_iter().chain(kept.clone()));
        assert_eq!(arguments, [&[path("take 2.wav"), path("take 10.WAV")], &kept[..]].concat());
    }
}
