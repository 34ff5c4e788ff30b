use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Error, Result};

/// How a job reports its progress. Reporting is also how the job learns that it is cancelled.
#[derive(Clone)]
pub struct Progress {
    cancelled: Arc<AtomicBool>,
    listener: Arc<dyn Fn(f32) + Send + Sync>,
}

impl Progress {
    /// `listener` is told the share done, from 0 to 1, on the job's thread.
    pub fn new(listener: impl Fn(f32) + Send + Sync + 'static) -> Self {
        Self { cancelled: Arc::default(), listener: Arc::new(listener) }
    }

    /// A progress whose reports go nowhere. It can still be cancelled.
    pub fn silent() -> Self {
        Self::new(|_| {})
    }

    /// Makes the job fail with [`Error::Cancelled`] at its next report. Call it on a clone, from any thread.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

#[doc(hidden)]
impl Progress {
    /// The progress of a step that fills the range `shares` of the whole, from 0 to 1. It is cancelled with the whole.
    pub fn part(&self, shares: Range<f32>) -> Self {
        let whole = Arc::clone(&self.listener);
        let listener = Arc::new(move |share: f32| whole(shares.start + share * (shares.end - shares.start)));
        Self { cancelled: Arc::clone(&self.cancelled), listener }
    }

    /// The progress of step `index` of `count` equal steps, counted from 0.
    pub fn step(&self, index: usize, count: usize) -> Self {
        self.part(index as f32 / count as f32..(index + 1) as f32 / count as f32)
    }

    /// A progress that is cancelled with this one but reports nothing, for parallel steps that would make the bar jump.
    pub fn silent_part(&self) -> Self {
        Self { cancelled: Arc::clone(&self.cancelled), ..Self::silent() }
    }

    pub fn report(&self, done: f64, total: f64) -> Result<()> {
        (self.listener)(if total > 0.0 { (done / total) as f32 } else { 1.0 });
        self.check()
    }

    /// Fails with `Error::Cancelled` once the job has been cancelled.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
