//! Estimated parameters, and the depth that they imply.

use nalgebra::{SMatrix, SVector};

use crate::stats::Z95;

/// `U` parameters with their covariance. Those that were not estimated are zero in both.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate<const U: usize> {
    /// The best estimate.
    pub mean: [f64; U],
    /// Its covariance.
    pub covariance: [[f64; U]; U],
}

impl<const U: usize> Estimate<U> {
    pub(super) const ZERO: Self = Self { mean: [0.0; U], covariance: [[0.0; U]; U] };

    /// The standard deviation of one parameter.
    ///
    /// # Panics
    /// If `parameter` is not below `U`.
    pub fn sigma(&self, parameter: usize) -> f64 {
        libm::sqrt(self.covariance[parameter][parameter].max(0.0))
    }

    /// The depth where the basis functions take these values (Dorst 2009, eq. 6.6).
    ///
    /// `residual_variance` is the relief that the parameters do not describe: a margin must cover the real crest.
    pub fn depth(&self, basis: [f64; U], residual_variance: f64) -> Depth {
        let basis = SVector::<f64, U>::from(basis);
        let variance = basis.dot(&(SMatrix::<f64, U, U>::from(self.covariance) * basis));
        Depth { mean: basis.dot(&self.mean.into()), sigma: libm::sqrt(variance.max(0.0) + residual_variance) }
    }
}

/// A depth with its uncertainty.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Depth {
    /// The best estimate.
    pub mean: f64,
    /// One standard deviation.
    pub sigma: f64,
}

impl Depth {
    /// The bed is shallower than this with a chance of 2.5 % (Dorst 2009, eq. 6.7).
    pub fn shallowest_likely(&self) -> f64 {
        self.mean - Z95 * self.sigma
    }
}
