//! Each label's threshold and its reviewers' agreement, which a worker keeps up to date while they are on show.

use std::sync::Arc;

use earmark_core::project::{Calibration, MarkedSegments, PRECISION};
use earmark_core::reports::thresholds::Validation;

use crate::tasks::{Derived, Worker};

/// The marks' revision and the layer's index.
type Input = (u64, usize);

pub struct ValidationJob {
    /// The precision that is wanted while the thresholds are not applied. Applied, it is among the layer's sliders.
    pub(super) precision: f32,
    /// It sends the curves first, since those are quick, and are what a verdict is seen to move.
    job: Derived<Input, Validation, (Input, Vec<Calibration>)>,
    /// With the input that its curves are of.
    shown: Option<(Input, Validation)>,
    /// The input that the job has finished for.
    finished: Option<Input>,
}

impl Default for ValidationJob {
    fn default() -> Self {
        Self { precision: PRECISION.default as f32, job: Derived::new("validation"), shown: None, finished: None }
    }
}

fn input_of(marked: &MarkedSegments) -> Input {
    (marked.marks().revision(), marked.layer_index())
}

impl ValidationJob {
    /// It may be of the verdicts as they were a moment ago.
    pub fn of(&self, marked: &MarkedSegments) -> Option<&Validation> {
        self.shown.as_ref().filter(|((_, layer), _)| *layer == marked.layer_index()).map(|(_, validation)| validation)
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_running(&self) -> bool {
        self.job.share_done().is_some()
    }

    #[cfg(feature = "bench")]
    pub fn has_curves_of(&self, marked: &MarkedSegments) -> bool {
        self.shown.as_ref().is_some_and(|(input, _)| *input == input_of(marked))
    }

    pub(super) fn update(&mut self, ctx: &egui::Context, marked: &MarkedSegments, is_wanted: bool) {
        if !is_wanted || !marked.layer().is_imported() {
            *self = Self { precision: self.precision, ..Self::default() };
            return;
        }
        while let Some((input, judged)) = self.job.next_message() {
            if let Some((shown, validation)) = self.shown.as_mut().filter(|((_, layer), _)| *layer == input.1) {
                validation.refit(judged);
                *shown = input;
            }
        }
        let input = input_of(marked);
        if self.finished == Some(input) {
            return;
        }
        self.job.update(ctx, input, || {
            let (rows, columns) = (Arc::clone(&marked.layer().marks), marked.layer().columns.clone());
            move |worker: &Worker<_>| {
                worker.send((input, Calibration::of_judged(&rows, &columns)));
                Ok(Validation::of(&rows, &columns))
            }
        });
        if let Some((input, validation)) = self.job.take_result() {
            self.finished = Some(input);
            self.shown = Some((input, validation));
            ctx.request_repaint();
        }
    }
}
