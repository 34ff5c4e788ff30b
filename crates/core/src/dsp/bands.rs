//! Pools a spectrum's bins into a few bands, so that logarithms and statistics are cheap.

use std::ops::Range;

use super::decibels::{a_weighting_db, db_from_power};
use super::vectorised;
use crate::base::Band;

pub const BANDS: usize = 40;
/// One value for each band, lowest first.
pub type PerBand = [f32; BANDS];

/// Bands of equal width on a frequency scale, except that none is narrower than a bin. Where there are fewer bins than
/// bands, neighbouring bands share one.
#[derive(Clone, Debug, PartialEq)]
pub struct BandLayout {
    bands: [Bins; BANDS],
    pub bin_hz: f64,
}

/// The part of a spectrum that one band covers.
#[derive(Clone, Debug, PartialEq)]
struct Bins {
    /// Where it starts and ends, on a scale on which bin 1 runs from 1 to 2.
    edges: [f64; 2],
    whole: Range<usize>,
    /// The bins that it covers only in part, each with its share.
    parts: [(usize, f32); 2],
}

impl Bins {
    fn between(low: f64, high: f64) -> Self {
        let (start, end) = (low.ceil().min(high), high.floor().max(low.ceil().min(high)));
        let part = |edge: f64, share: f64| (if share > 0.0 { edge as usize } else { 0 }, share as f32);
        let parts = [part(low, start - low), part(high, high - end)];
        Self { edges: [low, high], whole: start as usize..end as usize, parts }
    }
}

impl BandLayout {
    /// Lays the bands over the part of a spectrum that lies in `band`. The spectrum has `bins` bins, from 0 Hz to
    /// `top_hz`. The scale is linear well under `knee_hz` and logarithmic well over it, as the mel scale is with 700.
    ///
    /// Bin 0 is left out: it holds any DC offset, which is not sound.
    pub fn new(bins: usize, top_hz: f64, band: Band, knee_hz: f64) -> Self {
        let bin_hz = top_hz / (bins - 1) as f64;
        let start = if band.low_hz < top_hz { ((band.low_hz / bin_hz).round() as usize).max(1) } else { bins };
        let end = ((band.high_hz / bin_hz).round() as usize + 1).max(start + 1).min(bins);
        let knee = knee_hz / bin_hz;
        let mut next = start;
        let bins_of_band: [Range<usize>; BANDS] = std::array::from_fn(|band| {
            if end - start < BANDS {
                let bin = start + band * (end - start) / BANDS;
                return bin..end.min(bin + 1);
            }
            let low = next;
            let ratio = ((end as f64 + knee) / (low as f64 + knee)).powf(1.0 / (BANDS - band) as f64);
            next = (((low as f64 + knee) * ratio - knee).round() as usize).clamp(low + 1, end - (BANDS - 1 - band));
            low..next
        });
        Self { bands: bins_of_band.map(|bins| Bins::between(bins.start as f64, bins.end as f64)), bin_hz }
    }

    /// The same bands, over a spectrum of `bins` bins that reaches to a higher `top_hz`. The last takes all that is over.
    pub fn over_wider_spectrum(&self, bins: usize, top_hz: f64) -> Self {
        let bin_hz = top_hz / (bins - 1) as f64;
        let bands = std::array::from_fn(|band| {
            let [low, high] = self.edges_hz(band).map(|hz| (hz / bin_hz + 0.5).clamp(1.0, bins as f64));
            Bins::between(low, if band == BANDS - 1 { bins as f64 } else { high })
        });
        Self { bands, bin_hz }
    }

    /// The bins that the bands cover, except bin 1, into which the window leaks any DC offset.
    pub fn bins(&self) -> Range<usize> {
        let end = self.bands[BANDS - 1].edges[1] as usize;
        (self.bands[0].edges[0].round() as usize).max(2).min(end)..end
    }

    /// A band's lowest and highest frequency.
    pub fn edges_hz(&self, band: usize) -> [f64; 2] {
        self.bands[band].edges.map(|bin| (bin - 0.5) * self.bin_hz)
    }

    pub fn centres_hz(&self) -> [f64; BANDS] {
        std::array::from_fn(|band| self.edges_hz(band).iter().sum::<f64>() / 2.0)
    }

    /// The A-weighting of the bands under 1 kHz, so that rumble does not pass for a loud sound. The treble is left whole,
    /// since bats and insects are loud there.
    pub fn bass_weights_db(&self) -> PerBand {
        self.centres_hz().map(|hz| a_weighting_db(hz.min(1000.0)))
    }

    /// Each band's width, in dB over 1 Hz. Subtracting it from the band's level gives the level per hertz.
    pub fn widths_db(&self) -> PerBand {
        std::array::from_fn(|band| {
            let [low_hz, high_hz] = self.edges_hz(band);
            db_from_power((high_hz - low_hz) as f32)
        })
    }

