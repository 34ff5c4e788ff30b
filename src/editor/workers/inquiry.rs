//! A view's long work: one question at a time, whose answer stays on show while the next is worked out.

use super::Job;
use crate::analysis::ReadProblems;
use crate::base::{Error, Progress, Result};
use crate::editor::notice::{Notices, Tone};

type Outcome<T> = Result<(T, ReadProblems)>;

pub struct Inquiry<Q, T> {
    answered: Option<(Q, T)>,
    running: Option<(Q, Job<(T, ReadProblems)>)>,
    /// It is not asked again until the user says so.
    halted: Option<(Q, Error)>,
}

impl<Q, T> Default for Inquiry<Q, T> {
    fn default() -> Self {
        Self { answered: None, running: None, halted: None }
    }
}

impl<Q: PartialEq, T: Send + 'static> Inquiry<Q, T> {
    /// Once a frame. True when an answer has just come, or gone.
    pub fn ask<W: FnOnce(&Progress) -> Outcome<T> + Send + 'static>(
        &mut self,
        (name, question): (&str, Q),
        ctx: &egui::Context,
        notices: &mut Notices,
        work: impl FnOnce() -> W,
    ) -> bool {
        self.running.take_if(|(own, _)| *own != question);
        self.halted.take_if(|(own, _)| *own != question);
        let Some(outcome) = self.running.as_ref().and_then(|(_, job)| job.poll()) else {
            if self.running.is_none() && self.halted.is_none() && self.answer_to(&question).is_none() {
                self.running = Some((question, Job::spawn(name, ctx, work())));
            }
            // Work that was stopped must not leave the answer to another question on show.
            return self.halted.is_some() && self.answered.take().is_some();
        };
        self.running = None;
        match outcome {
            Ok((answer, problems)) => {
                notices.report_problems(problems);
                self.answered = Some((question, answer));
            }
            Err(error) => {
                notices.report(Tone::Failure, std::slice::from_ref(&error));
                (self.halted, self.answered) = (Some((question, error)), None);
            }
        }
        true
    }

    /// The last, which may be to an earlier question.
    pub fn answer(&self) -> Option<&T> {
        self.answered.as_ref().map(|(_, answer)| answer)
    }

    pub fn answer_to(&self, question: &Q) -> Option<&T> {
        self.answered.as_ref().filter(|(own, _)| own == question).map(|(_, answer)| answer)
    }

    pub fn take_answer(&mut self) -> Option<T> {
        self.answered.take().map(|(_, answer)| answer)
    }

    pub fn share_done(&self) -> Option<f32> {
        self.running.as_ref().map(|(_, job)| job.share_done())
    }

    /// Why there will be no answer.
    pub fn halt(&self) -> Option<&Error> {
        self.halted.as_ref().map(|(_, error)| error)
    }

    pub fn stop(&mut self) {
        self.halted = self.running.take().map(|(question, _)| (question, Error::Cancelled)).or(self.halted.take());
    }

    pub fn resume(&mut self) {
        self.halted = None;
    }
}
