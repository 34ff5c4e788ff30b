//! What is alike in a recording: descriptors, groups, a map, a search, summaries and compositions.
//!
//! All of it rests on a [`Signature`] for each sound, and none of it holds a table of all pairs.

mod bed;
mod catalogue;
mod compose;
mod descriptors;
mod excerpt;
mod foreground;
mod grouping;
mod k_means;
mod map;
mod neighbours;
mod rack;
mod search;
mod signature;
mod summary;
#[cfg(test)]
pub mod tests;
mod tree;

pub use bed::quiet_stretches;
pub use catalogue::{Catalogue, Place, Sound, describe};
pub use compose::{DENSITY, LENGTH, OVERLAP, Order, Recipe, SPREAD, Thumbnail, compose};
pub use descriptors::Descriptors;
pub use excerpt::most_representative;
pub use grouping::{Group, Grouping, Method};
pub use map::lay_out;
pub use search::{likeness, unmarked_like};
pub use signature::Signature;
pub use summary::{Budget, SUMMARY_COUNT, SUMMARY_LENGTH, digest_of};
