//! Earmark finds the moments worth hearing in long recordings.
//!
//! This package is the whole program, with its window and its command line. A program that needs neither depends on
//! [`earmark_core`] alone, which has the [`Finder`] too, and also opens folders, projects and labels, and writes clips.

#![warn(missing_docs)]

mod cli;
mod hooks;

pub use earmark_core::{Error, Finder, Findings, Moment};

/// Does what the process's arguments ask: runs a subcommand, or opens the editor.
pub fn run() -> std::process::ExitCode {
    hooks::install();
    cli::run()
}
