//! Times programs, and prints each figure beside its target.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const RUNS: usize = 3;
/// More than [`RUNS`], since a ratio holds the noise of two runs.
const PAIRS: usize = 5;

#[derive(Default)]
pub struct Report {
    pub misses: usize,
}

impl Report {
    /// Prints a figure that has no target.
    pub fn note(&self, name: &str, value: f64, unit: &str) {
        println!("{name:<58} {value:>9.2} {unit}");
    }

    /// Prints a figure, and counts a miss if it is over `limit`.
    pub fn check(&mut self, name: &str, value: f64, limit: f64, unit: &str) {
        self.misses += usize::from(value > limit);
        println!("{name:<58} {value:>9.2} {unit:<2} (at most {limit}){}", if value > limit { "  MISSED" } else { "" });
    }

    /// The 99th percentile is held to the target; the very slowest frame is mostly the scheduler's doing.
    pub fn check_frames(&mut self, name: &str, mut times: Vec<Duration>, limit_ms: f64) {
        times.sort();
        let ms_at = |share: f64| times[((times.len() - 1) as f64 * share).round() as usize].as_secs_f64() * 1e3;
        self.note(&format!("{name}, median"), ms_at(0.5), "ms");
        self.check(&format!("{name}, 99th percentile"), ms_at(0.99), limit_ms, "ms");
    }
}

/// The run with the median seconds, of [`RUNS`] runs that each give seconds and megabytes.
pub fn median(mut measure: impl FnMut() -> io::Result<(f64, f64)>) -> io::Result<(f64, f64)> {
    let mut runs = (0..RUNS).map(|_| measure()).collect::<io::Result<Vec<_>>>()?;
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(runs[RUNS / 2])
}

/// One run, and the run of its baseline that came just before it.
#[derive(Clone, Copy)]
pub struct PairedRun {
    pub secs: f64,
    pub megabytes: f64,
    pub baseline_secs: f64,
}

impl PairedRun {
    /// The pair with the median ratio, of [`PAIRS`]. The two sides take turns, since a shared machine's speed changes
    /// from second to second. Each gives seconds and megabytes.
    pub fn median(
        mut measure: impl FnMut() -> io::Result<(f64, f64)>,
        mut baseline: impl FnMut() -> io::Result<(f64, f64)>,
    ) -> io::Result<Self> {
        let mut pairs = Vec::new();
        for _ in 0..PAIRS {
            let (baseline_secs, _) = baseline()?;
            let (secs, megabytes) = measure()?;
            pairs.push(Self { secs, megabytes, baseline_secs });
        }
        pairs.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
        Ok(pairs[PAIRS / 2])
    }

    pub fn ratio(self) -> f64 {
        self.secs / self.baseline_secs
    }
}

/// The wall seconds and peak megabytes of the median of several [`timed_once`] runs.
pub fn timed(program: &str, before: &[&str], path: &Path, after: &[&str]) -> io::Result<(f64, f64)> {
    median(|| timed_once(program, before, path, after))
}

/// Runs `program` with `path` between the arguments `before` and `after`. Gives the wall seconds and peak megabytes.
pub fn timed_once(program: &str, before: &[&str], path: &Path, after: &[&str]) -> io::Result<(f64, f64)> {
    let start = Instant::now();
    let mut time = Command::new("/usr/bin/time");
    let output = time.args(["-f", "%M", program]).args(before).arg(path).args(after).stdout(Stdio::null()).output()?;
    let secs = start.elapsed().as_secs_f64();
    let errors = String::from_utf8_lossy(&output.stderr);
    let kilobytes = errors.lines().last().and_then(|line| line.parse::<f64>().ok()).filter(|_| output.status.success());
    Ok((secs, kilobytes.ok_or_else(|| io::Error::other(errors.to_string()))? / 1000.0))
}

/// Brings a file into the page cache, so that the next run on it does not time the disk.
pub fn read_into_page_cache(path: &Path) -> io::Result<()> {
    // Linux drops pages that were read only once before any others.
    (0..2).try_for_each(|_| {
        io::copy(&mut BufReader::with_capacity(1 << 20, File::open(path)?), &mut io::sink()).map(drop)
    })
}
