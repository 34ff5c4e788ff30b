//! Audio thumbnails: a sound and a picture for each segment, a page that shows and plays them, and a manifest.

pub mod album;
mod export;
mod manifest;
mod names;
mod options;
mod page;
mod rendering;
mod section;
mod sound_file;
#[cfg(test)]
mod tests;

pub use export::{Export, NO_NUMBER, write_sounds};
pub use names::NamePattern;
pub use options::{ClipFormat, ClipOptions, FADE, GAP, IN_BAND_HELP, PEAK, RATE};
