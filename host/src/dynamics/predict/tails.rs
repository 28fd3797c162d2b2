//! The shape of the errors' distribution: Student's t, in units of its own 95 % half-width.

use shoalwatch_core::stats::student_critical;

use crate::stats::quantiles;
use crate::survey::Z95;

/// Even, so that the distribution has a closed form.
const FREEDOMS: [u32; 5] = [4, 6, 10, 16, 30];
/// With fewer errors than this, the far tail has not been seen.
const ENOUGH: usize = 1000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tails {
    freedom: u32,
    critical: f64,
}

impl Tails {
    fn with(freedom: u32) -> Self {
        Self { freedom, critical: student_critical(0.05, freedom).unwrap_or(Z95) }
    }

    /// The tails whose 99 % half-width stands to the 80 % one as in these standardised errors; heavy if in doubt.
    pub(crate) fn of(errors: &[f32]) -> Self {
        let ratio = match quantiles(errors.iter().map(|error| error.abs()), [0.99, 0.8]) {
            Some([far, near]) if errors.len() >= ENOUGH && near > 0.0 => far / near,
            _ => return Self::with(FREEDOMS[0]),
        };
        let misfit = |freedom: u32| {
            let [far, near] = [0.01, 0.2].map(|alpha| student_critical(alpha, freedom).unwrap_or(1.0));
            (far / near - ratio).abs()
        };
        Self::with(
            FREEDOMS.into_iter().min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap_or(FREEDOMS[0]),
        )
    }

    /// The chance of an error of more than so many half-widths, to one side.
    pub(crate) fn beyond(&self, half_widths: f64) -> f64 {
        let t = (half_widths * self.critical).clamp(-1e6, 1e6);
        let sine = t / (f64::from(self.freedom) + t * t).sqrt();
        let (mut term, mut sum) = (1.0, 0.0);
        for half in (1..=self.freedom / 2).map(f64::from) {
            sum += term;
            term *= (1.0 - sine * sine) * (half - 0.5) / half;
        }
        (0.5 - 0.5 * sine * sum).clamp(0.0, 1.0)
    }

    /// The error, in half-widths, that is as rare as this normal deviate: the series of Fisher and Cornish.
    pub(crate) fn like_normal(&self, z: f64) -> f64 {
        let (freedom, square) = (f64::from(self.freedom), z * z);
        let second = (5.0 * square * square + 16.0 * square + 3.0) / (96.0 * freedom * freedom);
        z * (1.0 + (square + 1.0) / (4.0 * freedom) + second) / self.critical
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, StudentT};

    use super::*;

    #[test]
    fn chances_are_those_of_the_t_table() {
        for (freedom, one_percent) in [(4, 3.747), (10, 2.764), (30, 2.457)] {
            let tails = Tails::with(freedom);
            assert!((tails.beyond(1.0) - 0.025).abs() < 1e-9 && (tails.beyond(-1.0) - 0.975).abs() < 1e-9);
            assert!((tails.beyond(one_percent / tails.critical) - 0.01).abs() < 1e-4);
            assert!((tails.like_normal(Z95) - 1.0).abs() < 0.02);
        }
    }

    #[test]
    fn heavy_tails_are_told_from_light_ones() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for (truth, found) in [(4.0, 4), (500.0, 30)] {
            let errors: Vec<f32> =
                StudentT::new(truth).unwrap().sample_iter(&mut random).take(20_000).collect();
            assert_eq!(Tails::of(&errors).freedom, found);
        }
    }
}
