//! What is alike in a recording: descriptors, groups, a map, a search, summaries and compositions.
//!
//! All of it rests on a [`FeatureVector`] for each sound, and none of it holds a table of all pairs.

mod bed;
mod catalogue;
mod compose;
mod descriptors;
mod excerpt;
mod feature_matrix;
mod feature_vector;
mod foreground;
mod grouping;
mod k_means;
mod map;
mod neighbours;

mod search;
mod summary;
#[cfg(test)]
pub mod tests;
mod tree;

pub use bed::quiet_stretches;
pub use catalogue::{Catalogue, Sound, describe};
pub use compose::{CompositionParams, DENSITY, LENGTH, OVERLAP, Order, SPREAD, Thumbnail, compose};
pub use descriptors::Descriptors;
pub use excerpt::most_representative;
pub use feature_vector::FeatureVector;
pub use grouping::{ClusteringMethod, Group, Grouping};
pub use map::lay_out;

pub use search::{likeness, unmarked_like};
pub use summary::{Budget, SUMMARY_COUNT, SUMMARY_LENGTH, digest_of};
