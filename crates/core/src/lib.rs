//! Earmark

#![warn(missing_docs)]

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod audio_formats;
#[doc(hidden)]
pub mod base;
#[doc(hidden)]
pub mod detect;
#[doc(hidden)]
pub mod dsp;
#[doc(hidden)]
pub mod evaluate;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod find_by_example;
mod finder;
#[doc(hidden)]
pub mod identify;
#[doc(hidden)]
pub mod isolation;
#[doc(hidden)]
pub mod labels;
#[doc(hidden)]
pub mod mixing;
#[doc(hidden)]
pub mod picture;
#[doc(hidden)]
pub mod project;
#[doc(hidden)]
pub mod recording;
#[doc(hidden)]
pub mod reports;
#[doc(hidden)]
pub mod samples;
#[doc(hidden)]
pub mod songs;
#[doc(hidden)]
pub mod sounds;
#[doc(hidden)]
pub mod takes;
#[cfg(any(test, feature = "testing"))]
#[doc(hidden)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use finder::{Error, Finder, Findings, Moment};
