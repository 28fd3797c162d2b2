//! The central and non-central chi-square distributions.

use libm::{erfc, exp, lgamma, log, sqrt};

use super::{probability, solve_falling};
use crate::Error;

/// The chance that chi-square with `freedom` degrees of freedom exceeds `x`.
///
/// ```
/// assert!((shoalwatch_core::stats::chi_square_tail(3.8415, 1) - 0.05).abs() < 1e-5);
/// ```
pub fn chi_square_tail(x: f64, freedom: u32) -> f64 {
    if x.is_nan() || x <= 0.0 {
        return 1.0;
    }
    if x.is_infinite() {
        return 0.0;
    }
    let odd = freedom % 2;
    let first = if odd == 1 { erfc(sqrt(x / 2.0)) } else { 0.0 };
    (odd..freedom).step_by(2).fold(first, |tail, below| tail + two_more(x, below)).min(1.0)
}

/// What the tail gains when `freedom` grows by two.
fn two_more(x: f64, freedom: u32) -> f64 {
    poisson(x / 2.0, f64::from(freedom) / 2.0)
}

fn poisson(mean: f64, count: f64) -> f64 {
    exp(count * log(mean) - mean - lgamma(count + 1.0))
}

/// The same chance for the non-central distribution: a Poisson mixture of central ones.
pub fn noncentral_chi_square_tail(x: f64, freedom: u32, noncentrality: f64) -> f64 {
    let mut central = chi_square_tail(x, freedom);
    if !(noncentrality > 0.0 && x > 0.0 && x.is_finite()) {
        return central;
    }
    // Beyond this the distribution is normal to well under any power that is asked for.
    if noncentrality > 1e5 {
        let (mean, variance) = (f64::from(freedom) + noncentrality, 4.0 * noncentrality);
        return if mean.is_finite() { erfc((x - mean) / sqrt(2.0 * variance)) / 2.0 } else { 1.0 };
    }
    let mean = noncentrality / 2.0;
    let mut tail = 0.0;
    for term in 0..(mean + 10.0 * sqrt(mean) + 25.0) as u32 {
        tail += poisson(mean, f64::from(term)) * central;
        central += two_more(x, freedom.saturating_add(2 * term));
    }
    tail.min(1.0)
}

/// The value that chi-square exceeds with chance `alpha`.
///
/// # Errors
/// [`Error::OutOfRange`] unless 0 < `alpha` < 1.
pub fn chi_square_critical(alpha: f64, freedom: u32) -> Result<f64, Error> {
    Ok(solve_falling(probability(alpha)?, |x| chi_square_tail(x, freedom)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_are_those_of_the_tables() {
        for (alpha, freedom, table) in [
            (0.05, 2, 5.9915),
            (0.01, 5, 15.0863),
            (0.001, 1, 10.8276),
            (0.95, 10, 3.9403),
            (0.05, 100, 124.3421),
        ] {
            assert!((chi_square_critical(alpha, freedom).unwrap() - table).abs() < 1e-4, "{alpha} {freedom}");
        }
    }

    #[test]
    fn one_noncentral_degree_is_a_shifted_normal_squared() {
        for (x, shift) in [(0.3, 0.2), (3.84, 1.96), (30.0, 4.0), (900.0, 31.0)] {
            let beyond = |z: f64| erfc(z / sqrt(2.0)) / 2.0;
            let normal = beyond(sqrt(x) - shift) + beyond(sqrt(x) + shift);
            assert!((noncentral_chi_square_tail(x, 1, shift * shift) - normal).abs() < 1e-10);
        }
    }

    #[test]
    fn a_level_that_is_no_probability_is_an_error() {
        for alpha in [0.0, 1.0, -1.0, f64::NAN] {
            assert_eq!(chi_square_critical(alpha, 1), Err(Error::OutOfRange));
        }
    }
}
