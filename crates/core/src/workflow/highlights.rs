//! The highlights of a recording's segments.

use super::Segmentation;
use crate::analysis::ReadProblems;
use crate::base::{Progress, Result};
use crate::detect::Detection;
use crate::mixing::Arrangement;
use crate::models::Models;
use crate::project::{REASON, Segment, add_columns};
use crate::sounds::{Budget, Candidates, Detected, Highlight, Wishes, choose_highlights, digest_of};

#[doc(hidden)]
impl Segmentation {
    /// Puts the highlights in place of the segments, the best first and each with its reason. Gives their digest, which
    /// is in order of time.
    pub fn keep_highlights(
        &mut self,
        budget: Budget,
        models: &Models,
        progress: &Progress,
    ) -> Result<(Arrangement, ReadProblems)> {
        let padding_secs = self.detection.params.padding_secs();
        let duration_secs = self.analysis.recording.duration_secs();
        self.labels.segments.retain(|segment| segment.span.start_secs < duration_secs);
        let layer = self.marked.layer();
        let measuring = &progress.part(0.0..0.8);
        let (candidates, problems) = if self.is_imported() {
            let regions = self.segments().iter().map(|segment| segment.region(layer.is_imported())).collect();
            Candidates::as_given(&self.analysis, models, regions, measuring)?
        } else {
            let segments = self.segments().iter().map(|segment| segment.span).collect();
            let detected = Detected { segments, left_out: &self.detection.left_out, padding_secs };
            Candidates::around(&self.analysis, models, detected, measuring, |_| {})?
        };
        let marks = layer.marks_for_highlights(self.segments());
        let wishes = Wishes { budget, padding_secs, marks, erased: layer.erased.spans.clone(), settled: Vec::new() };
        let mut highlights = choose_highlights(&candidates, &self.analysis, &wishes, &progress.part(0.8..1.0))?;
        let column = add_columns(vec![REASON.to_owned()], &mut self.labels.columns).map_or(0, |indices| indices[0]);
        let with_reason = |highlight: &Highlight| {
            let segment = self.segment_of(highlight);
            let reason = format!("{}; {}", highlight.why, highlight.how_often);
            let annotation = segment.annotation().clone().with_cell(column, reason);
            segment.with_annotation(annotation)
        };
        self.labels.segments = highlights.iter().map(with_reason).collect();
        self.rhythm = None;
        highlights.sort_by(|a, b| a.region.order(&b.region));
        Ok((digest_of(&self.analysis, highlights.iter()), problems))
    }

    /// The mark or the row that `highlight` is, or else a new segment.
    fn segment_of(&self, highlight: &Highlight) -> Segment {
        let is_imported = self.marked.layer().is_imported();
        let is_it = |segment: &&Segment| segment.region(is_imported) == highlight.region;
        self.segments().iter().find(is_it).cloned().unwrap_or_else(|| {
            let detections = &self.marked.automatic().detections;
            let segment = Segment::from(Detection::over(highlight.region.span, detections));
            self.curve.iter().fold(segment, Segment::with_band_from)
        })
    }
}
