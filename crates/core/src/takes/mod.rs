//! Sorts many recordings of the same events into groups, syncs each group, and ranks its takes.
//!
//! A take is one file of the recording, or one part of a file whose recorder was paused. It goes by its index among the
//! [`TakeSource`]s. Finding the [`PairMatches`] is the slow part; an [`Alignment`] is made from them and the user's corrections.

mod activity;
mod activity_repeats;
mod alignment;
mod band_correlation;
mod correlation;
mod dropped_buffers;
mod excerpts;
mod following;
mod index;
mod lag_line;
mod landmarks;
mod matcher;
mod matching;
mod mix;
mod pair_cache;
mod pair_matches;
mod pauses;
mod placing;
mod published;
mod quality;
mod sketch;
#[cfg(test)]
mod tests;
mod waveform_repeats;
mod window_correlation;

pub use alignment::{Alignment, Corrections, Nudge, Preference, Take, TakeGroup};
pub use matching::{Match, MatchingMethod, TakeSource};
pub use mix::{best_of, side_by_side, solo, whole_file};
pub use pair_matches::PairMatches;
pub use quality::{LOSS_REASONS, Quality};
