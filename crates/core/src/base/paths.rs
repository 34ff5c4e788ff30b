//! Where the user's data is kept, and paths that are stored in other files and must still lead somewhere after a move.

use std::io;
use std::path::{Component, Path, PathBuf};

/// Earmark's own folder for the user's data.
pub fn data_folder() -> PathBuf {
    chosen_home().unwrap_or_else(|| dirs::data_local_dir().unwrap_or_else(std::env::temp_dir).join("earmark"))
}

/// Earmark's own folder for preferences and presets.
pub fn settings_folder() -> PathBuf {
    chosen_home().or_else(|| Some(dirs::config_dir()?.join("earmark"))).unwrap_or_else(data_folder)
}

/// The one folder that `EARMARK_HOME` puts in place of the system's.
pub fn chosen_home() -> Option<PathBuf> {
    std::env::var_os("EARMARK_HOME").filter(|path| !path.is_empty()).map(|path| tidy(path.as_ref()))
}

/// Whether `path` is a whole path from another kind of system, as a project or a library that was saved there may hold.
pub fn is_foreign(path: &Path) -> bool {
    match path.as_os_str().as_encoded_bytes() {
        [b'/', ..] => cfg!(windows),
        [b'\\', b'\\', ..] | [b'A'..=b'Z' | b'a'..=b'z', b':', b'\\', ..] => !cfg!(windows),
        _ => false,
    }
}

/// The whole path that `stored` stands for in a file that lies in `folder`. One from another kind of system stays as it is, so
/// that it is still right there.
pub fn resolved(folder: &Path, stored: &str) -> PathBuf {
    if is_foreign(stored.as_ref()) && !Path::new(stored).exists() { stored.into() } else { tidy(&folder.join(stored)) }
}

/// A path that needs more `..` than this is kept whole, since such files are not moved together.
const MAX_STEPS_UP: usize = 2;

/// `path` relative to `folder`, with `/` between its parts on every system. A path that is far away stays as it is.
pub fn relative_path(folder: &Path, path: &str) -> String {
    let from: Vec<_> = folder.components().collect();
    let to: Vec<_> = Path::new(path).components().collect();
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    if from.len() - shared > MAX_STEPS_UP
        || !from[..shared].iter().any(|part| matches!(part, Component::Normal(_))) && shared < from.len()
    {
        return path.to_owned();
    }
    let steps = std::iter::repeat_n("..".into(), from.len() - shared);
    let parts: Vec<_> = steps.chain(to[shared..].iter().map(|part| part.as_os_str().to_string_lossy())).collect();
    if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
}

/// `path` made absolute, with its links followed. Some of Windows' virtual drives cannot say where a link leads, so there
/// a file that exists is taken as it is named.
pub fn canonical(path: &Path) -> io::Result<PathBuf> {
    dunce::canonicalize(path).or_else(|error| if cfg!(windows) && path.exists() { Ok(tidy(path)) } else { Err(error) })
}

/// `path` made absolute and without `..`, worked out from the text alone, as `relative_path` does.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir { _ = tidy.pop() } else { tidy.push(part) }
    }
    tidy
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::file_name;

    #[test]
    fn a_path_from_either_kind_of_system_keeps_its_file_name_and_is_stored_as_it_came() {
        let folder = tidy("projects".as_ref());
        for stored in [r"D:\card\day 1\étang.wav", r"\\server\share\étang.wav", "/media/card/étang.wav"] {
            let path = resolved(&folder, stored);
            assert_eq!(file_name(&path), "étang.wav");
            assert_eq!(relative_path(&folder, &path.to_string_lossy()), stored);
        }
        assert_eq!(relative_path(&folder, &resolved(&folder, "../card/a.wav").to_string_lossy()), "../card/a.wav");
    }
}
