//! The few notions that every other folder shares.

mod band;
mod error;
pub mod parallel;
mod parameter;
mod progress;
mod span;
pub mod text;

pub use band::Band;
pub use error::{AtPath, Error, Result};
pub use parameter::Parameter;
pub use progress::Progress;
pub use span::Span;
