//! Rescales and rotates vectors so that their usual fluctuation is the same in every direction.

/// The inverse of a covariance matrix's Cholesky factor, column by column.
pub struct Whitener<const N: usize>([[f32; N]; N]);

impl<const N: usize> Whitener<N> {
    /// `covariance` must be symmetric and positive definite.
    pub fn new(covariance: &[[f32; N]; N]) -> Self {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut factor = [[0.0; N]; N];
        for row in 0..N {
            for column in 0..=row {
                let rest = f64::from(covariance[row][column]) - dot(&factor[row][..column], &factor[column][..column]);
                factor[row][column] = if row == column { rest.max(1e-9).sqrt() } else { rest / factor[column][column] };
            }
        }
        Self(std::array::from_fn(|column| {
            let mut solved = [0.0; N];
            for row in column..N {
                let rest = f64::from(row == column) - dot(&factor[row][column..row], &solved[column..row]);
                solved[row] = rest / factor[row][row];
            }
            solved.map(|value| value as f32)
        }))
    }

    /// The result's length is the Mahalanobis distance of `values` from zero.
    #[inline(always)]
    pub fn apply(&self, values: &[f32; N]) -> [f32; N] {
        let mut white = [0.0; N];
        self.0.iter().zip(values).for_each(|(column, &value)| super::running::add_scaled(&mut white, column, value));
        white
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_common_move_is_short_and_a_rare_one_long() {
        // The variance is 9 along the diagonal and 1 across it.
        let whitener = Whitener::new(&[[5.0, 4.0], [4.0, 5.0]]);
        let squared_length = |values| whitener.apply(&values).iter().map(|value| value * value).sum::<f32>();
        assert!((squared_length([3.0, 3.0]) - 2.0).abs() < 1e-5 && (squared_length([3.0, -3.0]) - 18.0).abs() < 1e-4);
    }
}
