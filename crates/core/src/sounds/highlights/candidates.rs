//! The sounds that highlights are chosen among, with what is known of each before any is heard in full.

use std::array::from_fn;
use std::sync::Arc;

use super::flaws::FlawCheck;
use super::loudness::Loudness;
use super::passages::{Block, Passage};
use super::pool::MeasuredMarks;
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Progress, Region, Result, Span, parallel};
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::db_from_power;
use crate::models::Models;
use crate::sounds::collection::check_count;
use crate::sounds::embedder::{EmbedderThread, measure_each};
use crate::sounds::embedding_matrix::EmbeddingMatrix;
use crate::sounds::foreground::Foreground;
use crate::sounds::heart::Heart;
use crate::sounds::{Embedder, Embedding};

/// A passage is compared by this much around its peak, so that a long bout and a short one are alike.
const COMPARED_SECS: f64 = 4.0;
/// A model hears at most this many passages. Each of the others counts as the one among them that it is most like.
const MAX_HEARD: usize = 800;
/// A sound's level is taken from at most this much around its peak.
const MEASURED_SECS: f64 = 12.0;
const REGISTERS: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub region: Region,
    /// The part of the recording that holds it and has no break.
    pub stretch: Span,
    pub heart: Heart,
    pub embedding: Embedding,
    pub loudness: Loudness,
    /// How far it stands over its background. It is 0 for a texture.
    pub clarity_db: f32,
    /// The level of the background in each register, which tells one scene from another.
    pub scene_db: [f32; REGISTERS],
    /// For a texture, how long the time is that it was taken from.
    pub texture_secs: Option<f64>,
}

impl Candidate {
    fn of(thread: &mut EmbedderThread, region: Region, foreground: &Foreground) -> (Self, ReadProblems) {
        let (embedded, problems) = thread.embed_foreground(region, foreground);
        let candidate = Self {
            region,
            stretch: thread.levels.analysis.recording.unbroken_span_at(region.span.middle_secs()),
            heart: embedded.heart,
            embedding: embedded.embedding,
            loudness: Loudness::of(&mut thread.levels, embedded.heart.cut_to(MEASURED_SECS), &foreground.background),
            clarity_db: embedded.clarity_db,
            scene_db: scene_db(&foreground.background),
            texture_secs: None,
        };
        (candidate, problems)
    }

    pub fn as_given(thread: &mut EmbedderThread, region: Region) -> (Self, ReadProblems) {
        let foreground = Foreground::of(&mut thread.levels, region);
        Self::of(thread, region, &foreground)
    }

    fn of_passage(thread: &mut EmbedderThread, passage: &Passage) -> (Self, ReadProblems) {
        let &Passage { span, peak_secs, clarity_db, background, texture_secs } = passage;
        let heart = Heart::around(span, peak_secs);
        let compared = Region { span: heart.cut_to(COMPARED_SECS), band_hz: [None; 2] };
        let behind = texture_secs.is_none().then_some(background);
        let foreground = Foreground::over(&mut thread.levels, compared, behind);
        let (measured, problems) = Self::of(thread, compared, &foreground);
        let region = Region { span, ..compared };
        let loudness = Loudness::of(&mut thread.levels, heart.cut_to(MEASURED_SECS), &foreground.background);
        (
            Self { region, heart, loudness, clarity_db, scene_db: scene_db(&background), texture_secs, ..measured },
            problems,
        )
    }
}

fn scene_db(background: &PerBand) -> [f32; REGISTERS] {
    const WIDTH: usize = BANDS / REGISTERS;
    from_fn(|register| db_from_power(background[register * WIDTH..][..WIDTH].iter().sum()).max(-120.0))
}

#[derive(Clone)]
pub struct Candidates {
    /// In order of start.
    pub(super) list: Vec<Candidate>,
    /// Whether they are the user's segments, and not passages.
    pub(super) are_given: bool,
    pub(super) models: Models,
    pub(super) flaws: Arc<FlawCheck>,
    pub(super) marks: Arc<MeasuredMarks>,
}

impl Candidates {
    fn new(list: Vec<Candidate>, are_given: bool, models: &Models) -> Self {
        Self { list, are_given, models: models.clone(), flaws: Arc::default(), marks: Arc::default() }
    }

