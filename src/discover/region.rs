//! A time span and a frequency band: where a sound lies on the spectrogram.

use std::cmp::Ordering;

use crate::base::Span;

/// A box on the spectrogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub span: Span,
    /// The lowest and highest frequency. `None` leaves that side open.
    pub band_hz: [Option<f32>; 2],
}

impl Region {
    /// Orders regions by start, then end, then band.
    pub fn order(&self, other: &Self) -> Ordering {
        let key = |region: &Self| (region.span.start_secs, region.span.end_secs, region.band_hz);
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }
}
