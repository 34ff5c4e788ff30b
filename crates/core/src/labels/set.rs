//! A recording's segments with their extra columns: what label files and reports are written from.

use crate::project::{Segment, Verdict, add_columns};

/// Segments of one recording, with the names of the extra columns that their cells stand under.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    pub columns: Vec<String>,
    /// In order of start. They may overlap.
    pub segments: Vec<Segment>,
}

impl Labels {
    /// Its segments, with their cells under `columns`. Those gain any of its own that they lack.
    pub fn into_segments_under(self, columns: &mut Vec<String>) -> Vec<Segment> {
        let Some(indices) = add_columns(self.columns, columns) else { return self.segments };
        let moved = |segment: Segment| {
            let annotation = segment.annotation().clone().with_cells_moved(&indices);
            segment.with_annotation(annotation)
        };
        self.segments.into_iter().map(moved).collect()
    }

    /// The segments that are not rejected. A rejected one records a false detection, so it is neither exported as a
    /// clip nor used as a reference.
    pub fn unrejected(&self) -> Vec<Segment> {
        self.segments.iter().filter(|segment| segment.verdict != Some(Verdict::Rejected)).cloned().collect()
    }
}
