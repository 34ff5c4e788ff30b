//! What sets one view's segments apart from another's, for the code that they share.

use earmark_core::project::Segment;

/// The defaults are those of segments that a view finds by a method of its own.
pub trait SegmentKind {
    /// What one is called, such as `song`.
    fn noun(&self) -> &'static str;

    /// Whether they are cut from the detector's curve. Those are numbered, timed finely, and take a band from the curve.
    fn comes_from_curve(&self) -> bool {
        false
    }

    /// Whether they never overlap, so that moving an edge moves the neighbour's too.
    fn shares_boundaries(&self) -> bool {
        false
    }

    /// Whether the viewport closes in on one that is selected while it is small or partly out of sight.
    fn needs_close_view(&self) -> bool {
        false
    }

    /// The heading of `segments[index]` if it has no title. An empty one gives its start time.
    fn default_title(&self, _segments: &[Segment], _index: usize) -> String {
        String::new()
    }

    /// How a strength is written in the list, for segments that do not come from the curve.
    fn strength_text(&self, _strength: f32) -> Option<String> {
        None
    }

    /// Why `parts`, whose cells have these `columns`, must not be merged into `merged`.
    fn merge_refusal(&self, _parts: &[Segment], _merged: &Segment, _columns: &[String]) -> Option<&'static str> {
        None
    }
}

/// The detector's segments, and imported ones.
pub struct Detected;

impl SegmentKind for Detected {
    fn noun(&self) -> &'static str {
        "segment"
    }

    fn comes_from_curve(&self) -> bool {
        true
    }
}
