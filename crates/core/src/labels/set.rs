//! A recording's segments with their extra columns: what label files and reports are written from.

use crate::project::{Segment, Verdict};

/// Segments of one recording, with the names of the extra columns that their cells stand under.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    pub columns: Vec<String>,
    /// In order of start. They may overlap.
    pub segments: Vec<Segment>,
}

impl Labels {
    /// The segments that are not rejected. A rejected one records a false detection, so it is neither exported as a
    /// clip nor used as a reference.
    pub fn unrejected(&self) -> Vec<Segment> {
        self.segments.iter().filter(|segment| segment.verdict != Some(Verdict::Rejected)).cloned().collect()
    }
}
