//! The search by example for one layer. A job reads the recording once; each verdict then has its candidates scored again.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use earmark_core::analysis::Analysis;
use earmark_core::base::{Error, Region, Result, Span};
use earmark_core::find_by_example::{self, Candidate, Example, Learner, Model};
use earmark_core::models::Models;
use earmark_core::project::{Annotation, Layer, Segment, SegmentId};
use earmark_core::sounds::Alike;
use earmark_core::workflow::LikeOne;

use super::detector::DetectorState;
use crate::review::Review;
use crate::tasks::{Derived, Job, Worker};

/// A search ends when it has this many candidates, which take about 100 MB.
pub const MAX_CANDIDATES: usize = 100_000;
/// While finds arrive, the list is remade no more often than this.
const BETWEEN_UPDATES: Duration = Duration::from_millis(300);

/// Some candidates, in order of time. Those of imported rows come with their row's id.
type Batch = Arc<[(SegmentId, Candidate)]>;

enum Message {
    Learnt(Arc<Scorer>),
    Found(Batch),
}

/// What scores the candidates again after each verdict.
enum Scorer {
    Learnt(Box<Learnt>),
    LikeOne(Box<LikeOne>, Vec<Alike>),
}

/// The learner, and the last model that it made.
struct Learnt {
    learner: Learner,
    /// The model that found the candidates, and so gave them their first scores.
    first: Arc<Model>,
    last: Mutex<(Arc<Vec<Example>>, Arc<Model>)>,
}

enum Scores {
    OfFinds(Vec<Segment>),
    OfRows(Vec<(SegmentId, f32)>),
}

/// With where a sound was rejected that is very like a kept one.
type Scored = (Scores, Option<f64>);

pub struct Search {
    /// The name of its layer.
    layer: String,
    job: Option<Job<(), Message>>,
    is_complete: bool,
    learnt: Option<Arc<Scorer>>,
    batches: Vec<Batch>,
    examples: Arc<Vec<Example>>,
    /// The revision of the marks that `examples` are of.
    revision: u64,
    /// Rises when the examples change, and when the layer comes on show again.
    lesson_count: u64,
    /// Where the first example that is both kept and rejected starts.
    contradiction_secs: Option<f64>,
    doubtful_rejection_secs: Option<f64>,
    /// Its input is the lesson count, and how many batches there are to score.
    scoring: Derived<(u64, usize), Scored>,
    /// The input whose scores the review has.
    scored: (u64, usize),
    /// How many batches are to be scored, and since when.
    wanted_batches: (usize, Instant),
    was_on_show: bool,
    /// Whether it had nothing to look for when it was to start.
    lacked_kept: bool,
}

impl Search {
    /// Starts to search for the layer that `review` has on show.
    pub(super) fn start(ctx: &egui::Context, review: &Review, detector: &DetectorState, models: &Models) -> Self {
        let layer = review.layer().clone();
        let examples = Arc::new(layer.examples());
        let analysis = Arc::clone(detector.analysis());
        let left_out = detector.settings().left_out.clone();
        let job_examples = Arc::clone(&examples);
        let name = layer.name().to_owned();
        let detections = &review.marked().automatic().detections;
        let suits =
            |&example: &Region| LikeOne::suits(example, &Vec::from_iter(detections.iter().copied().map(Segment::from)));
        let only_example = LikeOne::only_kept(&examples).filter(|_| layer.holds_finds()).filter(suits);
        let mut detected = Vec::new();
        if only_example.is_some() {
            review.marked().layers()[0].lay_over(detections, &mut detected);
        }
        let models = models.clone();
        let search = move |worker: &Worker<Message>| match only_example {
            Some(example) => run_like_one(analysis, &models, example, &detected, &left_out, worker),
            None => run(&analysis, &layer, job_examples, &left_out, worker),
        };
        let job = has_kept(&examples).then(|| Job::spawn("search", ctx, search));
        Self {
            layer: name,
            job,
            is_complete: false,
            doubtful_rejection_secs: None,
            lacked_kept: !has_kept(&examples),
            learnt: None,
            batches: Vec::new(),
            contradiction_secs: contradiction_secs(&examples),
            examples,
            revision: review.marked().marks().revision(),
            lesson_count: 0,
            scoring: Derived::new("scores"),
            scored: (0, 0),
            wanted_batches: (0, Instant::now()),
            was_on_show: true,
        }
    }

