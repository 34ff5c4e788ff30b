//! Marshall's three ways to say how high a threshold is.

use serde::{Deserialize, Serialize};

use super::chorus::WEAKEST_NOTE_DB;
use super::{Detector, Kind};
use crate::base::Parameter;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rule {
    /// Standard deviations over the curve's mean.
    #[default]
    Deviations,
    /// A multiple of the curve's mean.
    Multiple,
    /// A count of the curve's largest values.
    Largest,
}

impl Rule {
    pub const ALL: [Self; 3] = [Self::Deviations, Self::Multiple, Self::Largest];
    pub const HELP: &str = "Whether the threshold counts standard deviations over the mean, multiples of the mean, or the largest changes.";

    pub fn label(self) -> &'static str {
        match self {
            Self::Deviations => "Deviations",
            Self::Multiple => "Multiple",
            Self::Largest => "Largest",
        }
    }
}

impl Detector {
    /// The threshold's unit, range and default under `rule`. A detector with a fixed scale ignores the rule.
    pub fn threshold(&self, rule: Rule) -> Parameter {
        let (unit, range, default, help) = match (self.kind, rule) {
            (Kind::Adaptive, _) => (
                "×",
                0.5..=200.0,
                self.default_threshold,
                "How far a sound must stand out from the background. 1 is the background's own fluctuation. Lower finds more.",
            ),
            (Kind::Boxes, _) => (
                "dB",
                f64::from(WEAKEST_NOTE_DB)..=60.0,
                self.default_threshold,
                "How far a box's strongest note must rise over the noise floor. Lower finds more.",
            ),
            (Kind::Onsets, _) => (
                "dB",
                0.1..=100.0,
                self.default_threshold,
                "How far the spectrum must rise, on average over its bands, for an onset. Lower finds more.",
            ),
            (_, Rule::Deviations) => (
                "σ",
                0.1..=100.0,
                self.default_threshold,
                "How many standard deviations over the mean a change must be. Lower finds more.",
            ),
            (_, Rule::Multiple) => {
                ("×", 0.5..=1000.0, 6.0, "How many times the mean a change must be. Lower finds more.")
            }
            (_, Rule::Largest) => {
                ("", 1.0..=1_000_000.0, 50.0, "How many of the largest changes are marked. Higher finds more.")
            }
        };
        Parameter { label: "Threshold", unit, help, range, default }
    }

    /// The nearest threshold that the rule allows: within its range, and a whole number under [`Rule::Largest`].
    pub fn allowed_threshold(&self, rule: Rule, threshold: f64) -> f64 {
        self.threshold(rule).clamp(if rule == Rule::Largest { threshold.round() } else { threshold })
    }

    /// The scale of the curve's heights and of segments' strengths. [`Rule::Largest`] has a count for its threshold, so
    /// its heights are in standard deviations.
    pub fn height_scale(&self, rule: Rule) -> Parameter {
        self.threshold(if rule == Rule::Largest { Rule::Deviations } else { rule })
    }

    pub fn unit(&self, rule: Rule) -> &'static str {
        self.height_scale(rule).unit
    }
}
