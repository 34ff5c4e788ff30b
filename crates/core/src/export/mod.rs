//! Sound for other programs: clips and their page, loops, mixes, stems and REAPER projects.

pub mod ambience;
pub mod clips;
pub mod mix;
pub mod piece;
mod preset;
pub mod reaper;
mod sound_writer;
pub mod takes;
#[cfg(test)]
mod tests;

pub use preset::ExportPreset;
