//! Keeps the curve in step with what the user has chosen.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::workers::Job;
use crate::analysis::{Analysis, ReadProblems};
use crate::base::Result;
use crate::detect::{self, Curve, CurvePiece};
use crate::project::DetectionSettings;

/// During a drag, a trace gets this long to show something before a newer choice replaces it.
const PATIENCE: Duration = Duration::from_millis(300);

pub enum Traced {
    /// Comes with the first piece, so that the old curve stays on show until then.
    Beginning(Arc<Analysis>, Arc<Curve>),
    Piece(CurvePiece),
    End(Result<ReadProblems>),
}

pub struct CurveJob {
    /// What the running trace, or else the last, was for.
    pub detection: DetectionSettings,
    job: Option<Job<ReadProblems, Traced>>,
    started: Instant,
}

impl CurveJob {
    pub fn start(ctx: &egui::Context, present: &Arc<Analysis>, detection: &DetectionSettings) -> Self {
        let (present, (settings, method)) = (Arc::clone(present), detection.curve_inputs());
        let job = Job::telling("analysis", ctx, move |progress, send| {
            // Opening the cache is file access, so even this is done here.
            let analysis =
                if present.settings == settings { present } else { Arc::new(present.with_settings(settings)) };
            let mut beginning =
                Some(Traced::Beginning(Arc::clone(&analysis), Arc::new(Curve::for_recording(&analysis, &method))));
            let take = |piece| beginning.take().into_iter().chain([Traced::Piece(piece)]).for_each(send);
            detect::trace(&analysis, &method, progress, take)
        });
        Self { detection: detection.clone(), job: Some(job), started: Instant::now() }
    }

    pub fn keep_up_with(&mut self, ctx: &egui::Context, present: &Arc<Analysis>, detection: &DetectionSettings) {
        if self.detection.curve_inputs() == detection.curve_inputs() {
            return;
        }
        match PATIENCE.checked_sub(self.started.elapsed()).filter(|_| self.job.is_some()) {
            Some(wait) => ctx.request_repaint_after(wait),
            None => *self = Self::start(ctx, present, detection),
        }
    }

    /// `detection` are those of the curve that is left on show.
    pub fn stop(&mut self, detection: &DetectionSettings) {
        (self.job, self.detection) = (None, detection.clone());
    }

    pub fn poll(&mut self) -> Option<Traced> {
        self.job.as_ref()?.news().or_else(|| Job::finished(&mut self.job).map(Traced::End))
    }

    /// `None` unless a trace is running or due.
    pub fn share_done(&self, detection: &DetectionSettings) -> Option<f32> {
        self.job
            .as_ref()
            .map(Job::share_done)
            .or((self.detection.curve_inputs() != detection.curve_inputs()).then_some(0.0))
    }
}
