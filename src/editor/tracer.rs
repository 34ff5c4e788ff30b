//! Keeps the curve in step with what the user has chosen.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::workers::Job;
use crate::analysis::{Analysis, Faults};
use crate::base::Result;
use crate::detect::{self, Curve, CurvePiece};
use crate::project::Choices;

/// During a drag, a trace gets this long to show something before a newer choice replaces it.
const PATIENCE: Duration = Duration::from_millis(300);

pub enum Traced {
    /// Comes with the first piece, so that the old curve stays on show until then.
    Beginning(Arc<Analysis>, Arc<Curve>),
    Piece(CurvePiece),
    End(Result<Faults>),
}

pub struct Tracer {
    /// What the running trace, or else the last, was for.
    pub choices: Choices,
    job: Option<Job<Faults, Traced>>,
    started: Instant,
}

impl Tracer {
    pub fn start(ctx: &egui::Context, present: &Arc<Analysis>, choices: &Choices) -> Self {
        let (present, (settings, method)) = (Arc::clone(present), choices.recipe());
        let job = Job::telling("analysis", ctx, move |progress, send| {
            // Opening the cache is file access, so even this is done here.
            let analysis =
                if present.settings == settings { present } else { Arc::new(present.with_settings(settings)) };
            let mut beginning =
                Some(Traced::Beginning(Arc::clone(&analysis), Arc::new(Curve::for_recording(&analysis, &method))));
            let take = |piece| beginning.take().into_iter().chain([Traced::Piece(piece)]).for_each(send);
            detect::trace(&analysis, &method, progress, take)
        });
        Self { choices: choices.clone(), job: Some(job), started: Instant::now() }
    }

    pub fn keep_up_with(&mut self, ctx: &egui::Context, present: &Arc<Analysis>, choices: &Choices) {
        if self.choices.recipe() == choices.recipe() {
            return;
        }
        match PATIENCE.checked_sub(self.started.elapsed()).filter(|_| self.job.is_some()) {
            Some(wait) => ctx.request_repaint_after(wait),
            None => *self = Self::start(ctx, present, choices),
        }
    }

    /// `choices` are those of the curve that is left on show.
    pub fn stop(&mut self, choices: &Choices) {
        (self.job, self.choices) = (None, choices.clone());
    }

    pub fn poll(&mut self) -> Option<Traced> {
        self.job.as_ref()?.news().or_else(|| Job::finished(&mut self.job).map(Traced::End))
    }

    /// `None` unless a trace is running or due.
    pub fn share_done(&self, choices: &Choices) -> Option<f32> {
        self.job.as_ref().map(Job::share_done).or((self.choices.recipe() != choices.recipe()).then_some(0.0))
    }
}
