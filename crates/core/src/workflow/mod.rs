//! The one way from files to exports: an [`Input`] and [`Settings`] give a [`Plan`], and that a [`Segmentation`].
//!
//! The window takes the same steps, but draws the curve as it comes, and keeps its segments for editing.

mod finder;
mod highlights;
mod input;
mod like_one;
mod plan;
mod segmentation;
mod settings;
#[cfg(test)]
mod tests;

pub use finder::{Finder, Findings, Moment};
pub use input::Input;
pub use like_one::LikeOne;
pub use plan::Plan;
pub use segmentation::Segmentation;
pub use settings::{PresetChoice, Settings};
