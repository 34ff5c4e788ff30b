//! A search from one example. It ranks the segments and other places by likeness, as `earmark similar` does.

use std::sync::Arc;

use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Progress, Region, Result, Span};
use crate::dsp::bands::BandLayout;
use crate::find_by_example::{Example, THRESHOLD, first_contradiction};
use crate::models::Models;
use crate::project::{Annotation, Segment, Verdict};
use crate::sounds::{Alike, Embedder, Embedding, SearchArea, Sought};

/// An example that shares this much with a detected segment, as intersection over union, is that segment.
const SAME_SEGMENT: f64 = 0.95;
/// An example that was drawn shorter than this is a part of what the detector takes for one sound, and a likeness among
/// whole segments would miss it. A learnt search cuts at the example's own length.
const SHORTEST_DRAWN_SECS: f64 = 2.0;
/// Is added to distances before they are compared, since no two recordings of a sound are quite alike.
const LEAST_DISTANCE: f32 = 0.005;

pub struct LikeOne {
    /// Of the recording that the examples lie in.
    analysis: Arc<Analysis>,
    models: Models,
    example: Region,
    sought: Sought,
    layout: BandLayout,
}

impl LikeOne {
    /// The kept one of `examples`, if only one is and it is not rejected too.
    pub fn only_kept(examples: &[Example]) -> Option<Region> {
        let mut kept = examples.iter().filter(|example| example.is_kept);
        Some(kept.next().filter(|_| kept.next().is_none() && first_contradiction(examples).is_none())?.region)
    }

    /// Whether `example` is searched for by likeness, given the `detected` segments of its recording without the user's
    /// marks. One in which nothing was detected is not, since its like would not be among them either.
    pub fn suits(example: Region, detected: &[Segment]) -> bool {
        // A box that was drawn picks one sound out of several at once, and only the detector's own boxes do the same.
        if example.band_hz != [None; 2] {
            let is_it = |segment: &Segment| segment.region(true).intersection_over_union(&example) > SAME_SEGMENT;
            return detected.iter().any(is_it);
        }
        let is_long = example.span.length_secs() >= SHORTEST_DRAWN_SECS;
        let mut spans = detected.iter().map(|segment| segment.span);
        spans.any(|span| {
            span.intersection_over_union(example.span) > SAME_SEGMENT || is_long && span.overlaps(example.span)
        })
    }

    pub fn new(analysis: Arc<Analysis>, models: &Models, example: Region) -> Result<(Self, ReadProblems)> {
        let embedder = Embedder::new(&analysis, models)?;
        let (sought, problems) = Sought::at(example, &embedder);
        let layout = embedder.layout().clone();
        Ok((Self { analysis, models: models.clone(), example, sought, layout }, problems))
    }

    /// Ranks the `detected` segments that are not rejected, and the time between them. The recording may be another.
    pub fn rank(
        &self,
        analysis: &Analysis,
        detected: &[Segment],
        left_out: &[Span],
        progress: &Progress,
    ) -> Result<(Vec<Alike>, ReadProblems)> {
        let (rejected, others): (Vec<_>, Vec<_>) =
            detected.iter().partition(|segment| segment.verdict == Some(Verdict::Rejected));
        let left_out = &Vec::from_iter(rejected.iter().map(|segment| segment.span).chain(left_out.iter().copied()));
        let segments = &Vec::from_iter(others.iter().map(|segment| segment.region(false)));
        let (own, other) = (&self.analysis.recording, &analysis.recording);
        let (file, _) = own.place_of(self.example.span.middle_secs());
        let same_file = other.files().iter().position(|each| each.fingerprint == own.files()[file].fingerprint);
        let itself = same_file
            .map(|same| self.example.span.shifted(other.file_starts_secs()[same] - own.file_starts_secs()[file]));
        let embedder = Embedder::new(analysis, &self.models)?.in_bands(&self.layout);
        self.sought.rank(&embedder, &SearchArea { segments, with_unmarked: true, left_out, itself }, progress)
    }

    /// The finds among `ranked`, in order of start. Each is scored by the kept example that it is most like, and loses in
    /// proportion if it is nearer to a rejected one.
    pub fn finds(&self, ranked: &[Alike], examples: &[Example], progress: &Progress) -> Result<Vec<Segment>> {
        let regions = Vec::from_iter(examples.iter().map(|example| example.region));
        let (embedded, _) = Embedder::new(&self.analysis, &self.models)?.embed(&regions, progress)?;
        let mut finds = Vec::new();
        for alike in ranked {
            progress.check()?;
            let nearest = |is_kept: bool| {
                let judged = examples.iter().zip(&embedded).filter(|(example, _)| example.is_kept == is_kept);
                let distances = judged.map(|(example, sound)| (alike.embedding.distance(&sound.embedding), example));
                distances.min_by(|a, b| a.0.total_cmp(&b.0))
            };
            let Some((to_kept, kept)) = nearest(true) else { break };
            let likeness = if kept.region == self.example { alike.likeness } else { Embedding::likeness_at(to_kept) };
            let share = nearest(false)
                .map_or(1.0, |(to_rejected, _)| (to_rejected + LEAST_DISTANCE) / (to_kept + LEAST_DISTANCE));
            let score = likeness * share.min(1.0);
            if f64::from(score) >= *THRESHOLD.range.start() {
                finds.push(Segment::found(alike.region, score, Annotation::proposing(&kept.label)));
            }
        }
        finds.sort_by(Segment::order);
        Ok(finds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_or_a_long_stretch_of_one_suits_and_a_drawn_box_or_a_short_part_does_not() {
        let region = |start_secs, end_secs, band_hz| Region { span: Span::new(start_secs, end_secs), band_hz };
        let (open, band) = ([None; 2], [Some(1800.0), Some(4200.0)]);
        let detected = [region(1.0, 2.0, open), region(4.0, 9.0, open), region(11.0, 12.0, band)].map(Segment::from);
        let suits = |example| LikeOne::suits(example, &detected);
        assert_eq!([region(1.0, 2.0, open), region(5.0, 8.0, open), region(11.0, 12.0, band)].map(suits), [true; 3]);
        assert_eq!([region(1.0, 2.0, band), region(5.0, 6.0, open), region(20.0, 30.0, open)].map(suits), [false; 3]);
    }
}
