//! The sounds that are like one: among the segments, and in the places between them.

use super::foreground::Foreground;
use super::neighbours::{NEIGHBOUR_COUNT, Neighbours, smoothed_by_neighbours};
use super::places::Template;
use super::{Embedder, Embedding, collection};
use crate::analysis::ReadProblems;
use crate::base::{Progress, Region, Result, Span};
use crate::dsp::statistics::quantile;

/// Keeps the spacing of exact repeats from being zero.
const LEAST_SPACING: f32 = 0.006;
const MIN_PLACE_LIKENESS: f32 = 0.3;
const MAX_PLACES: usize = 50;
/// A segment that is this many times as long as the wanted sound may hold it among others, and so is searched too.
const HOLDING_LENGTHS: f64 = 3.0;

/// The sound that is looked for.
pub struct Sought {
    pub embedding: Embedding,
    region: Region,
    template: Template,
}

#[derive(Clone, Debug)]
pub struct Alike {
    /// Its index among the segments that were given. `None` for a place that is none of them.
    pub segment: Option<usize>,
    pub region: Region,
    /// From 0 to 1.
    pub likeness: f32,
    pub embedding: Embedding,
}

/// Where to look for a sound.
pub struct SearchArea<'a> {
    pub segments: &'a [Region],
    /// Whether to look outside the segments too.
    pub with_unmarked: bool,
    /// Times in which no unmarked place may lie.
    pub left_out: &'a [Span],
    /// Where the sought sound itself lies, if that is in this recording.
    pub itself: Option<Span>,
}

impl Sought {
    pub fn at(region: Region, embedder: &Embedder) -> (Self, ReadProblems) {
        let mut thread = embedder.thread();
        let foreground = Foreground::of(&mut thread.levels, region);
        let template = Template::of(&foreground, &thread.levels.layout, region);
        let (embedded, problems) = thread.embed_foreground(region, &foreground);
        (Self { embedding: embedded.embedding, region, template }, problems)
    }

    /// All the segments and the best of the other places, the most alike first.
    pub fn rank(
        &self,
        embedder: &Embedder,
        among: &SearchArea,
        progress: &Progress,
    ) -> Result<(Vec<Alike>, ReadProblems)> {
        collection::check_count(embedder.analysis, among.segments.len())?;
        let (embedded, mut problems) = embedder.embed(among.segments, &progress.part(0.0..0.6))?;
        let alike = |(index, (&region, sound)): (usize, (&Region, super::Embedded))| Alike {
            segment: Some(index),
            region,
            likeness: 0.0,
            embedding: sound.embedding,
        };
        let mut all = Vec::from_iter(among.segments.iter().zip(embedded).enumerate().map(alike));
        let points = Vec::from_iter(all.iter().map(|sound| sound.embedding));
        all.iter_mut()
            .zip(likeness(&points, &self.embedding, progress)?)
            .for_each(|(sound, likeness)| sound.likeness = likeness);
        let is_part_of = |span: Span, other: Span| {
            other.within(span).length_secs() > 0.5 * other.length_secs().min(span.length_secs())
        };
        all.retain(|sound| !among.itself.is_some_and(|itself| is_part_of(itself, sound.region.span)));
        if among.with_unmarked {
            let (places, more_problems) = self.places(embedder, among, &progress.part(0.6..1.0))?;
            all.extend(places);
            problems.absorb(more_problems);
        }
        all.sort_by(|a, b| b.likeness.total_cmp(&a.likeness));
        Ok((all, problems))
    }

    /// A sliding match of the spectrum finds candidates, and only the best of those get embeddings.
    fn places(
        &self,
        embedder: &Embedder,
        among: &SearchArea,
        progress: &Progress,
    ) -> Result<(Vec<Alike>, ReadProblems)> {
        let spans = among.segments.iter().map(|segment| segment.span);
        let taken = spans.filter(|span| span.length_secs() < HOLDING_LENGTHS * self.region.span.length_secs());
        let free =
            embedder.analysis.recording.unbroken_spans(taken.chain(among.left_out.iter().copied()).chain(among.itself));
        let (spans, mut problems) = self.template.candidates(embedder, &free, &progress.part(0.0..0.7))?;
        let regions = Vec::from_iter(spans.into_iter().map(|span| Region { span, ..self.region }));
        let (embedded, more_problems) = embedder.embed(&regions, &progress.part(0.7..1.0))?;
        problems.absorb(more_problems);
        let mut scored = Vec::from_iter(regions.into_iter().zip(embedded).map(|(region, sound)| {
            let likeness = Embedding::likeness_at(self.embedding.distance(&sound.embedding));
            Alike { segment: None, region, likeness, embedding: sound.embedding }
        }));
        scored.sort_by(|a, b| b.likeness.total_cmp(&a.likeness));
        let mut best: Vec<Alike> = Vec::new();
        for place in scored.into_iter().filter(|place| place.likeness >= MIN_PLACE_LIKENESS) {
            if best.len() < MAX_PLACES && !best.iter().any(|other| other.region.span.overlaps(place.region.span)) {
                best.push(place);
            }
        }
        Ok((best, problems))
    }
}

/// How alike each of `points` is to `wanted`, from 0 to 1.
///
/// Each sound is replaced by the mean of its near repeats, which averages out noise. A sound in a dense cluster is near
/// to everything, so its distance is scaled by the spacing of its neighbours.
fn likeness(points: &[Embedding], wanted: &Embedding, progress: &Progress) -> Result<Vec<f32>> {
    let neighbours = Neighbours::of(points, progress)?;
    let spacings = Vec::from_iter((0..points.len()).map(|row| neighbours.spacing(row) + LEAST_SPACING));
    let distances = points.iter().map(|point| wanted.distance(point)).zip(0..);
    let mut nearest: Vec<(f32, u32)> = distances.filter(|&(distance, _)| distance > 0.0).collect();
    if nearest.len() > NEIGHBOUR_COUNT {
        nearest.select_nth_unstable_by(NEIGHBOUR_COUNT, |a, b| a.0.total_cmp(&b.0));
        nearest.truncate(NEIGHBOUR_COUNT);
    }
    let usual_spacing = quantile(&mut spacings.clone(), 0.5);
    let wanted = smoothed_by_neighbours(wanted, &nearest, points);
    let likeness_of = |row: usize| {
        let point = smoothed_by_neighbours(&points[row], neighbours.around(row), points);
        Embedding::likeness_at(wanted.distance(&point) * (usual_spacing / spacings[row]).sqrt().sqrt())
    };
    Ok((0..points.len()).map(likeness_of).collect())
}
