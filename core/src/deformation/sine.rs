//! A sand wave as a sine.

use core::f64::consts::TAU;

use libm::{atan2, hypot, sincos};
use nalgebra::{Matrix2, Vector2};

use super::Estimate;
use super::parameter::{AMPLITUDE, SHIFT};
use crate::Error;

/// The wave `−amplitude · cos(2π (x − crest) / wavelength)`.
///
/// # References
/// Dorst (2009), eq. 3.8 and appendix 3.B.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sine {
    /// From crest to crest.
    pub wavelength: f64,
    /// Half the height.
    pub amplitude: f64,
    /// The crest nearest to the line's centre.
    pub crest: f64,
}

impl Sine {
    /// The basis of a line at `along`: level, slope and the two linear wave terms (eq. 3.16).
    pub fn basis(along: f64, wavelength: f64) -> [f64; 4] {
        let (sin, cos) = sincos(TAU * along / wavelength);
        [1.0, along, -cos, -sin]
    }

    /// From the linear terms (eq. 3.28, with the quadrant kept).
    ///
    /// # Errors
    /// [`Error::TooLittleData`] if there are no wave terms, or both are zero.
    pub fn new<const U: usize>(parameters: &Estimate<U>, wavelength: f64) -> Result<Self, Error> {
        match parameters.mean.get(AMPLITUDE..=SHIFT) {
            Some(&[cos, sin]) if hypot(cos, sin) > 0.0 => {
                Ok(Self { wavelength, amplitude: hypot(cos, sin), crest: atan2(sin, cos) * wavelength / TAU })
            }
            _ => Err(Error::TooLittleData),
        }
    }

    /// Turns a small change of the linear terms into relative amplitude and migration (eqs. 3.29 to 3.33).
    pub fn relative_change<const U: usize>(&self, change: &Estimate<U>) -> Estimate<2> {
        if U <= SHIFT {
            return Estimate::ZERO;
        }
        let wavenumber = TAU / self.wavelength;
        let (sin, cos) = sincos(wavenumber * self.crest);
        let jacobian = Matrix2::new(cos, sin, -sin / wavenumber, cos / wavenumber) / self.amplitude;
        let covariance = Matrix2::from_fn(|i, j| change.covariance[AMPLITUDE + i][AMPLITUDE + j]);
        Estimate {
            mean: (jacobian * Vector2::new(change.mean[AMPLITUDE], change.mean[SHIFT])).into(),
            covariance: (jacobian * covariance * jacobian.transpose()).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Parameters, Reduced};
    use super::*;

    fn fitted(amplitude: f64, crest: f64) -> Estimate<4> {
        let mut survey = Reduced::new(0.0);
        for along in (-12..12).map(|node| f64::from(node) * 50.0) {
            survey.add(
                Sine::basis(along, 600.0),
                30.0 - amplitude * (TAU * (along - crest) / 600.0).cos(),
                0.01,
            );
        }
        survey.solve(Parameters::LEVEL.with(Parameters::WAVE)).unwrap().0
    }

    #[test]
    fn crest_and_its_change_come_back_in_every_quadrant() {
        for crest in [-250.0, -80.0, 40.0, 220.0] {
            let (before, mut change) = (fitted(2.0, crest), fitted(2.02, crest + 1.0));
            let sine = Sine::new(&before, 600.0).unwrap();
            assert!((sine.amplitude - 2.0).abs() < 1e-9 && (sine.crest - crest).abs() < 1e-6);
            (0..4).for_each(|p| change.mean[p] -= before.mean[p]);
            let relative = sine.relative_change(&change);
            assert!((relative.mean[0] - 0.01).abs() < 1e-4 && (relative.mean[1] - 1.0).abs() < 0.02);
            // Whole periods: each linear term has variance 2σ²/n.
            let sigma = (2.0 * 0.01 / 24.0f64).sqrt() / 2.0;
            assert!(
                (relative.sigma(0) - sigma).abs() < 1e-9
                    && (relative.sigma(1) - sigma * 600.0 / TAU).abs() < 1e-7
            );
        }
    }
}
