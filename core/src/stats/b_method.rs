//! Baarda's B-method: tests of different size that are equally good at finding the same bias.

use super::{chi_square_critical, noncentral_chi_square_tail, probability, solve_falling};
use crate::Error;

/// A level of significance for one degree of freedom, with a power.
///
/// # References
/// Dorst (2009), appendices 3.C.6 and 3.C.8.
///
/// ```
/// let test = shoalwatch_core::stats::BMethod::new(0.04, 0.5)?;
/// assert!((test.critical(2) - 5.2589).abs() < 1e-4);
/// # Ok::<(), shoalwatch_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BMethod {
    power: f64,
    noncentrality: f64,
}

impl BMethod {
    /// # Errors
    /// [`Error::OutOfRange`] unless 0 < `alpha` < `power` < 1.
    pub fn new(alpha: f64, power: f64) -> Result<Self, Error> {
        let critical = chi_square_critical(alpha, 1)?;
        if probability(power)? <= alpha {
            return Err(Error::OutOfRange);
        }
        let missed = |noncentrality| 1.0 - noncentral_chi_square_tail(critical, 1, noncentrality);
        Ok(Self { power, noncentrality: solve_falling(1.0 - power, missed) })
    }

    /// The λ that the test finds with its power.
    pub fn noncentrality(&self) -> f64 {
        self.noncentrality
    }

    /// The critical value for a hypothesis of `freedom` parameters.
    pub fn critical(&self, freedom: u32) -> f64 {
        solve_falling(self.power, |x| noncentral_chi_square_tail(x, freedom, self.noncentrality))
    }

    /// The smallest bias found with the test's power, given the variance of its estimate (eq. 3.48).
    pub fn minimal_detectable_bias(&self, variance: f64) -> f64 {
        libm::sqrt(self.noncentrality * variance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_of_the_thesis() {
        let table = [
            (0.03, [4.7093, 5.7459, 6.7747]),
            (0.04, [4.2179, 5.2589, 6.2902]),
            (0.05, [3.8415, 4.8866, 5.9200]),
            (0.07, [3.2830, 4.3358, 5.3727]),
        ];
        for (alpha, values) in table {
            let test = BMethod::new(alpha, 0.5).unwrap();
            for (freedom, value) in (1..).zip(values) {
                assert!((test.critical(freedom) - value).abs() < 6e-5, "{alpha} {freedom}");
            }
        }
    }

    #[test]
    fn noncentralities_of_the_thesis() {
        for (alpha, power, value) in
            [(0.05, 0.5, 3.8410), (0.05, 0.95, 12.9947), (0.07, 0.5, 3.2817), (0.07, 0.95, 11.9492)]
        {
            assert!((BMethod::new(alpha, power).unwrap().noncentrality() - value).abs() < 6e-5);
        }
    }

    #[test]
    fn power_must_exceed_the_level() {
        assert_eq!(BMethod::new(0.5, 0.3), Err(Error::OutOfRange));
    }
}
