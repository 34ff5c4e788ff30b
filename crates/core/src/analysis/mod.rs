//! The one pass over a recording, its cache, and spectrogram tiles.
//!
//! Everything stored is a pure function of the audio, a chunk at a time. So whatever is missing or
//! damaged on disk is simply computed again, and the cache can only ever cost time.

mod level_reader;
mod levels;
mod pass;
mod scanner;
mod table;
#[cfg(test)]
mod tests;
mod tile;
mod tiles;

pub use level_reader::LevelReader;
pub use levels::Levels;
pub use pass::{Analysis, AnalysisSettings, CHUNK_COLUMNS};
pub use scanner::{ReadProblems, Scanner};
pub use table::Table;
pub use tile::{COARSE_LEVEL, OVERVIEW_LEVEL, Tile, db_from_shade};
pub use tiles::{TileSource, TileSpec};
