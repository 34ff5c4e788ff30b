//! The few notions that every other folder shares.

pub mod atomic;
mod band;
mod cache;
mod cached_value;
pub mod cell;
pub mod crash_report;
mod error;
pub mod frame_priority;
pub mod new_file;
pub mod parallel;
mod parameter;
pub mod paths;
mod progress;
mod region;
mod span;
pub mod temporary;
pub mod text;
mod text_file;

pub use band::Band;
pub use cache::{Cache, HeldEntry};
pub use cached_value::CachedValue;
pub use error::{AtPath, Error, Result};
pub use parameter::Parameter;
pub use progress::Progress;
pub use region::Region;
pub use span::Span;
pub use text_file::{TextFile, code_page_warning, guessed_encoding};
