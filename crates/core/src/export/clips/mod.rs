//! Audio thumbnails: a sound and a picture for each segment, a page that shows and plays them, and a manifest.

pub mod album;
mod cut_sound;
mod export;
mod label_folders;
mod levels;
mod manifest;
mod names;
mod options;
mod page;
mod reader;
mod reaper_tracks;
mod rendering;
mod section;
mod sound_file;
mod spool;
#[cfg(test)]
mod tests;
mod ultrasound;

pub use export::{Export, NO_NUMBER, write_sounds};
pub use names::NamePattern;
pub use options::{
    BitDepth, ClipFormat, ClipOptions, FADE, GAP, IN_BAND_HELP, KEEP_METADATA_HELP, LOUDNESS, PEAK, RATE,
};
