//! The one way that the window runs long work.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::Receiver;

use crate::base::{Error, Progress, Result, parallel};

/// Often enough to look alive, and seldom enough to leave the cores to the work.
const PROGRESS_REPAINT: Duration = Duration::from_millis(150);
/// A cached day arrives between two frames.
const MOST_WAITING_NEWS: usize = 8192;

/// Work that ends in a `T`, and may tell news of type `N` on the way.
///
/// Dropping it cancels the work and its messages with it, so a stale result can never arrive.
pub struct Job<T, N = ()> {
    news: Receiver<N>,
    outcome: Receiver<Result<T>>,
    progress: Progress,
    share_done: Arc<AtomicU32>,
    thread: Option<JoinHandle<()>>,
}

/// Jobs that panicked. Their owners see them as cancelled, so the window stays up and can still save.
#[derive(Clone, Default)]
pub struct JobPanics(Vec<String>);

impl JobPanics {
    /// A sentence for each since the last call.
    pub fn take(ctx: &egui::Context) -> Vec<String> {
        Self::change(ctx, std::mem::take)
    }

    fn change<R>(ctx: &egui::Context, change: impl FnOnce(&mut Vec<String>) -> R) -> R {
        ctx.data_mut(|data| change(&mut data.get_temp_mut_or_default::<Self>(egui::Id::NULL).0))
    }
}

impl<T: Send + 'static> Job<T> {
    pub fn spawn(name: &str, ctx: &egui::Context, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        Self::telling(name, ctx, |progress, _| work(progress))
    }
}

impl<T: Send + 'static, N: Send + 'static> Job<T, N> {
    pub fn telling(
        name: &str,
        ctx: &egui::Context,
        work: impl FnOnce(&Progress, &dyn Fn(N)) -> Result<T> + Send + 'static,
    ) -> Self {
        let ((teller, news), (ender, outcome)) =
            (crossbeam_channel::bounded(MOST_WAITING_NEWS), crossbeam_channel::bounded(1));
        let share_done = Arc::new(AtomicU32::new(0));
        let (shared, progress_ctx, ctx) = (Arc::clone(&share_done), ctx.clone(), ctx.clone());
        let progress = Progress::new(move |share| {
            shared.store(share.to_bits(), Ordering::Relaxed);
            progress_ctx.request_repaint_after(PROGRESS_REPAINT);
        });
        let (own_progress, own_name) = (progress.clone(), name.to_owned());
        let thread = parallel::spawn_behind(name, move || {
            // Sending fails only once the job has been dropped, when nobody wants the message.
            let ending = panic::catch_unwind(AssertUnwindSafe(|| work(&own_progress, &|news| drop(teller.send(news)))));
            drop(ender.send(ending.unwrap_or_else(|panic| {
                let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                let told = format!("A fault in Earmark stopped its {own_name} job: {}.", cause.unwrap_or("unknown"));
                JobPanics::change(&ctx, |all| all.push(told));
                Err(Error::Cancelled)
            })));
            ctx.request_repaint();
        });
        Self { news, outcome, progress, share_done, thread: Some(thread) }
    }
}

impl<T, N> Job<T, N> {
    pub fn news(&self) -> Option<N> {
        self.news.try_recv().ok()
    }

    /// Its outcome, once, and not before all its news has been taken.
    pub fn poll(&self) -> Option<Result<T>> {
        (!self.outcome.is_empty() && self.news.is_empty()).then(|| self.outcome.try_recv().ok())?
    }

    /// The same, and then the job is gone.
    pub fn finished(job: &mut Option<Self>) -> Option<Result<T>> {
        job.as_ref()?.poll().inspect(|_| *job = None)
    }

    pub fn share_done(&self) -> f32 {
        f32::from_bits(self.share_done.load(Ordering::Relaxed))
    }

    /// Unlike dropping, this still lets the outcome through.
    pub fn cancel(&self) {
        self.progress.cancel();
    }

    /// For when the program ends, so that the work can clear up after itself.
    pub fn cancel_and_wait(mut self) {
        self.cancel();
        drop(self.thread.take().map(JoinHandle::join));
    }

    /// Likewise, for work that must be finished.
    pub fn wait(self) -> Result<T> {
        self.outcome.recv().unwrap_or(Err(Error::Cancelled))
    }
}

impl<T, N> Drop for Job<T, N> {
    fn drop(&mut self) {
        self.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_outcome_waits_for_the_news() {
        let mut job = Job::telling("test", &egui::Context::default(), |_, tell| {
            tell(1);
            Ok(2)
        });
        job.thread.take().unwrap().join().unwrap();
        assert_eq!((job.poll(), job.news(), job.poll()), (None, Some(1), Some(Ok(2))));
    }

    #[test]
    fn a_panic_ends_the_job_and_is_told_once() {
        let ctx = egui::Context::default();
        assert_eq!(Job::<()>::spawn("test", &ctx, |_| panic!("no {}", "luck")).wait(), Err(Error::Cancelled));
        assert_eq!(JobPanics::take(&ctx), ["A fault in Earmark stopped its test job: no luck."]);
        assert!(JobPanics::take(&ctx).is_empty());
    }
}
