//! Finding more sounds like the kept examples, and unlike the rejected ones.
//!
//! A [`Learner`] makes a [`Model`] from the verdicts. A search proposes candidates and keeps a `Patch` of each, so a
//! later model can score them again without reading the recording.

mod examples;
mod grid;
mod learner;
mod learning;
mod model;
mod patch;
mod picture;
mod presence;
mod proposals;
mod search;
pub mod stored;
#[cfg(test)]
mod tests;

pub use examples::{Example, first_contradiction};
pub use learner::Learner;
pub use learning::learn_checked;
pub use model::{Model, Score};
use patch::Patch;
pub use search::{Candidate, is_same_sound, search, search_rows};

use crate::base::Parameter;

pub const THRESHOLD: Parameter = Parameter {
    label: "Threshold",
    unit: "",
    help: "The lowest score of a find, from 0.05 to 0.99. At 0.5 it is about as likely right as wrong. Lower finds more.",
    range: 0.05..=0.99,
    default: 0.5,
};