    /// Segments that must stay as they are, such as imported ones.
    pub fn as_given(
        analysis: &Analysis,
        models: &Models,
        mut regions: Vec<Region>,
        progress: &Progress,
    ) -> Result<(Self, ReadProblems)> {
        regions.sort_by(Region::order);
        regions.dedup();
        check_count(analysis, regions.len())?;
        let (embedder, regions) = (Embedder::new(analysis, models)?, &regions);
        let new_worker = || {
            let mut thread = embedder.thread();
            move |index: usize| Candidate::as_given(&mut thread, regions[index])
        };
        let (list, problems) = measure_each(regions.len(), new_worker, progress)?;
        Ok((Self::new(list, true, models), problems))
    }

    /// The passages that hold the detector's `segments`, and the textures between them. `take_so_far` is called
    /// whenever more have been found.
    pub fn around(
        analysis: &Analysis,
        models: &Models,
        Detected { segments, left_out, padding_secs }: Detected,
        progress: &Progress,
        mut take_so_far: impl FnMut(&Self),
    ) -> Result<(Self, ReadProblems)> {
        let with_model = Embedder::new(analysis, models)?;
        let without_model = Embedder::new(analysis, &Models::default())?;
        let (blocks, segments) = (&Block::all(analysis, left_out), &Span::united(segments));
        let new_worker = || {
            let mut thread = without_model.thread();
            move |block: usize| {
                let passages = blocks[block].passages(&mut thread.levels, segments, padding_secs);
                let mut problems = thread.levels.take_problems();
                let measure = |passage| {
                    let (candidate, new_problems) = Candidate::of_passage(&mut thread, &passage);
                    problems.absorb(new_problems);
                    (passage, candidate)
                };
                (Vec::from_iter(passages.into_iter().map(measure)), problems)
            }
        };
        let mut found = Self::new(Vec::new(), false, &Models::default());
        let mut passages: Vec<Passage> = Vec::new();
        let mut problems = ReadProblems::default();
        let share = if with_model.model().is_some() { 0.5 } else { 1.0 };
        parallel::for_each_in_order(blocks.len(), 1, new_worker, |block, (measured, new_problems)| {
            problems.absorb(new_problems);
            for (passage, candidate) in measured {
                passages.push(passage);
                found.list.push(candidate);
            }
            take_so_far(&found);
            progress.part(0.0..share).report(block as f64 + 1.0, blocks.len() as f64)
        })?;
        if with_model.model().is_some() {
            problems.absorb(found.hear(&with_model, &passages, &progress.part(share..1.0))?);
        }
        Ok((Self::new(found.list, false, models), problems))
    }

    /// Gives the candidates, which are those of `passages`, the embeddings of a model.
    fn hear(&mut self, embedder: &Embedder, passages: &[Passage], progress: &Progress) -> Result<ReadProblems> {
        let stand_ins = self.stand_ins();
        let heard = &Vec::from_iter((0..stand_ins.len()).filter(|&row| stand_ins[row] == row));
        let new_worker = || {
            let mut thread = embedder.thread();
            move |index: usize| Candidate::of_passage(&mut thread, &passages[heard[index]])
        };
        let (measured, problems) = measure_each(heard.len(), new_worker, progress)?;
        for (candidate, stand_in) in self.list.iter_mut().zip(stand_ins) {
            candidate.embedding = measured[heard.partition_point(|&row| row < stand_in)].embedding;
        }
        Ok(problems)
    }

    /// For each candidate, the nearest of at most `MAX_HEARD` that are clear and unlike each other.
    fn stand_ins(&self) -> Vec<usize> {
        let count = self.list.len();
        let mut nearest = Vec::from_iter((0..count).map(|row| (row, f32::MAX.sqrt())));
        let mut matrix = EmbeddingMatrix::of(&Vec::from_iter(self.list.iter().map(|each| each.embedding)));
        for _ in (0..MAX_HEARD).filter(|_| count > MAX_HEARD) {
            let need = |row: &usize| nearest[*row].1 * (self.list[*row].clarity_db + 10.0);
            let Some(next) = (0..count).max_by(|a, b| need(a).total_cmp(&need(b))) else { break };
            let distances = matrix.distances(&self.list[next].embedding, 0..count);
            for (nearest, &distance) in nearest.iter_mut().zip(distances).filter(|(old, new)| **new < old.1) {
                *nearest = (next, distance);
            }
        }
        nearest.into_iter().map(|(row, _)| row).collect()
    }
}

/// What the detector has found in a recording.
pub struct Detected<'a> {
    pub segments: Vec<Span>,
    pub left_out: &'a [Span],
    /// What a clip gets before and after its sound.
    pub padding_secs: [f64; 2],
}
