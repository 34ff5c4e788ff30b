//! Normalised cross-correlation of a small spectrogram along a long one. Both are held as one vector for each band.

use std::ops::Range;

use super::vectorised;

/// This many positions are summed at once, in registers.
const POSITIONS_AT_ONCE: usize = 32;

/// A patch to look for, with its mean taken out and scaled to unit length.
pub struct Template {
    bands: Vec<Vec<f32>>,
}

impl Template {
    /// `bands` are of one length, and not empty.
    pub fn new(mut bands: Vec<Vec<f32>>) -> Self {
        let mean = bands.iter().flatten().sum::<f32>() / (bands.len() * bands[0].len()) as f32;
        let length = bands.iter().flatten().map(|value| (value - mean).powi(2)).sum::<f32>().sqrt();
        bands.iter_mut().flatten().for_each(|value| *value = (*value - mean) / (length + 1e-6));
        Self { bands }
    }

    pub fn columns(&self) -> usize {
        self.bands[0].len()
    }

    /// Pearson's correlation with `picture` for each of `starts`, the columns at which the template may start.
    /// `picture` has the template's bands. `noise_variance` is added to its variance, so that noise matches nothing.
    pub fn correlations(&self, picture: &[Vec<f32>], starts: Range<usize>, noise_variance: f32) -> Vec<f32> {
        let columns = self.columns();
        let read = starts.start..starts.end + columns - 1;
        let [sums, squares] = sums_over_bands(picture, read).map(|values| super::running::running_sums(&values));
        let cells = (columns * self.bands.len()) as f64;
        let mut products = products(&self.bands, picture, starts);
        for (start, product) in products.iter_mut().enumerate() {
            let sum = sums[start + columns] - sums[start];
            let variation = (squares[start + columns] - squares[start] - sum * sum / cells).max(0.0);
            *product /= (variation as f32 + cells as f32 * noise_variance).sqrt();
        }
        products
    }
}

vectorised! {
    /// Each column's sum over the bands, and its sum of squares.
    fn sums_over_bands(picture: &[Vec<f32>], columns: Range<usize>) -> [Vec<f32>; 2] {
        let mut sums = vec![0.0; columns.len()];
        let mut squares = vec![0.0; columns.len()];
        for band in picture {
            for ((sum, square), value) in sums.iter_mut().zip(&mut squares).zip(&band[columns.clone()]) {
                *sum += value;
                *square += value * value;
            }
        }
        [sums, squares]
    }

    fn products(template: &[Vec<f32>], picture: &[Vec<f32>], starts: Range<usize>) -> Vec<f32> {
        let mut products = Vec::with_capacity(starts.len());
        let mut start = starts.start;
        while start + POSITIONS_AT_ONCE <= starts.end {
            products.extend(products_from::<POSITIONS_AT_ONCE>(template, picture, start));
            start += POSITIONS_AT_ONCE;
        }
        for start in start..starts.end {
            products.extend(products_from::<1>(template, picture, start));
        }
        products
    }
}

/// The template's dot products with the picture at `N` positions from `start`.
#[inline(always)]
fn products_from<const N: usize>(template: &[Vec<f32>], picture: &[Vec<f32>], start: usize) -> [f32; N] {
    let mut sums = [0.0; N];
    for (weights, band) in template.iter().zip(picture) {
        for (weight, values) in weights.iter().zip(band[start..].array_windows::<N>()) {
            super::running::add_scaled(&mut sums, values, *weight);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_louder_copy_correlates_fully_wherever_it_lies_and_a_flat_stretch_not_at_all() {
        let template = Template::new(vec![vec![0.0, 4.0, 1.0], vec![2.0, 0.0, 0.0]]);
        let mut picture = vec![vec![5.0; 50]; 2];
        for start in [10, 40] {
            picture[0][start..start + 3].copy_from_slice(&[5.0, 17.0, 8.0]);
            picture[1][start] = 11.0;
        }
        let correlations = template.correlations(&picture, 2..48, 1e-4);
        assert!(correlations[8] > 0.999 && correlations[38] > 0.999 && correlations[20].abs() < 1e-3);
        assert_eq!(correlations.iter().filter(|&&value| value > 0.7).count(), 2);
    }
}
