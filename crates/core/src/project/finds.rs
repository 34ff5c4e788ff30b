//! Between segments and a search by example: verdicts as its examples, and its finds as segments.

use std::sync::Arc;

use super::{Annotation, Segment, SegmentId, Verdict};
use crate::base::Region;
use crate::find_by_example::Example;
use crate::recognition::NamedFind;

/// The column that holds the label which a search proposes for a find.
pub const PROPOSED_LABEL: &str = "Proposed label";

#[doc(hidden)]
impl Segment {
    /// `None` unless it is kept or rejected.
    pub fn as_example(&self, is_imported: bool) -> Option<Example> {
        let is_kept = self.verdict.filter(|&verdict| verdict != Verdict::Unsure)? == Verdict::Kept;
        Some(Example { region: self.region(is_imported), label: self.annotation().label.clone(), is_kept })
    }

    /// Its region and its label, if it has one that may be proposed for like sounds.
    pub fn as_labelled(&self, is_imported: bool) -> Option<(Region, String)> {
        let is_trusted = match self.verdict {
            // An imported row's label may be a classifier's guess.
            None => !is_imported || self.strength.is_none(),
            Some(verdict) => verdict == Verdict::Kept,
        };
        (is_trusted && !self.label().is_empty()).then(|| (self.region(is_imported), self.label().to_owned()))
    }

    /// The label that a search proposes for it, unless it has one of its own. `columns` are those of its layer.
    pub fn proposed_label(&self, columns: &[String]) -> Option<&str> {
        self.proposal(columns).filter(|_| self.annotation().label.is_empty())
    }

    /// The label that a search proposed for it, whether or not it has been accepted.
    fn proposal(&self, columns: &[String]) -> Option<&str> {
        let column = columns.iter().position(|column| column == PROPOSED_LABEL)?;
        Some(self.annotation().cell(column)).filter(|label| !label.is_empty())
    }

    /// The segment with `verdict`. Keeping it accepts the label that is proposed in one of its layer's `columns`, and
    /// another verdict takes that back.
    pub fn judged(self, verdict: Option<Verdict>, columns: &[String]) -> Self {
        let is_kept = verdict == Some(Verdict::Kept);
        let was_accepted =
            self.verdict == Some(Verdict::Kept) && self.proposal(columns) == Some(self.annotation().label.as_str());
        let accepted =
            if is_kept { self.proposed_label(columns).map(str::to_owned) } else { was_accepted.then(String::new) };
        let segment = Self { verdict, ..self };
        match accepted {
            Some(label) => segment.with_label(&label),
            None => segment,
        }
    }

    /// A find, with its score. `proposal` is its annotation, from [`Annotation::proposing`].
    pub fn found(Region { span, band_hz }: Region, score: f32, proposal: Option<Arc<Annotation>>) -> Self {
        Self {
            id: SegmentId::automatic(span.start_secs, band_hz[0]),
            band_hz,
            is_box: true,
            strength: Some(score),
            annotation: proposal,
            ..Self::new(span)
        }
    }
}

#[doc(hidden)]
impl From<NamedFind> for Segment {
    /// The word that was searched for is its proposed label.
    fn from(NamedFind { span, score, word }: NamedFind) -> Self {
        Self {
            strength: Some((score * 100.0).round() / 100.0),
            annotation: Annotation::proposing(&word),
            ..Self::new(span)
        }
    }
}

impl Annotation {
    /// The annotation of a find that has `label` in its one column, [`PROPOSED_LABEL`]. `None` for no label.
    pub fn proposing(label: &str) -> Option<Arc<Self>> {
        (!label.is_empty()).then(|| Arc::new(Self::default().with_cells(vec![label.to_owned()])))
    }
}
