//! A time span and a frequency band: where a sound lies on the spectrogram.

use std::cmp::Ordering;

use super::Span;

/// What an open side of a band stands for, when areas are compared.
const OPEN_BAND_HZ: [f32; 2] = [10.0, 500_000.0];

/// A box on the spectrogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub span: Span,
    /// The lowest and highest frequency. `None` leaves that side open.
    pub band_hz: [Option<f32>; 2],
}

impl Region {
    /// How many octaves the two bands share.
    fn shared_octaves(&self, other: &Self) -> f64 {
        let edge_hz =
            |region: &Self, side: usize| region.band_hz[side].unwrap_or(OPEN_BAND_HZ[side]).max(OPEN_BAND_HZ[0]);
        let ratio = edge_hz(self, 1).min(edge_hz(other, 1)) / edge_hz(self, 0).max(edge_hz(other, 0));
        f64::from(ratio.max(1.0).log2())
    }

    /// The area that the two share, in seconds times octaves.
    fn shared_area(&self, other: &Self) -> f64 {
        self.span.within(other.span).length_secs() * self.shared_octaves(other)
    }

    pub fn shares_band_with(&self, other: &Self) -> bool {
        self.shared_octaves(other) > 0.0
    }

    /// Intersection over union of the two bands, in log frequency.
    pub fn band_overlap(&self, other: &Self) -> f64 {
        let shared = self.shared_octaves(other);
        shared / (self.shared_octaves(self) + other.shared_octaves(other) - shared).max(f64::MIN_POSITIVE)
    }

    /// The area that the two share over the area that either covers, in time and log frequency.
    pub fn intersection_over_union(&self, other: &Self) -> f64 {
        let shared = self.shared_area(other);
        shared / (self.shared_area(self) + other.shared_area(other) - shared).max(f64::MIN_POSITIVE)
    }

    /// The share of its area that lies in `other`.
    pub fn share_inside(&self, other: &Self) -> f64 {
        self.shared_area(other) / self.shared_area(self).max(f64::MIN_POSITIVE)
    }

    /// Orders regions by start, then end, then band.
    pub fn order(&self, other: &Self) -> Ordering {
        let key = |region: &Self| (region.span.start_secs, region.span.end_secs, region.band_hz);
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_are_in_seconds_and_octaves_and_an_open_band_holds_any_other() {
        let region = |start_secs, end_secs, band_hz| Region { span: Span::new(start_secs, end_secs), band_hz };
        let low = region(0.0, 2.0, [Some(1000.0), Some(4000.0)]);
        let high = region(1.0, 3.0, [Some(2000.0), Some(8000.0)]);
        assert_eq!(low.share_inside(&high), 0.25);
        assert_eq!(low.intersection_over_union(&high), 1.0 / 7.0);
        assert_eq!(low.band_overlap(&high), 1.0 / 3.0);
        assert_eq!(low.share_inside(&region(0.0, 9.0, [None; 2])), 1.0);
        assert!(!low.shares_band_with(&region(0.0, 2.0, [Some(4000.0), None])));
    }
}
