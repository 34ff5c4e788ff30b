//! Expands `*` and `?` in file names. Windows' shells leave that to each program.

use std::ffi::OsString;
use std::fs;
use std::path::{Component, Path, PathBuf};

use earmark_core::audio_formats::{is_passed_over, natural_order};
use earmark_core::base::text;
use wildmatch::WildMatch;

/// The flags whose values are text, in which a question mark is only that.
const TEXT_FLAGS: [&str; 5] = ["--author", "--place", "--artist", "--album", "--name"];

/// Puts the files that match in place of each argument that has a wildcard. One that matches nothing stays.
pub fn expanded(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut all: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_text = all.last().is_some_and(|flag| TEXT_FLAGS.iter().any(|known| flag == known));
        let matches = if is_text { Vec::new() } else { matches_of(Path::new(&argument)) };
        if matches.is_empty() { all.push(argument) } else { all.extend(matches.into_iter().map(OsString::from)) }
    }
    all
}

/// What there is at `pattern`, if it has a wildcard in any part.
fn matches_of(pattern: &Path) -> Vec<PathBuf> {
    let is_wild =
        |part: &Component| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    let mut paths = Vec::from_iter(pattern.components().any(|part| is_wild(&part)).then(PathBuf::new));
    for part in pattern.components() {
        let inside = |folder: PathBuf| if is_wild(&part) { matches_in(&folder, part) } else { vec![folder.join(part)] };
        paths = paths.into_iter().flat_map(inside).collect();
    }
    paths.retain(|path| path.exists());
    paths
}

fn matches_in(folder: &Path, pattern: Component) -> Vec<PathBuf> {
    let wanted = WildMatch::new_case_insensitive(&pattern.as_os_str().to_string_lossy());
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
        fs::create_dir(path("day 1")).unwrap();
        fs::write(path("day 1/a.wav"), "").unwrap();
        assert_eq!(expanded([path("*/a.wav")]), [folder.path().join("day 1").join("a.wav")]);
        let kept = [path("a[1].mp3"), path("*.flac"), "--place".into(), path("a?.mp3")];
        let arguments = expanded([path("*.wav")].into_iter().chain(kept.clone()));
        assert_eq!(arguments, [&[path("take 2.wav"), path("take 10.WAV")], &kept[..]].concat());
    }
}
