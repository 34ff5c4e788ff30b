//! Finds the tracks of a library in a broadcast, whatever was done to their tempo and pitch.
//!
//! The default method has three steps. Points of the [`relief`] are looked up in the library's index. Those that
//! agree on a [`line`] from the broadcast into a track make a candidate. The whole picture is then compared along it.

mod adding;
mod fingerprint;
mod index;
mod library;
mod likeness;
mod line;
mod points;
mod published;
mod search;
#[cfg(test)]
pub mod tests;
mod trails;
mod votes;
mod whitened;

use std::path::PathBuf;

pub use adding::add;
pub use library::Library;
pub use line::{Line, Pair};
pub use search::Search;
use serde::{Deserialize, Serialize};

use crate::base::{Parameter, Span, text};

pub const LEAST_CONFIDENCE: Parameter = Parameter {
    label: "Least confidence",
    unit: "%",
    help: "Plays that are less certain are left out. Under 50, music that only resembles a track gets in.",
    range: 25.0..=99.0,
    default: 50.0,
};

pub const SHORTEST_PLAY: Parameter = Parameter {
    label: "Shortest play",
    unit: "s",
    help: "Shorter plays are left out.",
    range: 1.0..=120.0,
    default: 3.0,
};

/// Libraries and project files hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FingerprintMethod {
    #[default]
    Relief,
    Sift,
}

impl FingerprintMethod {
    pub const ALL: [Self; 2] = [Self::Relief, Self::Sift];

    pub fn name(self) -> &'static str {
        ["relief", "sift"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Indexed, checked in time", "Published, SIFT"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub id: i64,
    pub path: PathBuf,
    /// As in its tags, and empty if it has none.
    pub title: String,
    pub artist: String,
    pub duration_secs: f64,
    /// Those that can find it.
    pub methods: Vec<FingerprintMethod>,
}

impl Track {
    pub fn name(&self) -> String {
        track_name(&self.artist, &self.title, &self.path)
    }
}

/// Such as `Artist – Title`. The file's name stands in for a title.
pub fn track_name(artist: &str, title: &str, path: &std::path::Path) -> String {
    let title = if title.is_empty() { text::file_name(&path.with_extension("")) } else { title.to_owned() };
    if artist.is_empty() { title } else { format!("{artist} – {title}") }
}

/// One airing of a track.
#[derive(Clone, Debug, PartialEq)]
pub struct Play {
    pub span: Span,
    pub track: Track,
    pub line: Line,
    /// From 0 to 1. A half is where a method's own threshold lies.
    pub confidence: f32,
    pub pairs: Vec<Pair>,
}

/// Which plays are wanted. Project files hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PlayFilter {
    pub least_confidence_percent: f64,
    pub shortest_secs: f64,
}

impl Default for PlayFilter {
    fn default() -> Self {
        Self { least_confidence_percent: LEAST_CONFIDENCE.default, shortest_secs: SHORTEST_PLAY.default }
    }
}

impl PlayFilter {
    pub fn admits(self, play: &Play) -> bool {
        100.0 * f64::from(play.confidence) >= self.least_confidence_percent
            && play.span.length_secs() >= self.shortest_secs
    }
}

/// Each further `threshold` of evidence halves the doubt.
fn confidence_from(evidence: f32, threshold: f32) -> f32 {
    1.0 - (-evidence / threshold).exp2()
}
