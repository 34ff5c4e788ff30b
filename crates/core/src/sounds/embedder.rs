//! Gives regions of a recording their embeddings, with a pretrained model if there is one.

use std::sync::Arc;

use super::Embedding;
use super::foreground::{Foreground, mean};
use super::heart::Heart;
use super::statistics::{STATISTIC_COUNT, statistics};
use crate::analysis::{Analysis, LevelReader, ReadProblems};
use crate::base::{Progress, Region, Result, parallel};
use crate::dsp::bands::BandLayout;
use crate::dsp::ramp;
use crate::models::{Model, Models, Role, TOP_HZ};
use crate::recognition::{Ear, Hearer, LONGEST_HEARD_SECS};

/// A model has no say in a sound with less than the first of these shares of its power in what the model hears, and its
/// full say from the second.
const HEARD_SHARES: [f32; 2] = [0.1, 0.5];
/// From the first of these scores to the second, a sound becomes surely of a class that the model blurs.
const BLURRED_SCORES: [f32; 2] = [0.15, 0.4];
const SOUNDS_PER_SEEK: usize = 32;

/// What a sound is like.
#[derive(Clone, Debug)]
pub struct Embedded {
    pub embedding: Embedding,
    /// A model's score for each of its classes, where 255 is 1. `None` without one, or if the sound is too high for it.
    pub scores: Option<Arc<[u8]>>,
    /// How far it stands over its background.
    pub clarity_db: f32,
    pub heart: Heart,
}

pub struct Embedder<'a> {
    pub(super) analysis: &'a Analysis,
    hearer: Option<Hearer>,
    layout: BandLayout,
}

/// One worker's part of an [`Embedder`].
pub(super) struct EmbedderThread<'a> {
    pub levels: LevelReader<'a>,
    ear: Option<Ear<'a>>,
}

impl<'a> Embedder<'a> {
    pub fn new(analysis: &'a Analysis, models: &Models) -> Result<Self> {
        let hearer = models.get(Role::Sounds)?.map(|model| Hearer::new(analysis, model));
        Ok(Self { analysis, hearer, layout: LevelReader::new(analysis).layout })
    }

    /// Measures in the bands of another recording's embedder, so that the sounds of the two can be compared.
    pub fn in_bands(self, layout: &BandLayout) -> Self {
        Self { layout: layout.clone(), ..self }
    }

    pub fn layout(&self) -> &BandLayout {
        &self.layout
    }

    pub fn model(&self) -> Option<&Arc<dyn Model>> {
        self.hearer.as_ref().map(Hearer::model)
    }

    pub(super) fn thread(&self) -> EmbedderThread<'_> {
        let mut levels = LevelReader::new(self.analysis);
        levels.layout = self.layout.clone();
        EmbedderThread { levels, ear: self.hearer.as_ref().map(|hearer| hearer.ear(self.analysis)) }
    }

    /// One for each of `regions`. It is quickest if they are in order of time.
    pub fn embed(&self, regions: &[Region], progress: &Progress) -> Result<(Vec<Embedded>, ReadProblems)> {
        let new_worker = || {
            let mut thread = self.thread();
            move |index: usize| thread.embed(regions[index])
        };
        measure_each(regions.len(), new_worker, progress)
    }
}

/// Measures `count` sounds on workers, each of which takes neighbouring ones so as not to seek.
pub(super) fn measure_each<T: Send, W: FnMut(usize) -> (T, ReadProblems)>(
    count: usize,
    new_worker: impl Fn() -> W + Sync,
    progress: &Progress,
) -> Result<(Vec<T>, ReadProblems)> {
    let mut all = Vec::with_capacity(count);
    let mut problems = ReadProblems::default();
    let batch = count.div_ceil(parallel::worker_count()).clamp(1, SOUNDS_PER_SEEK);
    parallel::for_each_in_order(count, batch, new_worker, |done, (measured, new_problems)| {
        all.push(measured);
        problems.absorb(new_problems);
        progress.report(done as f64, count as f64)
    })?;
    Ok((all, problems))
}

impl EmbedderThread<'_> {
    pub fn embed(&mut self, region: Region) -> (Embedded, ReadProblems) {
        let foreground = Foreground::of(&mut self.levels, region);
        self.embed_foreground(region, &foreground)
    }

    pub fn embed_foreground(&mut self, region: Region, foreground: &Foreground) -> (Embedded, ReadProblems) {
        let mut problems = self.levels.take_problems();
        let heart = Heart::of(region.span, foreground, self.levels.analysis.settings.hop_secs);
        let embedding = Embedding::of(&statistics(&foreground.rows));
        let mut embedded = Embedded { embedding, scores: None, clarity_db: foreground.clarity_db, heart };
        let spectrum = mean(&foreground.rows);
        let heard = spectrum.iter().zip(self.levels.layout.centres_hz()).filter(|(_, hz)| *hz < TOP_HZ);
        let heard_share = heard.map(|(power, _)| power).sum::<f32>() / spectrum.iter().sum::<f32>();
        let say = ramp(heard_share, HEARD_SHARES);
        if let Some(ear) = self.ear.as_mut().filter(|_| say > 0.0) {
            let is_whole = region.span.length_secs() <= LONGEST_HEARD_SECS;
            let span = if is_whole { region.span } else { heart.cut_to(LONGEST_HEARD_SECS) };
            let (impression, more_problems) = ear.hear(Region { span, ..region }, is_whole && !foreground.is_texture);
            problems.absorb(more_problems);
            let blurred = ear.vocabulary().blurred_classes.iter().map(|&class| impression.scores[class]).max();
            let blur = ramp(f32::from(blurred.unwrap_or(0)) / 255.0, BLURRED_SCORES);
            embedded.embedding = embedding.with_model(&impression.embedding, say, blur);
            embedded.scores = Some(impression.scores);
        }
        (embedded, problems)
    }
}

/// The statistics of one sound, for training/ to learn their mix from.
pub fn statistics_of(analysis: &Analysis, region: Region) -> [f32; STATISTIC_COUNT] {
    statistics(&Foreground::of(&mut LevelReader::new(analysis), region).rows)
}
