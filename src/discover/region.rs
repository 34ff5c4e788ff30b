//! A time span and a frequency band: where a sound lies on the spectrogram.

use std::cmp::Ordering;

use crate::base::Span;

/// A box on the spectrogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub span: Span,
    pub band_hz: [Option<f32>; 2],
}

impl Region {
    pub fn order(&self, other: &Self) -> Ordering {
        let key = |place: &Self| (place.span.start_secs, place.span.end_secs, place.band_hz);
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }
}
