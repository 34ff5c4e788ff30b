//! Detectors turn band levels into a curve, on workers. A cut turns the curve into segments, at once.

mod adaptive;
mod change;
mod curve;
mod cut;
#[cfg(test)]
mod tests;
mod trace;

use std::ops::Range;

pub use curve::{Curve, CurvePiece};
pub use cut::{Cut, Detection};
pub use trace::{curve_of, trace};

use crate::analysis::Levels;
use crate::base::Parameter;

pub const KERNEL: Parameter = Parameter {
    label: "Kernel size",
    unit: "s",
    help: "Sounds closer together than this become one segment.",
    range: 0.0..=60.0,
    default: 1.0,
};

/// One way to measure change. To add one, declare it and list it in [`DETECTORS`].
#[derive(Debug)]
pub struct Detector {
    /// On the command line and in the cache.
    pub name: &'static str,
    pub label: &'static str,
    pub summary: &'static str,
    pub threshold: Parameter,
    /// Raise this when the same levels would give another curve, so that stored ones are not used.
    version: u32,
    /// Whether the threshold counts standard deviations over the mean of the whole curve.
    is_standardised: bool,
    /// How many columns each way can bear on one.
    margin_columns: usize,
    /// An excerpt starts a multiple of this many columns into its run.
    grid_columns: usize,
    /// One point for each column of the excerpt's core.
    measure: fn(&Excerpt) -> Vec<Point>,
}

pub static DETECTORS: [&Detector; 2] = [&adaptive::ADAPTIVE, &change::CHANGE];

impl Detector {
    pub fn default() -> &'static Self {
        DETECTORS[0]
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        DETECTORS.into_iter().find(|detector| detector.name == name)
    }
}

impl PartialEq for Detector {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// Part of one run: a core to measure, and as much margin as the run has on either side.
struct Excerpt<'a> {
    levels: &'a [Levels],
    core: Range<usize>,
}

/// A segment is a stretch in which `reach` is over the threshold throughout and `score` somewhere.
#[derive(Clone, Copy, Debug, Default)]
struct Point {
    score: f32,
    reach: f32,
}
