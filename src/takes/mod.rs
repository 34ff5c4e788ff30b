//! Sorts many recordings of the same events into groups, syncs each group, and ranks its takes.
//!
//! A take is one file of the recording, and goes by that file's index. Finding the [`PairMatches`] is the slow part; an
//! [`Alignment`] is made from them and the user's corrections.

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
pub use quality::{LOSS_REASONS, Quality};
