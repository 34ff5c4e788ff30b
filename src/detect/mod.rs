//! Detectors turn an analysis into a curve, on workers. A cut turns the curve into segments, at once.

mod adaptive;
mod background;
mod blocks;
mod change;
mod curve;
mod curve_params;
mod cut;
mod excerpt;
mod extent;
mod flux;
mod joint;
mod noise_floor;
mod novelty;
mod onset;
mod params;
mod picture;
mod pixels;
mod preset;
mod rule;
mod search;
mod spectra;
mod step;
mod step_picture;
mod tempo;
#[cfg(test)]
mod tests;
mod trace;
mod walk;

pub use adaptive::{ADAPTIVE, DECAY, edge_evidence};
pub use curve::{Curve, CurvePiece};
pub use curve_params::CurveParams;
pub use cut::{Cut, Detection};
use excerpt::Excerpt;
use joint::Joint;
pub use onset::ONSET;
pub use params::{DetectorParams, HOP, KERNEL, LEVEL, LONGEST, PADDING, PADDING_AFTER, SHORTEST, TOP, WINDOW};
pub use picture::PICTURE;
pub use pixels::Pixels;
pub use preset::{PRESETS, Preset};
pub use rule::Rule;
pub use step::Step;
pub use tempo::Tempo;
pub use trace::{curve_of, excerpt_curve, trace};

use crate::analysis::Analysis;
use crate::base::{Progress, Result};

/// One way to measure change. To add one, declare it and list it in [`DETECTORS`].
#[derive(Debug)]
pub struct Detector {
    /// On the command line, in the cache and in saved files.
    pub name: &'static str,
    pub label: &'static str,
    pub summary: &'static str,
    pub kind: Kind,
    /// The middle steps that it can show.
    pub steps: &'static [Step],
    /// Under the default rule.
    default_threshold: f64,
    /// Raise this when the same sound would give another curve, so that stored ones are not used.
    version: u32,
    measure: Measure,
}

/// What a detector's curve means, and so how it is cut.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// It has a scale of its own, and segments grow outwards from where it passes the threshold.
    Adaptive,
    /// It has a scale of its own too, but only marks the instants at which sounds start.
    Onsets,
    /// It is judged against its own statistics by a [`Rule`], and marks the columns that pass.
    Marks,
    /// It is judged alike, but its peaks are boundaries, and segments lie between them.
    Boundaries,
}

impl Kind {
    /// Whether its threshold goes by a [`Rule`], rather than by a scale of its own.
    pub fn uses_rule(self) -> bool {
        matches!(self, Self::Marks | Self::Boundaries)
    }

    /// Whether a column's reach can differ from its score, and so must be kept.
    fn has_reaches(self) -> bool {
        matches!(self, Self::Adaptive | Self::Boundaries)
    }
}

#[derive(Debug)]
enum Measure {
    /// Gives one point for each column of the excerpt's core.
    Levels(fn(&Excerpt) -> Vec<Point>),
    /// For a method that needs every bin. It may first look the recording over.
    Spectra(fn(&Analysis, &CurveParams, &Progress) -> Result<spectra::Meter>),
}

pub static DETECTORS: [&Detector; 6] = [&ADAPTIVE, &ONSET, &change::CHANGE, &PICTURE, &flux::FLUX, &novelty::NOVELTY];

impl Detector {
    pub fn named(name: &str) -> Option<&'static Self> {
        DETECTORS.into_iter().find(|detector| detector.name == name)
    }
}

impl PartialEq for Detector {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// A segment is a stretch in which `reach` is over the threshold throughout and `score` somewhere.
/// In a curve of boundaries, `reach` is the score at each peak and zero elsewhere.
#[derive(Clone, Copy, Debug, Default)]
struct Point {
    score: f32,
    reach: f32,
    joint: Joint,
}

impl Point {
    fn new(score: f32, reach: f32) -> Self {
        Self { score, reach, joint: Joint::None }
    }

    fn mark(score: f32) -> Self {
        Self::new(score, score)
    }
}
