//! Small square matrices, whose rows are summed in vector registers. A general crate spends more on packing them.
//!
//! As in `geostat::lanes`, all is inlined into the function that `pulp` compiles for each instruction set.

use pulp::Simd;

pub(super) type Row<const N: usize> = [f64; N];

#[derive(Debug, Clone)]
#[repr(align(64))]
pub(super) struct Square<const N: usize>(pub(super) [Row<N>; N]);

#[inline(always)]
pub(super) fn add<S: Simd, const N: usize>(simd: S, sum: &mut Row<N>, factor: f64, row: &Row<N>) {
    let ((sums, last_sums), (values, last)) = (S::as_mut_simd_f64s(sum), S::as_simd_f64s(row));
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum = simd.mul_add_e_f64s(simd.splat_f64s(factor), value, *sum);
    }
    for (sum, value) in last_sums.iter_mut().zip(last) {
        *sum += factor * value;
    }
}

#[inline(always)]
pub(super) fn dot<S: Simd, const N: usize>(simd: S, one: &Row<N>, other: &Row<N>) -> f64 {
    let ((ones, last_ones), (others, last)) = (S::as_simd_f64s(one), S::as_simd_f64s(other));
    let mut sum = simd.splat_f64s(0.0);
    for (&a, &b) in ones.iter().zip(others) {
        sum = simd.mul_add_e_f64s(a, b, sum);
    }
    simd.reduce_sum_f64s(sum) + crate::stats::band::dot(last_ones, last)
}

impl<const N: usize> Square<N> {
    pub(super) fn diagonal(value: f64) -> Box<Self> {
        let mut square = Box::new(Self([[0.0; N]; N]));
        (0..N).for_each(|index| square.0[index][index] = value);
        square
    }

    #[inline(always)]
    pub(super) fn transpose(&mut self) {
        for i in 0..N {
            for j in 0..i {
                (self.0[i][j], self.0[j][i]) = (self.0[j][i], self.0[i][j]);
            }
        }
    }

    /// The sum of its rows, each times its weight.
    #[inline(always)]
    pub(super) fn weighted<S: Simd>(&self, simd: S, weights: &Row<N>) -> Row<N> {
        let mut sum = [0.0; N];
        for (row, &weight) in self.0.iter().zip(weights) {
            if weight != 0.0 {
                add(simd, &mut sum, weight, row);
            }
        }
        sum
    }

    /// Multiplies it by `other` from the right.
    #[inline(always)]
    pub(super) fn times<S: Simd>(&mut self, simd: S, other: &Self) {
        for row in &mut self.0 {
            *row = other.weighted(simd, row);
        }
    }

    /// Gauss–Jordan, which needs no pivoting for a positive definite matrix.
    #[inline(always)]
    pub(super) fn invert<S: Simd>(&mut self, simd: S) {
        for pivot in 0..N {
            let (mut factors, mut own) = ([0.0; N], [0.0; N]);
            for (factor, row) in factors.iter_mut().zip(&mut self.0) {
                *factor = std::mem::take(&mut row[pivot]);
            }
            self.0[pivot][pivot] = 1.0;
            add(simd, &mut own, 1.0 / factors[pivot], &self.0[pivot]);
            for (row, factor) in self.0.iter_mut().zip(factors) {
                add(simd, row, -factor, &own);
            }
            self.0[pivot] = own;
        }
    }
}
