//! The search for settings that agree best with the user's verdicts or with reference labels.

use std::sync::Arc;

use earmark_core::evaluate::{self, Fit, Goal, OVERLAP};
use earmark_core::project::{DetectionSettings, Segment, Verdict};

use super::comparisons::Comparisons;
use crate::session::Screen;
use crate::tasks::{Derived, Worker};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FitTarget {
    Verdicts,
    Reference,
}

impl FitTarget {
    pub fn can_be_fitted(self, screen: &Screen, comparisons: &Comparisons) -> bool {
        let has_goal = match self {
            Self::Verdicts => judged(screen, Verdict::Kept).chain(judged(screen, Verdict::Rejected)).next().is_some(),
            Self::Reference => comparisons.reference().is_some_and(|reference| !reference.target.spans.is_empty()),
        };
        has_goal && screen.detector.is_complete()
    }

    fn goal(self, screen: &Screen, comparisons: &Comparisons) -> Goal {
        let least_overlap = OVERLAP.default;
        match (self, comparisons.reference()) {
            (Self::Reference, Some(reference)) => {
                Goal { wanted: reference.labels.clone(), rejected: None, least_overlap }
            }
            _ => Goal {
                wanted: judged(screen, Verdict::Kept).cloned().collect(),
                rejected: Some(judged(screen, Verdict::Rejected).map(|mark| mark.span).collect()),
                least_overlap,
            },
        }
    }
}

/// The marks on the detector's segments that have this verdict.
fn judged<'a>(screen: &Screen<'a>, verdict: Verdict) -> impl Iterator<Item = &'a Segment> + use<'a> {
    screen.review.marked().layers()[0].marks.iter().filter(move |mark| mark.verdict == Some(verdict))
}

/// A fit holds only for the settings and the marks that it started from.
#[derive(PartialEq)]
struct Request {
    target: FitTarget,
    settings: DetectionSettings,
    marks_revision: u64,
}

impl Request {
    fn new(target: FitTarget, screen: &Screen) -> Self {
        Self {
            target,
            settings: screen.detector.settings().clone(),
            marks_revision: screen.review.marked().marks().revision(),
        }
    }
}

pub struct Fitting {
    request: Option<Request>,
    fit: Derived<FitTarget, Fit>,
}

impl Default for Fitting {
    fn default() -> Self {
        Self { request: None, fit: Derived::new("fit") }
    }
}

impl Fitting {
    pub fn start(&mut self, target: FitTarget, screen: &Screen) {
        *self = Self { request: Some(Request::new(target, screen)), ..Self::default() };
    }

    /// Cancels the fit, or discards its result.
    pub fn forget(&mut self) {
        *self = Self::default();
    }

    pub fn update(&mut self, ctx: &egui::Context, screen: &Screen, comparisons: &Comparisons) {
        let Some(request) = &self.request else { return };
        if *request != Request::new(request.target, screen) {
            return self.forget();
        }
        self.fit.update(ctx, request.target, || {
            let goal = request.target.goal(screen, comparisons);
            let analysis = Arc::clone(screen.detector.analysis());
            let settings = request.settings.clone();
            move |worker: &Worker| {
                let fit = evaluate::fit(&analysis, &settings.params, &settings.left_out, &goal, worker.progress())?;
                worker.report(fit.problems.clone());
                Ok(fit)
            }
        });
    }

    /// `None` unless a fit is running.
    pub fn share_done(&self) -> Option<f32> {
        self.fit.share_done()
    }

    pub fn result(&self) -> Option<&Fit> {
        self.fit.result()
    }
}
