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
    /// A rejected row is a record of what is not there, so it is neither a clip nor a right answer.
    pub fn unrejected(&self) -> Vec<Segment> {
        self.segments.iter().filter(|segment| segment.verdict != Some(Verdict::Rejected)).cloned().collect()
    }
}
