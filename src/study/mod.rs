//! Questions about detection: how good a result is, how it hangs on the settings, and which would be better.

mod comparison;
mod fit;
mod suggestion;
mod sweep;
#[cfg(test)]
mod tests;

pub use comparison::{Comparison, OVERLAP, Score, spans_counted};
pub use fit::{Fit, Goal, fit};
pub use suggestion::{Suggestion, suggest};
pub use sweep::{Slider, counts_along};
