//! Stretches of recordings laid out in a new time: a digest, a composition, a mix.

use std::sync::Arc;

use super::{ChannelChoice, Recording};
use crate::base::Span;

#[derive(Clone, Debug)]
pub struct Part {
    pub recording: Arc<Recording>,
    pub source: Span,
    pub at_secs: f64,
    /// How long a second of the source lasts here.
    pub stretch: f64,
    /// Left and right.
    pub gains: [f32; 2],
    /// In and out, at equal power.
    pub fades_secs: [f64; 2],
    pub title: String,
    /// It lies under the others, and the playhead does not go to it.
    pub is_bed: bool,
}

impl Part {
    pub fn of(recording: &Arc<Recording>, source: Span) -> Self {
        let recording = Arc::clone(recording);
        Self {
            recording,
            source,
            at_secs: 0.0,
            stretch: 1.0,
            gains: [1.0; 2],
            fades_secs: [0.0; 2],
            title: String::new(),
            is_bed: false,
        }
    }

    pub fn end_secs(&self) -> f64 {
        self.at_secs + self.source.length_secs() * self.stretch
    }

    pub fn span(&self) -> Span {
        Span::new(self.at_secs, self.end_secs())
    }

    pub fn gain_db(&self) -> f32 {
        10.0 * f32::midpoint(self.gains[0].powi(2), self.gains[1].powi(2)).log10()
    }

    /// From −1, left, to 1.
    pub fn pan(&self) -> f32 {
        self.gains[1].atan2(self.gains[0]) / std::f32::consts::FRAC_PI_4 - 1.0
    }
}

#[derive(Clone, Debug)]
pub struct Arrangement {
    /// In order of start.
    pub parts: Vec<Part>,
    pub length_secs: f64,
    pub channels: ChannelChoice,
    /// Whether the playhead runs through this time, instead of jumping about in the recording.
    pub shows_own_time: bool,
}

impl Arrangement {
    pub fn of(mut parts: Vec<Part>, channels: ChannelChoice) -> Self {
        parts.sort_by(|a, b| a.at_secs.total_cmp(&b.at_secs));
        Self {
            length_secs: parts.iter().map(Part::end_secs).fold(0.0, f64::max),
            parts,
            channels,
            shows_own_time: false,
        }
    }

    pub fn span(&self) -> Span {
        Span::new(0.0, self.length_secs)
    }

    pub fn leading_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| !part.is_bed)
    }

    /// Where in its recording the part that came in last has got to, or where it ended.
    pub fn source_secs_at(&self, secs: f64) -> Option<f64> {
        if self.shows_own_time {
            return None;
        }
        let begun = &self.parts[..self.parts.partition_point(|part| part.at_secs <= secs)];
        let part = begun.iter().rfind(|part| !part.is_bed).or_else(|| self.leading_parts().next())?;
        Some((part.source.start_secs + secs - part.at_secs).clamp(part.source.start_secs, part.source.end_secs))
    }

    /// The highest of its sources.
    pub fn rate_hz(&self) -> u32 {
        let rate_hz = |part: &Part| part.recording.rate_hz_at(part.source.middle_secs());
        self.parts.iter().map(rate_hz).max().unwrap_or(48_000)
    }
}
