//! Evaluates detection: how good a result is, how it depends on the settings, and which settings would be better.

mod auto_preset;
mod comparison;
mod fit;
mod nothing_found;
mod sweep;
#[cfg(test)]
mod tests;
mod time_score;

pub use auto_preset::{AUTO, AUTO_SUMMARY, AutoChoice, choose_preset};
pub use comparison::{Comparison, OVERLAP, Score, spans_counted};
pub use fit::{Fit, Goal, fit};
pub use nothing_found::{TYPICAL_EXCERPT_SECS, threshold_for_strongest, why_nothing_found};
pub use sweep::{Slider, sweep_segment_counts};
pub use time_score::TimeScore;
