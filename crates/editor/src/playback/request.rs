use std::sync::Arc;

use earmark_core::base::Span;
use earmark_core::isolation::Isolation;
use earmark_core::mixing::Arrangement;
use earmark_core::recording::{ChannelChoice, Recording};

/// The playback speeds on offer. Pitch follows speed, as on tape, which is what makes a bat's call audible.
pub const SPEEDS: [f64; 9] = [0.05, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0];

#[derive(Clone)]
pub struct PlayRequest {
    pub recording: Arc<Recording>,
    pub channels: ChannelChoice,
    /// If set, it is played instead of the recording, and `span` and `from_secs` are on its timeline.
    pub arrangement: Option<Arc<Arrangement>>,
    /// What is played, and what a loop repeats.
    pub span: Span,
    pub from_secs: f64,
    pub speed: f64,
    /// The high-pass and low-pass cut-offs. `None` leaves that side unfiltered.
    pub band_hz: [Option<f32>; 2],
    /// Whether a faint sound is amplified to a comfortable level.
    pub is_boosted: bool,
    pub isolation: Option<Isolation>,
    /// The lengths of a fade-in and a fade-out at the ends of `span`.
    pub fades_secs: [f64; 2],
}

impl PlayRequest {
    /// All of `span`, as it was recorded.
    pub fn plain(recording: Arc<Recording>, span: Span) -> Self {
        Self {
            recording,
            channels: ChannelChoice::default(),
            arrangement: None,
            span,
            from_secs: span.start_secs,
            speed: 1.0,
            band_hz: [None; 2],
            is_boosted: false,
            isolation: None,
            fades_secs: [0.0; 2],
        }
    }
}
