//! The two ends of a segment in time.

use earmark_core::base::Span;
use earmark_core::recording::Recording;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Start,
    End,
}

impl Edge {
    pub fn secs_in(self, span: Span) -> f64 {
        match self {
            Self::Start => span.start_secs,
            Self::End => span.end_secs,
        }
    }

    /// `span` with this edge as near to `secs` as the other edge and the recording's breaks allow.
    pub fn moved(self, span: Span, secs: f64, recording: &Recording) -> Span {
        let bounds = recording.padded(span, [f64::MAX / 4.0; 2]).union(span);
        let secs = (secs * 1e9).round() / 1e9;
        let shortest_secs = shortest_secs(recording);
        match self {
            Self::Start => Span { start_secs: secs.min(span.end_secs - shortest_secs).max(bounds.start_secs), ..span },
            Self::End => Span { end_secs: secs.max(span.start_secs + shortest_secs).min(bounds.end_secs), ..span },
        }
    }
}

/// The shortest that an edit may make a segment, which is two frames.
pub fn shortest_secs(recording: &Recording) -> f64 {
    1.0 / recording.top_hz()
}
