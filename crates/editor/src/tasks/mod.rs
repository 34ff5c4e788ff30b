//! Work off the window's thread. A [`Job`] does something once; a [`Derived`] keeps a result in step with its input.
//!
//! Neither drops an error: a failure, an unreadable file or a panic becomes a [`Report`], which the window shows.

mod derived;
mod job;
mod reports;

pub use derived::Derived;
#[cfg(test)]
pub use job::ARE_RESULTS_HELD;
pub use job::{Job, Worker, spawn_thread};
pub use reports::{Report, report, take_reports};

/// Work in progress, as the bar at the foot of the window shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Work {
    /// Such as `Exporting`.
    pub verb: &'static str,
    /// From 0 to 1.
    pub share_done: f32,
}

impl Work {
    /// The first of `candidates` that is running, which is the first that has a share done.
    pub fn first_running(candidates: impl IntoIterator<Item = (&'static str, Option<f32>)>) -> Option<Self> {
        candidates.into_iter().find_map(|(verb, share_done)| Some(Self { verb, share_done: share_done? }))
    }
}
