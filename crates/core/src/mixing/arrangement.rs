//! Parts of recordings laid out on a new timeline: a digest, a composition or a mix.

use std::f32::consts::{FRAC_PI_4, SQRT_2};
use std::sync::Arc;

use crate::base::Span;
use crate::isolation::Isolation;
use crate::recording::{ChannelChoice, Recording};

#[derive(Clone, Debug)]
pub struct Part {
    pub recording: Arc<Recording>,
    /// The span of `recording` that is played.
    pub source: Span,
    /// Where it starts on the arrangement's timeline.
    pub at_secs: f64,
    /// The time-stretch factor: how many seconds of the arrangement a second of the source lasts.
    pub stretch: f64,
    /// Linear gains of the left and right channels.
    pub gains: [f32; 2],
    /// Lengths of the fade-in and the fade-out, which are equal-power.
    pub fades_secs: [f64; 2],
    pub title: String,
    pub isolation: Option<Isolation>,
    /// Whether it is background under the other parts. The playhead does not follow it.
    pub is_background: bool,
    /// A muted part keeps its place, and is not heard.
    pub is_muted: bool,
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
            isolation: None,
            is_background: false,
            is_muted: false,
        }
    }

    pub fn end_secs(&self) -> f64 {
        self.at_secs + self.source.length_secs() * self.stretch
    }

    pub fn span(&self) -> Span {
        Span::new(self.at_secs, self.end_secs())
    }

    /// The same, with gains for which [`Self::gain_db`] and [`Self::pan`] give these.
    pub fn with_gain_and_pan(self, gain_db: f32, pan: f32) -> Self {
        let side = |pan: f32| SQRT_2 * (FRAC_PI_4 * (1.0 + pan)).sin() * 10f32.powf(gain_db / 20.0);
        Self { gains: [side(-pan), side(pan)], ..self }
    }

    pub fn gain_db(&self) -> f32 {
        10.0 * f32::midpoint(self.gains[0].powi(2), self.gains[1].powi(2)).log10()
    }

    /// The stereo position, from −1 (left) to 1 (right).
    pub fn pan(&self) -> f32 {
        self.gains[1].atan2(self.gains[0]) / FRAC_PI_4 - 1.0
    }
}

#[derive(Clone, Debug)]
pub struct Arrangement {
    /// In order of start.
    pub parts: Vec<Part>,
    pub length_secs: f64,
    pub channels: ChannelChoice,
    /// Whether the playhead shows the arrangement's time, instead of jumping to each part's place in the recording.
    pub shows_arrangement_time: bool,
}

impl Arrangement {
    pub fn of(mut parts: Vec<Part>, channels: ChannelChoice) -> Self {
        parts.sort_by(|a, b| a.at_secs.total_cmp(&b.at_secs));
        Self {
            length_secs: parts.iter().map(Part::end_secs).fold(0.0, f64::max),
            parts,
            channels,
            shows_arrangement_time: false,
        }
    }

    pub fn span(&self) -> Span {
        Span::new(0.0, self.length_secs)
    }

    /// The parts that are not background.
    pub fn foreground_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| !part.is_background)
    }

    /// The time in the source recording that is heard at `secs` of the arrangement. It follows the foreground part that
    /// started last, and stays at that part's end once it is over. `None` if `shows_arrangement_time`.
    pub fn source_secs_at(&self, secs: f64) -> Option<f64> {
        if self.shows_arrangement_time {
            return None;
        }
        let begun = &self.parts[..self.parts.partition_point(|part| part.at_secs <= secs)];
        let part = begun.iter().rfind(|part| !part.is_background).or_else(|| self.foreground_parts().next())?;
        Some((part.source.start_secs + secs - part.at_secs).clamp(part.source.start_secs, part.source.end_secs))
    }

    /// The highest sample rate among its sources.
    pub fn rate_hz(&self) -> u32 {
        let rate_hz = |part: &Part| part.recording.rate_hz_at(part.source.middle_secs());
        self.parts.iter().map(rate_hz).max().unwrap_or(48_000)
    }
}