    pub fn band_at(&self, hz: f64) -> Option<usize> {
        self.bands.iter().position(|bins| (bins.edges[0]..bins.edges[1]).contains(&(hz / self.bin_hz + 0.5)))
    }

    /// Sums the bins of a power spectrum into one power for each band.
    pub fn pool(&self, power: &[f32]) -> PerBand {
        pool(&self.bands, power)
    }
}

const LANES: usize = 8;

/// The sum of `term` of each value, in an order that vectorises.
#[inline(always)]
pub fn sum_of(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    let (groups, rest) = values.as_chunks::<LANES>();
    let rest: f32 = rest.iter().map(|&value| term(value)).sum();
    if groups.is_empty() {
        return rest;
    }
    let mut lanes = [0.0; LANES];
    for group in groups {
        lanes.iter_mut().zip(group).for_each(|(lane, &value)| *lane += term(value));
    }
    lanes.iter().sum::<f32>() + rest
}

#[inline(always)]
pub fn difference(first: &PerBand, second: &PerBand) -> PerBand {
    std::array::from_fn(|band| first[band] - second[band])
}

#[inline(always)]
pub fn dot(a: &PerBand, b: &PerBand) -> f32 {
    sum_of(&std::array::from_fn::<_, BANDS, _>(|band| a[band] * b[band]), |product| product)
}

vectorised! {
    fn pool(bins_of_band: &[Bins; BANDS], power: &[f32]) -> PerBand {
        let mut bands = [0.0; BANDS];
        for (band, bins) in bands.iter_mut().zip(bins_of_band) {
            let [first, last] = bins.parts.map(|(bin, share)| share * power[bin]);
            *band = sum_of(&power[bins.whole.clone()], |power| power) + first + last;
        }
        bands
    }

    /// The sum of a spectrum's magnitudes, given its powers.
    pub fn magnitude_sum(power: &[f32]) -> f32 {
        sum_of(power, f32::sqrt)
    }
}

/// The spectrum's shape as a unit vector, for cosine similarity; all zero for silence.
///
/// It is made of the band powers' fourth roots. These are close to loudness, so no single band dominates the angle.
pub fn direction(powers: &PerBand) -> PerBand {
    let loudness = powers.map(|power| power.sqrt().sqrt());
    let length = dot(&loudness, &loudness).sqrt();
    loudness.map(|loudness| if length > 0.0 { loudness / length } else { 0.0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bin_but_dc_lies_in_one_band() {
        for bins in [41, 49, 97, 513, 6145] {
            let widths = BandLayout::new(bins, 8000.0, Band::WHOLE, 700.0).pool(&vec![1.0; bins]);
            assert_eq!(widths.iter().sum::<f32>(), (bins - 1) as f32);
            assert!(widths.iter().all(|&width| width >= 1.0));
        }
    }

    #[test]
    fn bands_keep_their_frequencies_over_a_wider_spectrum_and_lose_no_bin() {
        let narrow = BandLayout::new(513, 22_050.0, Band::WHOLE, 0.0);
        for (bins, top_hz) in [(513, 24_000.0), (1025, 48_000.0), (1537, 48_000.0)] {
            let wide = narrow.over_wider_spectrum(bins, top_hz);
            let widths_hz = wide.pool(&vec![wide.bin_hz as f32; bins]);
            for (band, &width_hz) in widths_hz.iter().enumerate().take(BANDS - 1).skip(1) {
                let [low_hz, high_hz] = narrow.edges_hz(band);
                assert!((wide.edges_hz(band)[0] - low_hz).abs() < 1e-6, "band {band}");
                assert!((f64::from(width_hz) - (high_hz - low_hz)).abs() < 0.01, "band {band}");
            }
            assert!((f64::from(widths_hz.iter().sum::<f32>()) - top_hz).abs() < wide.bin_hz);
            assert_eq!(wide.band_at(top_hz), Some(BANDS - 1));
        }
    }

    #[test]
    fn a_narrow_band_shares_its_bins_and_one_out_of_reach_is_silent() {
        let bin_numbers = Vec::from_iter((0..=100u8).map(f32::from));
        let pooled = |low_hz, high_hz| BandLayout::new(101, 1000.0, Band { low_hz, high_hz }, 0.0).pool(&bin_numbers);
        assert_eq!(pooled(200.0, 210.0)[..], [[20.0; 20], [21.0; 20]].concat());
        assert_eq!(pooled(1.0, 2.0), [1.0; BANDS]);
        assert_eq!(pooled(1500.0, 3000.0), [0.0; BANDS]);
    }

    #[test]
    fn magnitudes_are_roots_of_powers() {
        assert_eq!(magnitude_sum(&[4.0; 19]), 38.0);
    }
}
