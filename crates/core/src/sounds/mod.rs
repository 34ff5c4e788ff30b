//! What is alike in a recording: descriptors, groups, a map, a search, proposed labels, highlights and compositions.
//!
//! All of it rests on an [`Embedding`] for each sound, and none of it holds a table of all pairs.

mod bed;
mod block;
mod collection;
mod compose;
mod composition_params;
mod descriptors;
mod embedder;
mod embedding;
mod embedding_matrix;
mod excerpt;
mod foreground;
mod grouping;
mod heart;
mod highlights;
mod k_means;
mod map;
mod measurements;
mod neighbours;
mod places;
mod proposals;
mod quiet;
mod similar;
mod statistics;
#[cfg(test)]
mod tests;
mod thumbnail;
mod tree;
#[rustfmt::skip]
mod weights;

pub use bed::{Bed, SHORTEST_BED_SECS};
pub use block::{BLOCK_GAIN, BLOCK_PAN, Block, BlockEdit};
pub use collection::{Sound, SoundCollection, describe};
pub use compose::{Piece, compose};
pub use composition_params::{BED_GAIN, CompositionParams, DENSITY, ISOLATE_HELP, LENGTH, OVERLAP, Order, SPREAD};
pub use descriptors::Descriptors;
pub use embedder::{Embedded, Embedder, statistics_of};
pub use embedding::Embedding;
pub use excerpt::most_representative;
pub use grouping::{ClusteringMethod, Group, Grouping};
pub use highlights::{
    Budget, Candidates, Detected, Highlight, Mark, SUMMARY_COUNT, SUMMARY_LENGTH, Wishes, choose_highlights, digest_of,
};
pub use map::lay_out;
pub use measurements::{MEASUREMENTS, Measured, MeasuredValues, Measurement, Selection, measure};
pub use proposals::Proposer;
pub use quiet::{Quiet, quiet_stretches, total_secs};
pub use similar::{Alike, SearchArea, Sought};
pub use thumbnail::Thumbnail;
