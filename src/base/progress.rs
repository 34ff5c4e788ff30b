use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Error, Result};

/// A job's line to whoever waits for it. Reporting is also how the job learns that it is cancelled.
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

    pub fn unheard() -> Self {
        Self::new(|_| {})
    }

    /// For a step that makes up `shares` of the whole. It is cancelled with the whole.
    pub fn part(&self, shares: Range<f32>) -> Self {
        let whole = Arc::clone(&self.listener);
        let listener = Arc::new(move |share: f32| whole(shares.start + share * (shares.end - shares.start)));
        Self { cancelled: Arc::clone(&self.cancelled), listener }
    }

    /// For a step that runs beside others, whose shares would only make the bar jump.
    pub fn unheard_part(&self) -> Self {
        Self { cancelled: Arc::clone(&self.cancelled), ..Self::unheard() }
    }

    pub fn report(&self, done: f64, total: f64) -> Result<()> {
        (self.listener)(if total > 0.0 { (done / total) as f32 } else { 1.0 });
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
