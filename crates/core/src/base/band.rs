use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::text;

/// The `high_hz` of a band with no upper limit: far over any recorder's reach, yet a number that JSON can hold.
const OPEN_TOP_HZ: f64 = 1e7;

/// A range of frequencies.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    pub low_hz: f64,
    pub high_hz: f64,
}

impl Band {
    pub const WHOLE: Self = Self::above(0.0);

    pub const fn above(low_hz: f64) -> Self {
        Self { low_hz, high_hz: OPEN_TOP_HZ }
    }

    /// The band from `low_hz` to `high_hz`, rounded to whole hertz. It has no upper limit if it reaches `top_hz`.
    pub fn between(low_hz: f64, high_hz: f64, top_hz: f64) -> Self {
        let low_hz = low_hz.min(top_hz - 1.0).max(0.0).round();
        if high_hz >= top_hz {
            Self::above(low_hz)
        } else {
            Self { low_hz, high_hz: high_hz.round().max(low_hz + 1.0) }
        }
    }

    /// Its lowest and highest frequency in a recording that reaches `top_hz`.
    pub fn ends_hz(self, top_hz: f64) -> [f64; 2] {
        [self.low_hz, self.high_hz.min(top_hz)]
    }

    pub fn check(self) -> Result<Self, String> {
        if 0.0 <= self.low_hz && self.low_hz < self.high_hz && self.high_hz <= OPEN_TOP_HZ {
            return Ok(self);
        }
        Err("a band runs from a lower frequency to a higher one".to_owned())
    }

    /// The band in the syntax of `--band`, such as `2000-8000`.
    pub fn argument(self) -> String {
        let high = if self.is_open() { String::new() } else { self.high_hz.to_string() };
        format!("{}-{high}", self.low_hz)
    }

    pub fn is_open(self) -> bool {
        self.high_hz >= OPEN_TOP_HZ
    }
}

impl fmt::Display for Band {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [low, high] = [self.low_hz, self.high_hz].map(text::frequency);
        match (self.low_hz == 0.0, self.is_open()) {
            (true, true) => write!(out, "all frequencies"),
            (true, false) => write!(out, "under {high}"),
            (false, true) => write!(out, "over {low}"),
            (false, false) => write!(out, "{low} to {high}"),
        }
    }
}

impl FromStr for Band {
    type Err = String;

    /// Reads `2000-8000`, `2k-8k` or `15kHz-`.
    fn from_str(text: &str) -> Result<Self, String> {
        let hz = |text: &str, if_empty: f64| {
            let text = text.trim().to_lowercase();
            let text = text.trim_end_matches("hz");
            let (number, scale) = text.strip_suffix('k').map_or((text, 1.0), |number| (number, 1000.0));
            if text.is_empty() { Some(if_empty) } else { Some(number.trim().parse::<f64>().ok()? * scale) }
        };
        let ends = text.split_once('-').and_then(|(low, high)| hz(low, 0.0).zip(hz(high, OPEN_TOP_HZ)));
        let (low_hz, high_hz) = ends.ok_or("give it as LOW-HIGH in hertz, such as 2000-8000 or 15k-")?;
        Self { low_hz, high_hz }.check()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_is_read_as_people_type_it() {
        let read = |text: &str| text.parse::<Band>().map(Band::argument);
        assert_eq!(
            ["2000-8000", "2k - 8.5 kHz", "15k-", "-300"].map(|text| read(text).unwrap()),
            ["2000-8000", "2000-8500", "15000-", "0-300"]
        );
        assert!(["8000-2000", "2000", "a-b", "nan-5", "5-inf", "k-"].iter().all(|text| read(text).is_err()));
    }
}
