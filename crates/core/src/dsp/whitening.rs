//! Rescales and rotates vectors so that their usual fluctuation is the same in every direction.

use nalgebra::{Cholesky, DMatrix};

/// Stands in for a pivot that is not positive, which a singular covariance or rounding can give.
const SUBSTITUTE_PIVOT: f64 = 1e-9;

/// A whitening transform: the inverse of a covariance matrix's Cholesky factor, stored column by column.
pub struct Whitener<const N: usize>([[f32; N]; N]);

impl<const N: usize> Whitener<N> {
    /// `covariance` should be symmetric and positive definite. Only its lower triangle is read. Any other matrix
    /// gives a poor whitener, but no panic.
    pub fn new(covariance: &[[f32; N]; N]) -> Self {
        let covariance = DMatrix::from_fn(N, N, |row, column| f64::from(covariance[row][column]));
        let mut inverse = DMatrix::<f64>::identity(N, N);
        // With a positive substitute the decomposition always succeeds, and its diagonal has no zero.
        if let Some(cholesky) = Cholesky::new_with_substitute(covariance, SUBSTITUTE_PIVOT) {
            cholesky.l_dirty().solve_lower_triangular_unchecked_mut(&mut inverse);
        }
        Self(std::array::from_fn(|column| std::array::from_fn(|row| inverse[(row, column)] as f32)))
    }

    /// Whitens `values`. The result's length is their Mahalanobis distance from zero.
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

    #[test]
    fn a_singular_covariance_gives_finite_values() {
        for covariance in [[[0.0; 2]; 2], [[1.0; 2]; 2]] {
            assert!(Whitener::new(&covariance).apply(&[1.0, 2.0]).iter().all(|value| value.is_finite()));
        }
    }
}
