//! The answer to a question that keeps changing, such as the picture of a view that is being panned.

use std::time::{Duration, Instant};

use super::Job;
use crate::base::{Progress, Result};

/// Work on an outdated question goes on for this long, so that a drag still sees answers.
const PATIENCE: Duration = Duration::from_millis(250);

pub struct Latest<Q, A> {
    running: Option<(Q, Job<A>, Instant)>,
    answered: Option<(Q, A)>,
    /// It would only fail again.
    failed: Option<Q>,
}

impl<Q, A> Default for Latest<Q, A> {
    fn default() -> Self {
        Self { running: None, answered: None, failed: None }
    }
}

impl<Q: PartialEq, A: Send + 'static> Latest<Q, A> {
    /// The newest answer and its question, which may be an older one. `prepare` is called only if work must start.
    pub fn ask<W>(&mut self, ctx: &egui::Context, question: Q, prepare: impl FnOnce() -> W) -> Option<&(Q, A)>
    where
        W: FnOnce(&Progress) -> Result<A> + Send + 'static,
    {
        if let Some(answer) = self.running.as_ref().and_then(|(_, job, _)| job.poll()) {
            let asked = self.running.take().map(|(asked, ..)| asked);
            (self.answered, self.failed) = match answer {
                Ok(answer) => (asked.zip(Some(answer)), None),
                Err(_) => (None, asked),
            };
        }
        match &self.running {
            Some((asked, ..)) if *asked == question => {}
            _ if self.answered.as_ref().is_some_and(|(asked, _)| *asked == question) => self.running = None,
            _ if self.failed.as_ref() == Some(&question) => self.running = None,
            Some((.., started)) if started.elapsed() < PATIENCE => ctx.request_repaint_after(PATIENCE),
            _ => {
                self.running = Some((question, Job::spawn("study", ctx, prepare()), Instant::now()));
            }
        }
        self.last()
    }

    /// The last answer stays.
    pub fn cancel(&mut self) {
        self.running = None;
    }

    pub fn last(&self) -> Option<&(Q, A)> {
        self.answered.as_ref()
    }

    /// `None` unless work has run for so long that the last answer should not be trusted meanwhile.
    pub fn share_done_if_slow(&self) -> Option<f32> {
        self.running.as_ref().filter(|(.., started)| started.elapsed() > PATIENCE / 2).and(self.share_done())
    }

    /// `None` unless work is running.
    pub fn share_done(&self) -> Option<f32> {
        self.running.as_ref().map(|(_, job, _)| job.share_done())
    }
}
