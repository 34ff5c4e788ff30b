//! Earmark finds the moments worth hearing in long recordings.
//!
//! The library has two things: a [`Finder`], which gives the moments of a recording, and [`run`], which is the whole
//! program. All else is reached through the command line, with `--format json`.
//!
//! ```no_run
#![doc = include_str!("../examples/moments.rs")]
//! ```

#![warn(missing_docs)]

mod analysis;
mod audio;
mod base;
mod cli;
mod detect;
mod discover;
mod dsp;
mod editor;
mod exchange;
mod find;
mod finder;
mod identify;
mod picture;
mod playback;
mod project;
mod samples;
mod songs;
mod study;
mod takes;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use finder::{Error, Finder, Findings, Moment};

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench {
    pub use crate::editor::bench::Window;
    pub use crate::samples::birds;
    pub use crate::samples::pond::soundscape;
    pub use crate::samples::tune::tune;
}

/// Does what the process's arguments ask: runs a subcommand, or opens the editor.
pub fn run() -> std::process::ExitCode {
    base::diagnostics::start();
    base::temporary::remove_on_termination();
    cli::run()
}
