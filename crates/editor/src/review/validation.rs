//! Each label's threshold and its reviewers' agreement, which a worker keeps up to date while they are on show.

use std::sync::Arc;

use earmark_core::project::{MarkedSegments, PRECISION};
use earmark_core::reports::thresholds::Validation;

use crate::tasks::{Derived, Worker};

pub struct ValidationJob {
    /// The precision that is wanted while the thresholds are not applied. Applied, it is among the layer's sliders.
    pub(super) precision: f32,
    /// Its input is the marks' revision and the layer's index.
    job: Derived<(u64, usize), Validation>,
}

impl Default for ValidationJob {
    fn default() -> Self {
        Self { precision: PRECISION.default as f32, job: Derived::new("validation") }
    }
}

impl ValidationJob {
    /// It may be of the verdicts as they were a moment ago.
    pub fn of(&self, marked: &MarkedSegments) -> Option<&Validation> {
        self.job.result_if(|&(_, layer)| layer == marked.layer_index() && marked.layer().is_imported())
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_running(&self) -> bool {
        self.job.share_done().is_some()
    }

    pub(super) fn update(&mut self, ctx: &egui::Context, marked: &MarkedSegments, is_wanted: bool) {
        if !is_wanted || !marked.layer().is_imported() {
            return self.job.reset();
        }
        self.job.update(ctx, (marked.marks().revision(), marked.layer_index()), || {
            let (rows, columns) = (Arc::clone(&marked.layer().marks), marked.layer().columns.clone());
            move |_: &Worker| Ok(Validation::of(&rows, &columns))
        });
    }
}
