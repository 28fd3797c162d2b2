//! Student's t, for variances that few values have estimated.

use core::f64::consts::FRAC_2_PI;

use libm::{atan, sincos, sqrt};

use super::{probability, solve_falling};
use crate::Error;

/// The value that |t| exceeds with chance `alpha`.
///
/// # Errors
/// [`Error::OutOfRange`] unless 0 < `alpha` < 1 and `freedom` > 0.
pub fn student_critical(alpha: f64, freedom: u32) -> Result<f64, Error> {
    if freedom == 0 {
        return Err(Error::OutOfRange);
    }
    // More degrees of freedom only lengthen the series; the cap errs on the wide side.
    Ok(solve_falling(probability(alpha)?, |t| 1.0 - within(t, freedom.min(1000))))
}

/// The chance that |t| stays under `t`, by the finite series for whole degrees of freedom.
fn within(t: f64, freedom: u32) -> f64 {
    let angle = atan(t / sqrt(f64::from(freedom)));
    let (sin, cos) = sincos(angle);
    let odd = freedom % 2;
    let (mut term, mut sum) = (if odd == 1 { cos } else { 1.0 }, 0.0);
    for power in (odd..freedom - 1).step_by(2) {
        sum += term;
        term *= cos * cos * f64::from(power + 1) / f64::from(power + 2);
    }
    if odd == 1 { FRAC_2_PI * (angle + sin * sum) } else { sin * sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_are_those_of_the_tables() {
        for (alpha, freedom, table) in
            [(0.05, 1, 12.706), (0.05, 2, 4.303), (0.05, 5, 2.571), (0.01, 6, 3.707), (0.001, 30, 3.646)]
        {
            assert!((student_critical(alpha, freedom).unwrap() - table).abs() < 1e-3, "{alpha} {freedom}");
        }
    }
}
