//! Splits a concert into its songs.
//!
//! Analysing the recording is slow and is done once, by either method. Cutting the result into songs is instant.

mod change;
mod classifiers;
mod concert;
mod cues;
mod decoding;
mod evidence;
mod published;
mod set_list;
mod settings;
#[cfg(test)]
mod tests;
mod texture;
mod trace;
#[rustfmt::skip]
mod weights;

pub use concert::{Concert, NO_CONCERT, classifier_inputs};
pub use set_list::titles_in;
pub use settings::{Classifier, SENSITIVITY, SHORTEST_SONG, SongsMethod, SplitSettings};
pub use trace::Trace;
