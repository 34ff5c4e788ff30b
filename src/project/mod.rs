//! Segments, and the user's verdicts on them with undo.

mod marks;
mod segment;

pub use marks::Marks;
pub use segment::{Segment, SegmentId, Verdict};
