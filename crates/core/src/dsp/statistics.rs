//! Order statistics and moments.

use super::decibels::larger;
use super::vectorised;

/// The value that `share` of `values` lie under, by nearest rank. Reorders them; 0 if there are none.
pub fn quantile(values: &mut [f32], share: f32) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    let rank = ((values.len() - 1) as f32 * share).round() as usize;
    // Maps the floats to integers that sort alike, which compare in one instruction. The mapping is its own inverse.
    let keys: &mut [i32] = bytemuck::cast_slice_mut(values);
    let flip_negatives = |keys: &mut [i32]| keys.iter_mut().for_each(|key| *key ^= (*key >> 31) & i32::MAX);
    flip_negatives(keys);
    keys.select_nth_unstable(rank);
    flip_negatives(keys);
    values[rank]
}

vectorised! {
    /// The [`quantile`] of each lane (each of the `N` columns) of `rows`, to within 1/8192 of the lane's range.
    ///
    /// It bisects the range and counts the values under the middle. That does all lanes at once, which is faster than a
    /// selection in each.
    pub fn quantiles_by_lane<const N: usize>(rows: &[[f32; N]], share: f32) -> [f32; N] {
        let mut low = [f32::MAX; N];
        let mut high = [f32::MIN; N];
        for row in rows {
            for lane in 0..N {
                low[lane] = -larger(-low[lane], -row[lane]);
                high[lane] = larger(high[lane], row[lane]);
            }
        }
        let rank = (rows.len().saturating_sub(1) as f32 * share).round() as u32;
        for _ in 0..13 {
            let middle: [f32; N] = std::array::from_fn(|lane| 0.5 * (low[lane] + high[lane]));
            let mut under = [0; N];
            for row in rows {
                for lane in 0..N {
                    under[lane] += u32::from(row[lane] < middle[lane]);
                }
            }
            for lane in 0..N {
                (low[lane], high[lane]) =
                    if under[lane] > rank { (low[lane], middle[lane]) } else { (middle[lane], high[lane]) };
            }
        }
        low
    }
}

/// The mean and standard deviation of a stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    count: f64,
    sum: f64,
    sum_of_squares: f64,
}

impl Moments {
    pub fn of(values: impl IntoIterator<Item = f32>) -> Self {
        let mut moments = Self::default();
        values.into_iter().for_each(|value| moments.add(value));
        moments
    }

    pub fn add(&mut self, value: f32) {
        self.count += 1.0;
        self.sum += f64::from(value);
        self.sum_of_squares += f64::from(value).powi(2);
    }

    /// Adds all the values that `other` has seen.
    pub fn absorb(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.sum_of_squares += other.sum_of_squares;
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count.max(1.0)
    }

    pub fn deviation(&self) -> f64 {
        (self.sum_of_squares / self.count.max(1.0) - self.mean().powi(2)).max(0.0).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_figures_come_out() {
        let mut values = [9.0, 2.0, 4.0, 4.0, 5.0, 4.0, 5.0, 7.0];
        let moments = Moments::of(values);
        assert_eq!((moments.mean(), moments.deviation()), (5.0, 2.0));
        assert_eq!([0.0, 0.3, 1.0].map(|share| quantile(&mut values, share)), [2.0, 4.0, 9.0]);
        let [original, negated] = quantiles_by_lane(&values.map(|value| [value, -value]), 0.3);
        assert!((original - 4.0).abs() < 0.001 && (negated + 5.0).abs() < 0.001);
    }
}
