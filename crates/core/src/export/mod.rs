//! Sound for other programs: clips and their page, loops, mixes, stems and REAPER projects.

pub mod ambience;
pub mod clips;
pub mod mix;
pub mod piece;
pub mod reaper;
pub mod takes;
#[cfg(test)]
mod tests;
