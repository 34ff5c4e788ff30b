//! Finds the tracks of a library in a broadcast, whatever was done to their tempo and pitch.
//!
//! The default method has three steps. Points of the [`relief`] are looked up in the library's index. Those that
//! agree on a [`line`] from the broadcast into a track make a candidate. The whole picture is then compared along it.

mod adding;
mod fingerprint;
mod index;
mod keypoints;
mod library;
mod likeness;
mod line;
mod method;
mod play;
mod points;
mod published;
mod search;
#[cfg(test)]
pub mod tests;
mod track;
mod trails;
mod votes;
mod whitened;

pub use adding::add;
pub use library::Library;
pub use line::{Line, Pair};
pub use method::FingerprintMethod;
pub use play::{LEAST_CONFIDENCE, Play, PlayFilter, SHORTEST_PLAY};
pub use search::Search;
pub use track::{Track, track_name};
