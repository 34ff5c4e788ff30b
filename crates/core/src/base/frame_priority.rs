//! Lets a frame of the window finish before the workers go on.
//!
//! A low priority is not enough on Linux. Once a frame has run for a millisecond or two, a worker that waits for the
//! same core gets it until the next timer tick, which is often longer than the whole frame would have taken.

use std::cell::Cell;
use std::sync::LazyLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// Workers give way for at most this long after a frame has begun.
const LONGEST_FRAME_MICROS: u64 = 16_000;
const MICROS_BETWEEN_YIELDS: u64 = 150;
/// The clock is read at every so many calls, so that [`give_way`] can stand in an inner loop.
const CALLS_PER_LOOK: u8 = 8;

/// When the frame that was begun last is taken to end. 0 in a program that has no window.
static FRAME_END_MICROS: AtomicU64 = AtomicU64::new(0);

thread_local! {
    static CALLS: Cell<u8> = const { Cell::new(0) };
    /// The thread does not yield before this time. The window's thread never does.
    static NEXT_YIELD_MICROS: Cell<u64> = const { Cell::new(0) };
}

fn now_micros() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_micros() as u64
}

/// The laying out of a frame. The window holds it on its own thread for as long as that takes.
pub struct Frame {
    start_micros: u64,
}

impl Frame {
    pub fn begin() -> Self {
        let start_micros = now_micros();
        NEXT_YIELD_MICROS.set(u64::MAX);
        FRAME_END_MICROS.store(start_micros + LONGEST_FRAME_MICROS, Relaxed);
        Self { start_micros }
    }
}

impl Drop for Frame {
    /// The frame is still to be drawn, and the window is not told when that ends. It takes about as long again.
    fn drop(&mut self) {
        FRAME_END_MICROS.fetch_min(2 * now_micros() - self.start_micros, Relaxed);
    }
}

/// Hands the core back to the window, if that is in a frame and waits for it. Work that runs while the user zooms,
/// scrolls or drags calls this every few microseconds.
#[inline]
pub fn give_way() {
    if CALLS.replace(CALLS.get().wrapping_add(1)).is_multiple_of(CALLS_PER_LOOK) {
        yield_during_frame();
    }
}

fn yield_during_frame() {
    let frame_end_micros = FRAME_END_MICROS.load(Relaxed);
    if NEXT_YIELD_MICROS.get() < frame_end_micros
        && let now = now_micros()
        && (NEXT_YIELD_MICROS.get()..frame_end_micros).contains(&now)
    {
        std::thread::yield_now();
        NEXT_YIELD_MICROS.set(now + MICROS_BETWEEN_YIELDS);
    }
}
