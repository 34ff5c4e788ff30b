//! Marshall's three ways to say how high a threshold is.

use serde::{Deserialize, Serialize};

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

    /// The unit, range and default of a threshold under this rule.
    pub(super) fn threshold(self, default_deviations: f64) -> Parameter {
        let (unit, range, default, help) = match self {
            Self::Deviations => (
                "σ",
                0.1..=100.0,
                default_deviations,
                "How many standard deviations over the mean a change must be. Lower finds more.",
            ),
            Self::Multiple => ("×", 0.5..=1000.0, 6.0, "How many times the mean a change must be. Lower finds more."),
            Self::Largest => {
                ("", 1.0..=1_000_000.0, 50.0, "How many of the largest changes are marked. Higher finds more.")
            }
        };
        Parameter { label: "Threshold", unit, help, range, default }
    }
}
