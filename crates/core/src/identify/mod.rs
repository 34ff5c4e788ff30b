//! Finds the tracks of a library in a broadcast, whatever was done to their tempo and pitch.
//!
//! The default method has three steps. Peaks of the whitened spectrogram are looked up in the library's index.
//! Those that agree on a [`Line`] from the broadcast into a track make a candidate. The two whole spectrograms are then
//! correlated along that line.

mod adding;
mod correlation;
mod fingerprint;
mod index;
mod keypoints;
mod library;
mod line;
mod method;
mod play;
mod points;
mod published;
mod search;
#[cfg(test)]
mod tests;
mod track;
mod trails;
mod votes;
mod whitened;

pub use adding::add;
pub use library::Library;
pub use line::{Line, Pair};
pub use method::FingerprintMethod;
pub use play::{MIN_CONFIDENCE, Play, PlayFilter, SHORTEST_PLAY};
pub use search::Search;
pub use track::{Track, track_name};