    pub fn is_for(&self, layer: &Layer) -> bool {
        layer.is_added() && layer.name() == self.layer
    }

    /// Whether it could not start for want of a kept example, and now has one.
    pub(super) fn is_ready_for_first_try(&self) -> bool {
        self.lacked_kept && has_kept(&self.examples)
    }

    /// `None` unless the recording is being searched.
    pub fn share_done(&self) -> Option<f32> {
        self.job.as_ref().map(Job::share_done)
    }

    /// Whether the list is yet to follow the last verdict or the last finds.
    pub fn is_busy(&self) -> bool {
        let is_due =
            self.learnt.is_some() && has_kept(&self.examples) && self.scored != (self.lesson_count, self.batches.len());
        self.job.is_some() || (self.was_on_show && is_due && self.scoring.halt().is_none())
    }

    /// Whether all of the recording has been searched.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    pub fn is_full(&self) -> bool {
        self.batches.iter().map(|batch| batch.len()).sum::<usize>() >= MAX_CANDIDATES
    }

    pub fn examples(&self) -> &[Example] {
        &self.examples
    }

    pub fn contradiction_secs(&self) -> Option<f64> {
        self.contradiction_secs
    }

    /// Where a sound was rejected that is very like a kept one, as the last model has it.
    pub fn doubtful_rejection_secs(&self) -> Option<f64> {
        self.doubtful_rejection_secs
    }

    /// Ends the reading. What has been found stays, and goes on following the verdicts.
    pub fn stop(&mut self) {
        self.job = None;
    }

    /// Takes in the workers' results, and hands them to `review` if that has this search's layer on show.
    pub(super) fn update(&mut self, ctx: &egui::Context, review: &mut Review) {
        while let Some(message) = self.job.as_ref().and_then(Job::next_message) {
            match message {
                Message::Learnt(learnt) => self.learnt = Some(learnt),
                Message::Found(batch) => self.batches.push(batch),
            }
        }
        self.is_complete |= Job::take_finished(&mut self.job).is_some();
        let is_on_show = self.is_for(review.layer()) && review.learns_from_verdicts();
        let was_on_show = std::mem::replace(&mut self.was_on_show, is_on_show);
        if is_on_show {
            self.lesson_count += u64::from(self.follow_verdicts(review) | !was_on_show);
            self.update_scores(ctx, review);
        }
    }

    /// Gives true if the examples have changed.
    fn follow_verdicts(&mut self, review: &Review) -> bool {
        if std::mem::replace(&mut self.revision, review.marked().marks().revision()) == self.revision {
            return false;
        }
        let examples = review.layer().examples();
        if examples == *self.examples {
            return false;
        }
        self.contradiction_secs = contradiction_secs(&examples);
        self.examples = Arc::new(examples);
        true
    }

    fn update_scores(&mut self, ctx: &egui::Context, review: &mut Review) {
        let Some(learnt) = self.learnt.as_ref().filter(|_| has_kept(&self.examples)) else { return };
        // A new input would cancel slow scoring again and again, so more batches wait until it is done.
        if self.wanted_batches.0 < self.batches.len() && self.scoring.share_done().is_none() {
            match BETWEEN_UPDATES.checked_sub(self.wanted_batches.1.elapsed()).filter(|_| self.job.is_some()) {
                Some(wait) => ctx.request_repaint_after(wait),
                None => self.wanted_batches = (self.batches.len(), Instant::now()),
            }
        }
        let wanted = (self.lesson_count, self.wanted_batches.0);
        if wanted == self.scored {
            return;
        }
        self.scoring.update(ctx, wanted, || {
            let learnt = Arc::clone(learnt);
            let examples = Arc::clone(&self.examples);
            let batches = self.batches[..wanted.1].to_vec();
            let holds_finds = review.layer().holds_finds();
            move |worker: &Worker| match &*learnt {
                Scorer::Learnt(learnt) => learnt.scores(examples, &batches, holds_finds, worker),
                Scorer::LikeOne(search, ranked) => {
                    Ok((Scores::OfFinds(search.finds(ranked, &examples, worker.progress())?), None))
                }
            }
        });
        if let Some((input, (scores, doubtful_rejection_secs))) = self.scoring.take_result() {
            self.doubtful_rejection_secs = doubtful_rejection_secs;
            self.scored = input;
            match scores {
                Scores::OfFinds(finds) => review.set_finds(finds),
                Scores::OfRows(scores) => review.set_row_scores(scores),
            }
            ctx.request_repaint();
        }
    }
}

