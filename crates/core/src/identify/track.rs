//! A piece of music in a library.

use std::path::PathBuf;

use super::method::FingerprintMethod;
use crate::base::text;

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub id: i64,
    pub path: PathBuf,
    /// The title in its tags, or empty if it has none.
    pub title: String,
    pub artist: String,
    pub duration_secs: f64,
    /// The methods that it has a fingerprint for.
    pub methods: Vec<FingerprintMethod>,
}

impl Track {
    pub fn name(&self) -> String {
        track_name(&self.artist, &self.title, &self.path)
    }
}

/// A name such as `Artist – Title`. The file's name stands in for a missing title.
pub fn track_name(artist: &str, title: &str, path: &std::path::Path) -> String {
    let title = if title.is_empty() { text::file_name(&path.with_extension("")) } else { title.to_owned() };
    if artist.is_empty() { title } else { format!("{artist} – {title}") }
}
