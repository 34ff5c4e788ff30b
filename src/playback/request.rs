use std::sync::Arc;

use crate::audio::{Arrangement, ChannelChoice, Recording};
use crate::base::Span;

/// Pitch follows speed, as on tape, which is what brings a bat down to where it can be heard.
pub const SPEEDS: [f64; 9] = [0.05, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0];

#[derive(Clone)]
pub struct PlayRequest {
    pub recording: Arc<Recording>,
    pub channels: ChannelChoice,
    /// Played instead of the recording. The times here are then its own.
    pub arrangement: Option<Arc<Arrangement>>,
    /// What a loop repeats.
    pub span: Span,
    pub from_secs: f64,
    pub speed: f64,
    /// What lies outside these is filtered away.
    pub band_hz: [Option<f32>; 2],
    pub is_raised: bool,
}
