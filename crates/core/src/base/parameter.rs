use std::ops::RangeInclusive;

/// A number that the user sets. It is declared once; the window and the command line both read it.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub label: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
    pub range: RangeInclusive<f64>,
    pub default: f64,
}

impl Parameter {
    pub fn clamp(&self, value: f64) -> f64 {
        value.clamp(*self.range.start(), *self.range.end())
    }

    /// Whether it takes whole numbers: counts (which have no unit), percentages, and decibels, whose fractions nobody
    /// hears.
    pub fn is_whole(&self) -> bool {
        ["", "dB", "%"].contains(&self.unit) && !self.is_fraction()
    }

    /// Whether it is a number between 0 and 1 with no unit, such as a score.
    pub fn is_fraction(&self) -> bool {
        self.unit.is_empty() && *self.range.end() < 1.0
    }

    pub fn check(&self, value: f64) -> Result<f64, String> {
        if self.range.contains(&value) {
            return Ok(value);
        }
        let (low, high) = (self.range.start(), self.range.end());
        Err(format!("{} must be from {low} to {high} {}", self.label.to_lowercase(), self.unit).trim_end().to_owned())
    }
}
