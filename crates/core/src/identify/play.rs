//! What a search finds, and which of it is wanted.

use serde::{Deserialize, Serialize};

use super::line::{Line, Pair};
use super::track::Track;
use crate::base::{Parameter, Span};

pub const MIN_CONFIDENCE: Parameter = Parameter {
    label: "Least confidence",
    unit: "%",
    help: "Plays that are less certain are left out. Under 50, music that only resembles a track gets in.",
    range: 25.0..=99.0,
    default: 50.0,
};

pub const SHORTEST_PLAY: Parameter = Parameter {
    label: "Shortest play",
    unit: "s",
    help: "Shorter plays are left out.",
    range: 1.0..=120.0,
    default: 3.0,
};

/// A play, or part of one, before its track has been looked up.
#[derive(Serialize, Deserialize)]
pub struct Finding {
    pub span: Span,
    pub track: i64,
    pub line: Line,
    pub confidence: f32,
    pub pairs: Vec<Pair>,
}

/// One time that a track was played in the broadcast.
#[derive(Clone, Debug, PartialEq)]
pub struct Play {
    pub span: Span,
    pub track: Track,
    pub line: Line,
    /// From 0 to 1, where 0.5 is just enough evidence for the method.
    pub confidence: f32,
    pub pairs: Vec<Pair>,
}

/// Which plays are wanted. Project files hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PlayFilter {
    pub least_confidence_percent: f64,
    pub shortest_secs: f64,
}

impl Default for PlayFilter {
    fn default() -> Self {
        Self { least_confidence_percent: MIN_CONFIDENCE.default, shortest_secs: SHORTEST_PLAY.default }
    }
}

impl PlayFilter {
    pub fn admits(self, play: &Play) -> bool {
        100.0 * f64::from(play.confidence) >= self.least_confidence_percent
            && play.span.length_secs() >= self.shortest_secs
    }
}

/// A confidence from 0 to 1. `evidence` equal to the `threshold` gives 0.5, and twice that gives 0.75.
pub fn confidence_from(evidence: f32, threshold: f32) -> f32 {
    1.0 - (-evidence / threshold).exp2()
}
