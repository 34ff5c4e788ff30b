//! Earmark without its window: from recordings to segments, verdicts and clips.
//!
//! 1. [`Input::open`] opens files, folders or a project, and [`Input::with_labels`] adds another program's labels.
//! 2. [`Settings`] choose a preset, and change it.
//! 3. [`Input::segment`] gives a [`Segmentation`].
//! 4. [`Segmentation::judge`] gives verdicts, and the exports write clips, labels and what can be learnt from them.
//!
//! ```no_run
#![doc = include_str!("../examples/clips.rs")]
//! ```
//!
//! For only the times in one file, a [`Finder`] is shorter.
//!
//! The library installs no logger, panic hook or signal handler. A decoder's panic on a damaged file becomes an error,
//! but the program's own hook sees it first. What is not in these pages is there for Earmark's own window and command
//! line, and may change in any release.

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
#[doc(hidden)]
pub mod identify;
#[doc(hidden)]
pub mod isolation;
#[doc(hidden)]
pub mod labels;
#[doc(hidden)]
pub mod mixing;
#[doc(hidden)]
pub mod models;
#[doc(hidden)]
pub mod picture;
#[doc(hidden)]
pub mod project;
#[doc(hidden)]
pub mod recognition;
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
#[doc(hidden)]
pub mod workflow;

#[doc(inline)]
pub use {
    base::{Error, Progress, Span},
    export::clips::{ClipFormat, ClipOptions},
    labels::LabelFormat,
    project::{Segment, Verdict},
    workflow::{Finder, Findings, Input, Moment, Segmentation, Settings},
};
