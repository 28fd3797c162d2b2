//! Inversion of the used corner of a fixed-size matrix, which nalgebra's fixed-size routines cannot do.

/// A pivot that has shrunk to this share of its scale is round-off.
const SINGULAR: f64 = 1e-9;

pub(super) fn is_pivot(pivot: f64, scale: f64) -> bool {
    pivot > SINGULAR * scale && pivot.is_finite()
}

/// Inverts, in place, the rows and columns `used` of a positive definite matrix. False if it is singular.
///
/// `scale` is each diagonal element before anything was eliminated from it.
pub(super) fn invert<const N: usize>(
    matrix: &mut [[f64; N]; N],
    used: impl Iterator<Item = usize> + Clone,
    scale: &[f64; N],
) -> bool {
    for k in used.clone() {
        let pivot = matrix[k][k];
        if !is_pivot(pivot, scale[k]) {
            return false;
        }
        matrix[k][k] = 1.0;
        for j in used.clone() {
            matrix[k][j] /= pivot;
        }
        for i in used.clone().filter(|&i| i != k) {
            let factor = core::mem::take(&mut matrix[i][k]);
            for j in used.clone() {
                matrix[i][j] -= factor * matrix[k][j];
            }
        }
    }
    true
}
