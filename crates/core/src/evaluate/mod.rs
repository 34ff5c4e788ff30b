//! Evaluates detection: how good a result is, how it depends on the settings, and which settings would be better.

mod comparison;
mod fit;
mod sweep;
#[cfg(test)]
mod tests;
mod time_score;

pub use comparison::{Comparison, OVERLAP, Score, spans_counted};
pub use fit::{Fit, Goal, fit};
pub use sweep::{Slider, sweep_segment_counts};
pub use time_score::TimeScore;
