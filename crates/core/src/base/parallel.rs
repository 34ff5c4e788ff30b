//! Work spread over the cores, with results in order and bounded memory.

use std::cell::Cell;
use std::thread;

use thread_priority::ThreadPriority;

use super::Result;

/// Past this, disks and the ordered consumer are the limit, and more workers only cost memory.
const MAX_WORKERS: usize = 8;
/// How many results a worker may hold while the consumer is busy with another's.
const RESULTS_AHEAD: usize = 16;
/// Thread priority on a scale of 0 to 99. It is a nice value of 10 on Linux.
const BACKGROUND_PRIORITY: u8 = 22;

thread_local! {
static HAS_LOW_PRIORITY: Cell<bool> = const { Cell::new(false) };
}

pub fn worker_count() -> usize {
    thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS)
}

/// Starts a thread that shows under its name in profilers and debuggers.
pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> thread::JoinHandle<()> {
    thread::Builder::new().name(name.to_owned()).spawn(work).expect("the system starts a thread")
}

/// Starts a named thread at low priority, for work that must give way to the window and to playback.
pub fn spawn_low_priority(name: &str, work: impl FnOnce() + Send + 'static) -> thread::JoinHandle<()> {
    spawn(name, move || {
        lower_priority();
        work();
    })
}

/// `work`, made to run at this thread's priority on whichever thread it is given to. On Windows a thread does not inherit that.
pub fn at_this_priority<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let is_low = HAS_LOW_PRIORITY.get();
    move || {
        if is_low {
            lower_priority();
        }
        work()
    }
}

fn lower_priority() {
    HAS_LOW_PRIORITY.set(true);
    // If the system refuses, the work runs at normal priority.
    let _ = ThreadPriority::Crossplatform(BACKGROUND_PRIORITY.try_into().expect("it is under 100")).set_for_current();
}

/// Runs jobs `0..count` on workers and hands each result to `consume`, in order, on this thread.
///
/// A worker takes `batch` neighbouring jobs at a time, so that it can read on without seeking.
/// The first error from `consume` stops the workers.
pub fn for_each_in_order<T: Send, W: FnMut(usize) -> T>(
    count: usize,
    batch: usize,
    new_worker: impl Fn() -> W + Sync,
    mut consume: impl FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    let workers = worker_count().min(count.div_ceil(batch));
    let owner = move |job: usize| job / batch % workers;
    thread::scope(|scope| {
        let start = |worker: usize| {
            let (sender, results) = crossbeam_channel::bounded(RESULTS_AHEAD);
            let new_worker = &new_worker;
            let work = move || {
                let mut run = new_worker();
                (0..count).filter(|&job| owner(job) == worker).try_for_each(|job| sender.send(run(job)).ok())
            };
            let builder = thread::Builder::new().name(format!("worker {worker}"));
            builder.spawn_scoped(scope, at_this_priority(work)).expect("the system starts a thread");
            results
        };
        let results: Vec<_> = (0..workers).map(start).collect();
        (0..count).try_for_each(|job| consume(job, results[owner(job)].recv().expect("a worker finishes its jobs")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Error;

    #[test]
    fn workers_have_the_priority_of_the_thread_that_starts_them() {
        let compare = || {
            let own = thread_priority::get_current_thread_priority().ok();
            let workers = || |_| (thread_priority::get_current_thread_priority().ok(), HAS_LOW_PRIORITY.get());
            for_each_in_order(2, 1, workers, |_, priority| {
                assert_eq!(priority, (own, HAS_LOW_PRIORITY.get()));
                Ok(())
            })
            .unwrap();
        };
        compare();
        spawn_low_priority("test", compare).join().unwrap();
    }

    #[test]
    fn results_come_in_order_until_the_consumer_stops() {
        let mut seen = Vec::new();
        let outcome = for_each_in_order(
            10_000,
            3,
            || |job| job * 2,
            |job, double| {
                seen.push(double);
                if job == 99 { Err(Error::Cancelled) } else { Ok(()) }
            },
        );
        assert_eq!(outcome, Err(Error::Cancelled));
        assert_eq!(seen, (0..100).map(|job| job * 2).collect::<Vec<_>>());
    }
}
