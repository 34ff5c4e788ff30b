//! The labels that are proposed for the segments on screen. Drawing asks for them, and a worker works them out.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use earmark_core::analysis::Analysis;
use earmark_core::base::{Progress, Region, Result};
use earmark_core::models::Models;
use earmark_core::sounds::{Embedder, Proposer};

use super::detector::DetectorState;
use crate::review::Review;
use crate::tasks::{Job, Report, Worker, report};

/// A job takes this many questions, so that the first answers come soon.
const QUESTIONS_AT_ONCE: usize = 12;
const MAX_ANSWERS: usize = 50_000;

/// Stands for the regions of one sound, or of a group.
type Key = u64;
type Answers = Vec<(Key, Option<String>)>;

/// What proposals are made from.
struct Basis {
    analysis: Arc<Analysis>,
    models_revision: u64,
    labelled: Vec<(Region, String)>,
}

pub struct Proposals {
    ctx: egui::Context,
    models: Models,
    basis: Option<Arc<Basis>>,
    /// Rises with each new basis.
    basis_count: u64,
    /// The revision of the marks and the layer that the basis was last checked against.
    checked: Option<(u64, usize)>,
    proposer: Option<Arc<Proposer>>,
    /// Whether this basis gives no proposals, since it has nothing to go by or has failed.
    is_barren: bool,
    /// Each with the count of its basis. An outdated one stays on show until the next comes.
    answers: HashMap<Key, (u64, Option<String>)>,
    questions: RefCell<Vec<(Key, Vec<Region>)>>,
    was_asked: Cell<bool>,
    job: Option<Job<(Arc<Proposer>, Answers)>>,
}

impl Proposals {
    pub fn new(ctx: &egui::Context, models: &Models) -> Self {
        Self {
            ctx: ctx.clone(),
            models: models.clone(),
            basis: None,
            basis_count: 0,
            checked: None,
            proposer: None,
            is_barren: false,
            answers: HashMap::new(),
            questions: RefCell::default(),
            was_asked: Cell::new(false),
            job: None,
        }
    }

    /// The label for one sound or a group, if that is known by now.
    pub fn get(&self, regions: &[Region]) -> Option<&str> {
        let key = key_of(regions);
        let answer = self.answers.get(&key);
        self.was_asked.set(true);
        if !self.is_barren && answer.is_none_or(|(count, _)| *count != self.basis_count) {
            self.questions.borrow_mut().push((key, regions.to_vec()));
        }
        answer?.1.as_deref()
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Takes in answers, and starts on what drawing has asked for. Call it once a frame, after drawing.
    pub(super) fn update(&mut self, review: &Review, detector: &DetectorState) {
        let mut questions = self.questions.take();
        if !self.was_asked.take() {
            return self.job = None;
        }
        if self.follow(review, detector.analysis()) | self.receive() {
            return self.ctx.request_repaint();
        }
        // Until the analysis has ended, it needs the cores more.
        if self.job.is_none() && !questions.is_empty() && detector.share_done().is_none() {
            questions.truncate(QUESTIONS_AT_ONCE);
            let Some(basis) = self.basis.clone() else { return };
            let (models, proposer) = (self.models.clone(), self.proposer.clone());
            let work = move |worker: &Worker| answer(&basis, &models, proposer, questions, worker.progress());
            self.job = Some(Job::spawn("proposals", &self.ctx, work));
        }
    }

    /// Gives true if there is a new basis.
    fn follow(&mut self, review: &Review, analysis: &Arc<Analysis>) -> bool {
        let models_revision = self.models.revision();
        let is_same =
            |basis: &&Arc<Basis>| Arc::ptr_eq(&basis.analysis, analysis) && basis.models_revision == models_revision;
        let old = self.basis.as_ref().filter(is_same);
        let marks = Some((review.marked().marks().revision(), review.marked().layer_index()));
        if std::mem::replace(&mut self.checked, marks) == marks && old.is_some() {
            return false;
        }
        let layer = review.layer();
        let labelled = Vec::from_iter(layer.marks.iter().filter_map(|mark| mark.as_labelled(layer.is_imported())));
        if old.is_some_and(|basis| basis.labelled == labelled) {
            return false;
        }
        self.basis = Some(Arc::new(Basis { analysis: Arc::clone(analysis), models_revision, labelled }));
        self.basis_count += 1;
        (self.proposer, self.job, self.is_barren) = (None, None, false);
        true
    }

    /// Gives true if a job has ended.
    fn receive(&mut self) -> bool {
        let Some(outcome) = self.job.as_ref().and_then(Job::poll) else { return false };
        self.job = None;
        self.is_barren = !outcome.as_ref().is_ok_and(|(proposer, _)| proposer.has_labels());
        if self.is_barren || self.answers.len() > MAX_ANSWERS {
            self.answers.clear();
        }
        match outcome {
            Ok((proposer, answers)) => {
                self.proposer = Some(proposer);
                self.answers.extend(answers.into_iter().map(|(key, label)| (key, (self.basis_count, label))));
            }
            Err(error) => report(&self.ctx, Report::Failure(error)),
        }
        true
    }
}

fn key_of(regions: &[Region]) -> Key {
    let mut hasher = DefaultHasher::new();
    for Region { span, band_hz } in regions {
        (span.start_secs.to_bits(), span.end_secs.to_bits(), band_hz.map(|hz| hz.map(f32::to_bits))).hash(&mut hasher);
    }
    hasher.finish()
}

/// The analysis has told of any problems in reading, so they are not told again.
fn answer(
    basis: &Basis,
    models: &Models,
    proposer: Option<Arc<Proposer>>,
    questions: Vec<(Key, Vec<Region>)>,
    progress: &Progress,
) -> Result<(Arc<Proposer>, Answers)> {
    let embedder = Embedder::new(&basis.analysis, models)?;
    let proposer = match proposer {
        Some(proposer) => proposer,
        None => Arc::new(Proposer::new(&embedder, &basis.labelled, progress)?.0),
    };
    if !proposer.has_labels() {
        return Ok((proposer, Vec::new()));
    }
    let regions = Vec::from_iter(questions.iter().flat_map(|(_, regions)| regions).copied());
    let mut sounds = embedder.embed(&regions, progress)?.0.into_iter();
    let answer = |(key, regions): (Key, Vec<Region>)| {
        (key, proposer.label_for(&Vec::from_iter(sounds.by_ref().take(regions.len()))))
    };
    let answers = questions.into_iter().map(answer).collect();
    Ok((proposer, answers))
}
