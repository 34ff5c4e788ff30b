//! Pools a spectrum's bins into a few bands, so that logarithms and statistics are cheap.

use super::vectorised;

pub const BANDS: usize = 40;
/// One value for each band, lowest first.
pub type PerBand = [f32; BANDS];

/// Bands of equal width in log frequency, except that none is narrower than a bin.
#[derive(Clone, Debug)]
pub struct BandLayout {
    edge_bins: [usize; BANDS + 1],
}

impl BandLayout {
    /// For a spectrum of `bins` bins. Bin 0 is left out: it holds any DC offset, which is not sound.
    pub fn new(bins: usize) -> Self {
        let mut edge_bins = [1; BANDS + 1];
        for band in 0..BANDS {
            let low = edge_bins[band];
            let ratio = (bins as f64 / low as f64).powf(1.0 / (BANDS - band) as f64);
            edge_bins[band + 1] = ((low as f64 * ratio).round() as usize).max(low + 1).min(bins);
        }
        Self { edge_bins }
    }

    pub fn pool(&self, power: &[f32]) -> PerBand {
        pool(&self.edge_bins, power)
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

vectorised! {
    fn pool(edge_bins: &[usize; BANDS + 1], power: &[f32]) -> PerBand {
        let mut bands = [0.0; BANDS];
        for (band, edges) in bands.iter_mut().zip(edge_bins.windows(2)) {
            *band = sum_of(&power[edges[0]..edges[1]], |power| power);
        }
        bands
    }

    /// The sum of a spectrum's magnitudes, given its powers.
    pub fn magnitude_sum(power: &[f32]) -> f32 {
        sum_of(power, f32::sqrt)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bin_but_dc_lies_in_one_band() {
        for bins in [9, 33, 97, 513, 6145] {
            let widths = BandLayout::new(bins).pool(&vec![1.0; bins]);
            assert_eq!(widths.iter().sum::<f32>(), (bins - 1) as f32);
            assert!(bins <= BANDS || widths.iter().all(|&width| width >= 1.0));
        }
    }

    #[test]
    fn magnitudes_are_roots_of_powers() {
        assert_eq!(magnitude_sum(&[4.0; 19]), 38.0);
    }
}
