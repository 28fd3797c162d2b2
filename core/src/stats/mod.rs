//! Test distributions, critical values and minimal detectable biases.

mod b_method;
mod chi_square;
mod student;

pub use b_method::BMethod;
pub use chi_square::{chi_square_critical, chi_square_tail, noncentral_chi_square_tail};
pub use student::student_critical;

use crate::Error;

/// Standard deviations in the half-width of a 95 % interval.
pub const Z95: f64 = 1.959_963_984_540_054;

fn probability(value: f64) -> Result<f64, Error> {
    (value > 0.0 && value < 1.0).then_some(value).ok_or(Error::OutOfRange)
}

/// The x ≥ 0 at which a falling function passes `target`.
fn solve_falling(target: f64, function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    while function(high) > target && high < 1e300 {
        (low, high) = (high, high * 2.0);
    }
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        if function(middle) > target { low = middle } else { high = middle }
    }
    (low + high) / 2.0
}
