//! Work that runs once on a thread of its own, with progress and cancelling.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Error, Progress, Result, crash_report, parallel};

use super::reports::{Report, report};

/// Often enough to look alive, and seldom enough to leave the cores to the work.
const PROGRESS_REPAINT: Duration = Duration::from_millis(150);
/// Room for all the curve chunks of a cached day, which arrive between two frames.
const MAX_WAITING_MESSAGES: usize = 8192;

#[cfg(test)]
thread_local! {
    /// While it is set, every job seems to this thread to be still running, and to have sent nothing.
    pub static ARE_RESULTS_HELD: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Work that ends in a `T`, and may send messages of type `M` on the way.
///
/// Dropping it cancels the work and discards its messages, so a stale result can never arrive.
pub struct Job<T, M = ()> {
    ctx: egui::Context,
    messages: Receiver<M>,
    outcome: Receiver<Result<T>>,
    progress: Progress,
    share_done: Arc<AtomicU32>,
    thread: Option<JoinHandle<()>>,
}

/// A job's line to the window, as its own thread holds it.
pub struct Worker<M = ()> {
    ctx: egui::Context,
    progress: Progress,
    messages: Sender<M>,
}

impl<M> Worker<M> {
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Hands the window a partial result.
    pub fn send(&self, message: M) {
        // Sending fails only once the job has been dropped, when nobody wants the message.
        drop(self.messages.send(message));
        self.ctx.request_repaint_after(PROGRESS_REPAINT);
    }

    /// Tells the user of files that could not be read. A cancelled job says nothing, since its recording may be closed.
    pub fn report(&self, problems: ReadProblems) {
        if self.progress.check().is_ok() {
            report(&self.ctx, Report::Problems(problems));
        }
    }

    /// Reports the problems that come with a value, and gives the value.
    pub fn report_and_keep<T>(&self, (value, problems): (T, ReadProblems)) -> T {
        self.report(problems);
        value
    }
}

impl<T: Send + 'static, M: Send + 'static> Job<T, M> {
    /// Starts `work` at a low priority. `name` is the thread's, and appears in the log and in a panic's notice.
    pub fn spawn(
        name: &'static str,
        ctx: &egui::Context,
        work: impl FnOnce(&Worker<M>) -> Result<T> + Send + 'static,
    ) -> Self {
        Self::start(name, ctx, parallel::spawn_low_priority, work)
    }

    /// Starts work that launches another program, which would inherit a low priority and could never raise it.
    pub fn spawn_launcher(
        name: &'static str,
        ctx: &egui::Context,
        work: impl FnOnce(&Worker<M>) -> Result<T> + Send + 'static,
    ) -> Self {
        Self::start(name, ctx, parallel::spawn, work)
    }

    fn start(
        name: &'static str,
        ctx: &egui::Context,
        spawn: impl FnOnce(&'static str, Box<dyn FnOnce() + Send>) -> JoinHandle<()>,
        work: impl FnOnce(&Worker<M>) -> Result<T> + Send + 'static,
    ) -> Self {
        let (message_sender, messages) = crossbeam_channel::bounded(MAX_WAITING_MESSAGES);
        let (outcome_sender, outcome) = crossbeam_channel::bounded(1);
        let share_done = Arc::new(AtomicU32::new(0));
        let progress = progress_into(Arc::clone(&share_done), ctx.clone());
        let worker = Worker { ctx: ctx.clone(), progress: progress.clone(), messages: message_sender };
        let run = move || {
            let start = Instant::now();
            // After a panic the owner sees a cancelled job, so the window stays up and can still save.
            let outcome = report_panic(name, &worker.ctx, || work(&worker)).unwrap_or(Err(Error::Cancelled));
            let ending = outcome.as_ref().map_or_else(Error::to_string, |_| "done".to_owned());
            log::debug!("{name} job, after {:.0?}: {ending}", start.elapsed());
            drop(outcome_sender.send(outcome));
            worker.ctx.request_repaint();
        };
        Self { ctx: ctx.clone(), messages, outcome, progress, share_done, thread: Some(spawn(name, Box::new(run))) }
    }
}

impl<T, M> Job<T, M> {
    pub fn next_message(&self) -> Option<M> {
        #[cfg(test)]
        (!ARE_RESULTS_HELD.get()).then_some(())?;
        self.messages.try_recv().ok()
    }

    /// Gives the outcome once, when the work has ended and all its messages have been taken.
    pub fn poll(&self) -> Option<Result<T>> {
        #[cfg(test)]
        (!ARE_RESULTS_HELD.get()).then_some(())?;
        (!self.outcome.is_empty() && self.messages.is_empty()).then(|| self.outcome.try_recv().ok())?
    }

    /// If the job in `slot` has ended, empties the slot and gives the job's value, or reports its error.
    pub fn take_finished(slot: &mut Option<Self>) -> Option<T> {
        let outcome = slot.as_ref()?.poll()?;
        let job = slot.take()?;
        outcome.map_err(|error| report(&job.ctx, Report::Failure(error))).ok()
    }

    /// From 0 to 1.
    pub fn share_done(&self) -> f32 {
        f32::from_bits(self.share_done.load(Ordering::Relaxed))
    }

    /// Asks the work to stop. Unlike dropping the job, this still lets its outcome through.
    pub fn cancel(&self) {
        self.progress.cancel();
    }

    /// Blocks until the work has stopped and cleared up after itself. It is for when the program ends.
    pub fn cancel_and_wait(mut self) {
        self.cancel();
        drop(self.thread.take().map(JoinHandle::join));
    }

    /// Blocks until the work is finished. It is for when the program ends.
    pub fn wait(self) -> Result<T> {
        self.outcome.recv().unwrap_or(Err(Error::Cancelled))
    }
}

impl<T, M> Drop for Job<T, M> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Starts a low-priority thread that serves a channel for as long as a recording is open. A panic is reported.
pub fn spawn_thread(name: &'static str, ctx: &egui::Context, serve: impl FnOnce() + Send + 'static) {
    let ctx = ctx.clone();
    parallel::spawn_low_priority(name, move || report_panic(name, &ctx, serve).unwrap_or_default());
}

fn progress_into(share_done: Arc<AtomicU32>, ctx: egui::Context) -> Progress {
    Progress::new(move |share| {
        share_done.store(share.to_bits(), Ordering::Relaxed);
        ctx.request_repaint_after(PROGRESS_REPAINT);
    })
}

/// Runs `work`. If it panics, tells the user and gives `None`.
fn report_panic<T>(name: &str, ctx: &egui::Context, work: impl FnOnce() -> T) -> Option<T> {
    let tell = |panic: Box<dyn std::any::Any + Send>| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        let mut text = format!("A fault in Earmark stopped its {name} job: {}.", cause.unwrap_or("unknown"));
        text.extend(crash_report::path().map(|path| format!(" The details are in {}.", path.display())));
        report(ctx, Report::Panic(text));
    };
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(tell).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tasks::take_reports;

    #[test]
    fn the_outcome_waits_for_the_messages() {
        let mut job = Job::spawn("test", &egui::Context::default(), |worker| {
            worker.send(1);
            Ok(2)
        });
        job.thread.take().unwrap().join().unwrap();
        assert_eq!((job.poll(), job.next_message(), job.poll()), (None, Some(1), Some(Ok(2))));
    }

    #[test]
    fn a_panic_ends_the_job_and_is_told_once_with_the_file_of_its_details() {
        let folder = tempfile::tempdir().unwrap();
        let reports = folder.path().to_owned();
        let print_as_usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            print_as_usual(panic);
            drop(crash_report::append(panic, &reports));
        }));
        let ctx = egui::Context::default();
        assert_eq!(Job::<()>::spawn("test", &ctx, |_| panic!("no {}", "luck")).wait(), Err(Error::Cancelled));
        let file = crash_report::path().unwrap();
        let expected =
            format!("A fault in Earmark stopped its test job: no luck. The details are in {}.", file.display());
        assert!(matches!(&take_reports(&ctx)[..], [Report::Panic(text)] if *text == expected));
        assert!(take_reports(&ctx).is_empty());
        let details = std::fs::read_to_string(file).unwrap();
        assert!(
            ["no luck", "job.rs", "thread 'test'", env!("CARGO_PKG_VERSION")].iter().all(|part| details.contains(part))
        );
    }
}
