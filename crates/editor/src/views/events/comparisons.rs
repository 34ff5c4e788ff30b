//! A pinned result and reference labels, each held against the automatic segments after every cut.

use std::path::PathBuf;

use earmark_core::base::Span;
use earmark_core::evaluate::{Comparison, OVERLAP, spans_counted};
use earmark_core::project::{DetectionSettings, Segment};

use crate::session::Session;

/// Spans that the automatic segments are compared with.
#[derive(Default)]
pub struct ComparisonTarget {
    /// In order of start.
    pub spans: Vec<Span>,
    pub longest_secs: f64,
    pub comparison: Comparison,
}

impl ComparisonTarget {
    fn new(spans: Vec<Span>, found: &[Span]) -> Self {
        let longest_secs = spans.iter().map(|span| span.length_secs()).fold(0.0, f64::max);
        Self { comparison: Comparison::of(&spans, found, OVERLAP.default), spans, longest_secs }
    }
}

pub struct Reference {
    pub path: PathBuf,
    pub labels: Vec<Segment>,
    pub target: ComparisonTarget,
}

pub struct Pinned {
    /// The settings that gave it.
    pub settings: DetectionSettings,
    pub target: ComparisonTarget,
}

#[derive(Default)]
pub struct Comparisons {
    pinned: Option<Pinned>,
    reference: Option<Reference>,
    found: Vec<Span>,
    /// The session's count of cuts when they were last compared.
    cut_count: u64,
}

impl Comparisons {
    pub fn pinned(&self) -> Option<&Pinned> {
        self.pinned.as_ref()
    }

    pub fn reference(&self) -> Option<&Reference> {
        self.reference.as_ref()
    }

    /// The automatic segments as they were compared. Empty while there is nothing to compare them with.
    pub fn found(&self) -> &[Span] {
        &self.found
    }

    pub fn pin(&mut self, session: &Session) {
        let spans = session.review().marked().automatic().detections.iter().map(|found| found.span).collect();
        self.pinned =
            Some(Pinned { settings: session.detector().shown().clone(), target: ComparisonTarget::new(spans, &[]) });
        self.compare(session);
    }

    pub fn unpin(&mut self) {
        self.pinned = None;
    }

    pub fn set_reference(&mut self, reference: Option<(PathBuf, Vec<Segment>)>, session: &Session) {
        self.reference =
            reference.map(|(path, labels)| Reference { path, labels, target: ComparisonTarget::default() });
        self.compare(session);
    }

    /// Compares again if the curve has been cut again.
    pub fn update(&mut self, session: &Session) {
        if self.cut_count != session.cut_count() {
            self.compare(session);
        }
    }

    fn compare(&mut self, session: &Session) {
        self.cut_count = session.cut_count();
        self.found.clear();
        if self.reference.is_some() || self.pinned.is_some() {
            self.found.extend(session.review().marked().automatic().detections.iter().map(|found| found.span));
        }
        if let Some(Reference { labels, target, .. }) = &mut self.reference {
            *target =
                ComparisonTarget::new(spans_counted(labels, &session.detector().curve().params.left_out), &self.found);
        }
        if let Some(Pinned { target, .. }) = &mut self.pinned {
            target.comparison = Comparison::of(&target.spans, &self.found, OVERLAP.default);
        }
    }
}
