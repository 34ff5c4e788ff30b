//! What the user asks of the highlights: how many, and what has been kept and rejected so far.

use crate::base::{Parameter, Region, Span};

pub const SUMMARY_COUNT: Parameter = Parameter {
    label: "How many",
    unit: "",
    help: "The most highlights to choose. There are fewer if the rest would only repeat them.",
    range: 1.0..=200.0,
    default: 10.0,
};
pub const SUMMARY_LENGTH: Parameter = Parameter {
    label: "How long",
    unit: "s",
    help: "The most that the highlights last, one after another.",
    range: 1.0..=1800.0,
    default: 30.0,
};

/// How many highlights there may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    Count(usize),
    /// The longest that the digest may last.
    Secs(f64),
}

/// A segment that the user has judged, named or shaped. It stays as it is, and stands in for the passages under it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark {
    pub region: Region,
    /// `None` unless it is kept or rejected.
    pub is_kept: Option<bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wishes {
    pub budget: Budget,
    pub padding_secs: [f64; 2],
    pub marks: Vec<Mark>,
    /// Where the user has deleted segments.
    pub erased: Vec<Span>,
    /// Earlier highlights, which stay as far as the budget allows.
    pub settled: Vec<Region>,
}
