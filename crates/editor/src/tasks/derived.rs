//! A result that a worker derives from an input which keeps changing, such as the picture of a view being panned.

use std::time::{Duration, Instant};

use earmark_core::base::{Error, Result};

use super::job::{Job, Worker};
use super::reports::{Report, report};

/// Work on an outdated input goes on for this long, so that results still arrive during a drag.
const PATIENCE: Duration = Duration::from_millis(250);

/// A `T` that follows an input `I`. The last result stays while the next is worked out.
///
/// An error is reported to the user, and that input is not tried again until [`Derived::resume`].
pub struct Derived<I, T, M = ()> {
    name: &'static str,
    /// The input that was last asked for.
    wanted: Option<I>,
    running: Option<Running<I, T, M>>,
    result: Option<(I, T)>,
    /// Why there will be no result for `wanted`.
    halt: Option<Error>,
}

struct Running<I, T, M> {
    input: I,
    job: Job<T, M>,
    started: Instant,
}

impl<I: Clone + PartialEq, T: Send + 'static, M: Send + 'static> Derived<I, T, M> {
    /// `name` is that of its jobs.
    pub fn new(name: &'static str) -> Self {
        Self { name, wanted: None, running: None, result: None, halt: None }
    }

    /// Takes in a finished result, and starts work on `input` if there is neither a result for it nor work on it.
    ///
    /// Call it once a frame. `prepare` gathers what the work needs, and is called only when work starts.
    /// Gives true when the result has just changed or gone.
    pub fn update<W>(&mut self, ctx: &egui::Context, input: I, prepare: impl FnOnce() -> W) -> bool
    where
        W: FnOnce(&Worker<M>) -> Result<T> + Send + 'static,
    {
        if self.wanted.as_ref() != Some(&input) {
            self.wanted = Some(input.clone());
            self.halt = None;
        }
        let has_changed = self.receive(ctx);
        if self.halt.is_some() {
            // Work that was stopped must not leave the result for another input on show.
            return self.result.take_if(|(source, _)| *source != input).is_some() || has_changed;
        }
        match &self.running {
            Some(running) if running.input == input => {}
            _ if self.result_for(&input).is_some() => self.running = None,
            Some(running) if let Some(wait) = PATIENCE.checked_sub(running.started.elapsed()) => {
                ctx.request_repaint_after(wait);
            }
            _ => {
                let job = Job::spawn(self.name, ctx, prepare());
                self.running = Some(Running { input, job, started: Instant::now() });
            }
        }
        has_changed
    }

    fn receive(&mut self, ctx: &egui::Context) -> bool {
        let Some(outcome) = self.running.as_ref().and_then(|running| running.job.poll()) else { return false };
        let input = self.running.take().map(|running| running.input);
        match outcome {
            Ok(result) => self.result = input.map(|input| (input, result)),
            Err(error) => {
                report(ctx, Report::Failure(error.clone()));
                self.result = None;
                self.halt = (input == self.wanted).then_some(error);
            }
        }
        true
    }

    /// A partial result from the running work. The result itself waits until all of these have been taken.
    pub fn next_message(&self) -> Option<M> {
        self.running.as_ref()?.job.next_message()
    }

    /// The newest result, which may be for an earlier input.
    pub fn result(&self) -> Option<&T> {
        self.result.as_ref().map(|(_, result)| result)
    }

    /// The newest result, if `accepts` says yes to the input that it came from.
    pub fn result_if(&self, accepts: impl FnOnce(&I) -> bool) -> Option<&T> {
        self.result.as_ref().filter(|(source, _)| accepts(source)).map(|(_, result)| result)
    }

    pub fn result_for(&self, input: &I) -> Option<&T> {
        self.result_if(|source| source == input)
    }

    /// Removes the newest result, and gives it with its input.
    pub fn take_result(&mut self) -> Option<(I, T)> {
        self.result.take()
    }

    /// From 0 to 1. `None` unless work is running.
    pub fn share_done(&self) -> Option<f32> {
        self.running.as_ref().map(|running| running.job.share_done())
    }

    /// The share done, but only once work has run for so long that a progress bar would not be a flicker.
    pub fn share_done_if_slow(&self) -> Option<f32> {
        self.running.as_ref().filter(|running| running.started.elapsed() > PATIENCE / 2).and(self.share_done())
    }

    /// Whether [`Derived::update`] has been called with `input`, and with no other since.
    pub fn is_asked_for(&self, input: &I) -> bool {
        self.wanted.as_ref() == Some(input)
    }

    /// Why there will be no result for the present input: an error, or [`Error::Cancelled`] after [`Derived::stop`].
    pub fn halt(&self) -> Option<&Error> {
        self.halt.as_ref()
    }

    /// Cancels running work. It does not start again until the input changes, or until [`Derived::resume`].
    pub fn stop(&mut self) {
        if self.running.take().is_some() {
            self.halt = Some(Error::Cancelled);
        }
    }

    /// Stops as if `input` had been asked for last, for an owner that takes its change of input back.
    pub fn stop_at(&mut self, input: I) {
        self.stop();
        self.wanted = Some(input);
    }

    pub fn resume(&mut self) {
        self.halt = None;
    }

    /// Cancels running work that is not needed for now. The result stays, and the next update starts work again.
    pub fn abandon(&mut self) {
        self.running = None;
    }

    /// Cancels running work and forgets the result.
    pub fn reset(&mut self) {
        *self = Self::new(self.name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tasks::take_reports;

    /// Halves even numbers and fails on odd ones. Gives the number of jobs that were started.
    fn settle(half: &mut Derived<u32, u32>, ctx: &egui::Context, number: u32) -> usize {
        let mut job_count = 0;
        loop {
            half.update(ctx, number, || {
                job_count += 1;
                move |_: &Worker| number.is_multiple_of(2).then_some(number / 2).ok_or(Error::file("n".as_ref(), "odd"))
            });
            if half.share_done().is_none() {
                return job_count;
            }
            std::thread::yield_now();
        }
    }

    #[test]
    fn work_runs_once_for_each_input() {
        let ctx = egui::Context::default();
        let mut half = Derived::new("test");
        assert_eq!([4, 4, 6].map(|number| settle(&mut half, &ctx, number)), [1, 0, 1]);
        assert_eq!((half.result_for(&6), half.result_for(&4)), (Some(&3), None));
    }

    #[test]
    fn an_error_is_reported_once_and_tried_again_only_on_request() {
        let ctx = egui::Context::default();
        let mut half = Derived::new("test");
        assert_eq!([4, 5, 5].map(|number| settle(&mut half, &ctx, number)), [1, 1, 0]);
        assert!(half.result().is_none() && half.halt().is_some());
        assert!(matches!(&take_reports(&ctx)[..], [Report::Failure(error)] if error.cause() == "odd"));
        half.resume();
        assert_eq!(settle(&mut half, &ctx, 5), 1);
    }

    #[test]
    fn stopped_work_leaves_no_stale_result() {
        let ctx = egui::Context::default();
        let mut half = Derived::new("test");
        settle(&mut half, &ctx, 4);
        half.update(&ctx, 8, || |_: &Worker| Ok(4));
        assert_eq!(half.result(), Some(&2));
        half.stop();
        assert_eq!((settle(&mut half, &ctx, 8), half.result()), (0, None));
        assert!(take_reports(&ctx).is_empty());
        half.resume();
        assert_eq!((settle(&mut half, &ctx, 8), half.result()), (1, Some(&4)));
    }
}