pub fn has_kept(examples: &[Example]) -> bool {
    examples.iter().any(|example| example.is_kept)
}

fn contradiction_secs(examples: &[Example]) -> Option<f64> {
    find_by_example::first_contradiction(examples).map(|example| example.region.span.start_secs)
}

fn run_like_one(
    analysis: Arc<Analysis>,
    models: &Models,
    example: Region,
    detected: &[Segment],
    left_out: &[Span],
    worker: &Worker<Message>,
) -> Result<()> {
    let search = worker.report_and_keep(LikeOne::new(Arc::clone(&analysis), models, example)?);
    let ranked = worker.report_and_keep(search.rank(&analysis, detected, left_out, worker.progress())?);
    worker.send(Message::Learnt(Arc::new(Scorer::LikeOne(Box::new(search), ranked))));
    // It holds its own candidates, and an empty batch has them scored.
    worker.send(Message::Found(Batch::default()));
    Ok(())
}

/// Learns from `examples`, and sends the candidates: finds, or one for each row of an imported `layer`.
fn run(
    analysis: &Analysis,
    layer: &Layer,
    examples: Arc<Vec<Example>>,
    left_out: &[Span],
    worker: &Worker<Message>,
) -> Result<()> {
    let progress = worker.progress();
    let learner = worker.report_and_keep(Learner::new(analysis, &examples, &progress.part(0.0..0.05))?);
    let model = Arc::new(worker.report_and_keep(learner.learn(&examples, &progress.part(0.05..0.1))?));
    let last = Mutex::new((examples, Arc::clone(&model)));
    worker.send(Message::Learnt(Arc::new(Scorer::Learnt(Box::new(Learnt {
        learner,
        first: Arc::clone(&model),
        last,
    })))));
    let mut count = 0;
    let mut send = |batch: Batch| {
        count += batch.len();
        worker.send(Message::Found(batch));
        if count < MAX_CANDIDATES { Ok(()) } else { Err(Error::Cancelled) }
    };
    let progress = &progress.part(0.1..1.0);
    let problems = if layer.holds_finds() {
        find_by_example::search(analysis, &model, left_out, progress, |finds| {
            send(finds.into_iter().map(|found| (SegmentId::NEW, found)).collect())
        })?
    } else {
        let rows = Vec::from_iter(layer.marks.iter().map(|row| (row.span, row.annotation().label.clone())));
        find_by_example::search_rows(analysis, &model, &rows, progress, |found| {
            send(found.into_iter().map(|(row, found)| (layer.marks[row].id, found)).collect())
        })?
    };
    worker.report(problems);
    Ok(())
}

impl Learnt {
    fn scores(
        &self,
        examples: Arc<Vec<Example>>,
        batches: &[Batch],
        holds_finds: bool,
        worker: &Worker,
    ) -> Result<Scored> {
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let (last_examples, mut model) = last().clone();
        if last_examples != examples {
            // The search has told of the problems in reading, and a verdict must not tell of them again.
            model = Arc::new(self.learner.learn(&examples, worker.progress())?.0);
            *last() = (examples, Arc::clone(&model));
        }
        let mut scored = Vec::new();
        for batch in batches {
            worker.progress().check()?;
            let score = |found: &Candidate| {
                if Arc::ptr_eq(&model, &self.first) { found.score } else { found.score_with(&model) }
            };
            scored.extend(batch.iter().map(|(id, found)| (*id, found.region, score(found))));
        }
        if !holds_finds {
            return Ok((
                Scores::OfRows(scored.into_iter().map(|(id, _, score)| (id, score.value)).collect()),
                model.doubtful_rejection_secs,
            ));
        }
        let find = |(_, region, score): (_, _, find_by_example::Score)| {
            Segment::found(region, score.value, Annotation::proposing(model.label_of(score)))
        };
        let mut finds = Vec::from_iter(scored.into_iter().map(find));
        finds.sort_by(Segment::order);
        Ok((Scores::OfFinds(finds), model.doubtful_rejection_secs))
    }
}
