//! Earmark finds the moments worth hearing in long recordings.
//!
//! Its interface for programs is the command line, with `--format json`. This library is the whole
//! program behind one function, so that nothing else has to stay as it is from release to release.

mod analysis;
mod audio;
mod base;
mod cli;
mod detect;
mod discover;
mod dsp;
mod editor;
mod exchange;
mod identify;
mod picture;
mod playback;
mod project;
mod songs;
mod study;
mod takes;
#[cfg(test)]
mod testing;

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench {
    pub use crate::audio::synth::soundscape;
    pub use crate::audio::tune::tune;
    pub use crate::editor::bench::Window;
}

/// Does what the process's arguments ask: runs a subcommand, or opens the editor.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
