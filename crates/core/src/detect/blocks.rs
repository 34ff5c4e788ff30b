//! The time grid on which the background and the noise floor are estimated.
//!
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for a hop of 10 ms.

/// All statistics are taken on blocks of 40 ms.
pub const BLOCK_COLUMNS: usize = 4;
/// Whether the recording is quiet is decided for a stretch of 320 ms at a time.
pub const STRETCH_BLOCKS: usize = 8;
/// Running means are computed once for each cell of 2.6 s, and interpolated in between.
pub const CELL_BLOCKS: usize = 64;
/// Running quantiles are computed at anchors 5.1 s apart, and interpolated in between.
pub const ANCHOR_BLOCKS: usize = 2 * CELL_BLOCKS;
/// Sound must go on for 8 s to count as a bed: a continuous background, rather than an event.
pub const SHORTEST_BED_STRETCHES: usize = 25;
