//! The one way that the window runs long work.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::Receiver;

use crate::base::{Progress, parallel};

/// Often enough to look alive, and seldom enough to leave the cores to the work.
const PROGRESS_REPAINT: Duration = Duration::from_millis(150);
/// A cached day arrives between two frames.
const MOST_WAITING_MESSAGES: usize = 8192;

/// Dropping it cancels the work and its messages with it, so a stale result can never arrive.
pub struct Job<M> {
    messages: Receiver<M>,
    progress: Progress,
    share_done: Arc<AtomicU32>,
    thread: Option<JoinHandle<()>>,
}

impl<M: Send + 'static> Job<M> {
    /// What `work` returns is its last message. It may send others before.
    pub fn spawn(
        name: &str,
        ctx: &egui::Context,
        work: impl FnOnce(&Progress, &dyn Fn(M)) -> M + Send + 'static,
    ) -> Self {
        let (sender, messages) = crossbeam_channel::bounded(MOST_WAITING_MESSAGES);
        let share_done = Arc::new(AtomicU32::new(0));
        let (shared, progress_ctx, ctx) = (Arc::clone(&share_done), ctx.clone(), ctx.clone());
        let progress = Progress::new(move |share| {
            shared.store(share.to_bits(), Ordering::Relaxed);
            progress_ctx.request_repaint_after(PROGRESS_REPAINT);
        });
        let own_progress = progress.clone();
        let thread = parallel::spawn_behind(name, move || {
            // Sending fails only once the job has been dropped, when nobody wants the message.
            let send = |message| drop(sender.send(message));
            send(work(&own_progress, &send));
            ctx.request_repaint();
        });
        Self { messages, progress, share_done, thread: Some(thread) }
    }
}

impl<M> Job<M> {
    pub fn poll(&self) -> Option<M> {
        self.messages.try_recv().ok()
    }

    pub fn share_done(&self) -> f32 {
        f32::from_bits(self.share_done.load(Ordering::Relaxed))
    }

    /// Unlike dropping, this still lets the last message through.
    pub fn cancel(&self) {
        self.progress.cancel();
    }

    /// For when the program ends, so that the work can clear up after itself.
    pub fn cancel_and_wait(mut self) {
        self.cancel();
        drop(self.thread.take().map(JoinHandle::join));
    }

    /// Likewise, for work that must be finished. Gives its first message.
    pub fn wait(self) -> Option<M> {
        self.messages.recv().ok()
    }

    /// The result of a job that sends only one message, which also ends the job.
    pub fn finished(job: &mut Option<Self>) -> Option<M> {
        let message = job.as_ref()?.poll()?;
        *job = None;
        Some(message)
    }
}

impl<M> Drop for Job<M> {
    fn drop(&mut self) {
        self.cancel();
    }
}
