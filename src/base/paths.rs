//! Where the user's data is kept, and paths that are stored in other files and must still lead somewhere after a move.

use std::path::{Component, Path, PathBuf};

/// Earmark's own folder for the user's data.
pub fn data_folder() -> PathBuf {
    dirs::data_local_dir().unwrap_or_else(std::env::temp_dir).join("earmark")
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

/// `path` made absolute and without `..`, worked out from the text alone, as `relative_path` does.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir { _ = tidy.pop() } else { tidy.push(part) }
    }
    tidy
}
