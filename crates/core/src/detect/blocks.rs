//! The time grid on which the background is estimated and sounds are judged.
//!
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for a hop of 10 ms.

/// All statistics are taken on blocks of 40 ms.
pub const BLOCK_COLUMNS: usize = 4;
/// The anchors of every running statistic fall on this grid of 5.1 s, or on a finer one that divides it.
pub const GRID_BLOCKS: usize = 128;
