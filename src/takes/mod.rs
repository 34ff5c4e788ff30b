//! Sorts many recordings of the same events into groups, lines each group up, and ranks its takes.
//!
//! A take is one file of the recording, and goes by that file's index. The [`PairMatches`] is the slow part; a
//! [`Alignment`] is made from it and the user's corrections.

mod alignment;
mod correlation;
mod index;
mod landmarks;
mod matching;
mod mix;
mod pair_matches;
mod placing;
mod published;
mod quality;
mod sketch;
#[cfg(test)]
pub mod tests;

pub use alignment::{Alignment, Corrections, Nudge, Preference, Take, TakeGroup};
pub use matching::{Match, MatchingMethod};
pub use mix::{best_of, side_by_side, solo};
pub use pair_matches::PairMatches;
pub use quality::{Quality, REASONS};
