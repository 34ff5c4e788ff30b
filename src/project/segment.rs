use std::sync::Arc;

use crate::base::{Span, text};
use crate::detect::{Curve, Detection};

/// Says which layer a segment came from, and which of that layer's it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SegmentId {
    /// By its start in microseconds, so that it stays the same while a slider leaves the start alone.
    Automatic(u64),
    /// By its line in the label file.
    Imported(usize),
    Marked(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Kept,
    Rejected,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    pub id: SegmentId,
    /// The sound's own start and end. Padding is added when it is played or exported.
    pub span: Span,
    /// Lowest and highest frequency; either may be unknown.
    pub band_hz: [Option<f32>; 2],
    pub strength: Option<f32>,
    pub label: Option<Arc<str>>,
    pub verdict: Option<Verdict>,
}

impl Segment {
    pub fn new(id: SegmentId, span: Span) -> Self {
        Self { id, span, band_hz: [None; 2], strength: None, label: None, verdict: None }
    }

    /// An automatic segment's range is looked up only when it is wanted: a slider cannot wait for all of them.
    pub fn with_range_from(self, curve: &Curve) -> Self {
        if matches!(self.id, SegmentId::Automatic(_)) {
            Self { band_hz: curve.range_hz(self.span).map(Some), ..self }
        } else {
            self
        }
    }

    pub fn range_text(&self) -> Option<String> {
        Some(text::range([self.band_hz[0]?, self.band_hz[1]?].map(f64::from)))
    }
}

impl From<Detection> for Segment {
    fn from(Detection { span, strength }: Detection) -> Self {
        Self { strength: Some(strength), ..Self::new(SegmentId::Automatic((span.start_secs * 1e6 + 0.5) as u64), span) }
    }
}
