//! Highlights: the few sounds that a recordist would keep.
//!
//! The detector's segments are put together into whole *passages*. Those, or the user's own segments, are measured as
//! *candidates*, and the highlights are chosen among them for being clear and different.

mod bout;
mod candidates;
mod choice;
mod digest;
mod flaws;
mod loudness;
mod merit;
mod passages;
mod pool;
mod reason;
#[cfg(test)]
mod tests;
mod wishes;

pub use candidates::{Candidates, Detected};
pub use choice::{Highlight, choose_highlights};
pub use digest::digest_of;
pub(super) use digest::levelling_gain_db;
pub use wishes::{Budget, Mark, SUMMARY_COUNT, SUMMARY_LENGTH, Wishes};
