//! The few notions that every other folder shares.

pub mod atomic;
mod band;
pub mod diagnostics;
mod error;
pub mod new_file;
pub mod parallel;
mod parameter;
mod progress;
mod span;
pub mod text;
mod text_file;

pub use band::Band;
pub use error::{AtPath, Error, Result};
pub use parameter::Parameter;
pub use progress::Progress;
pub use span::Span;
pub use text_file::{TextFile, decode_loosely};
