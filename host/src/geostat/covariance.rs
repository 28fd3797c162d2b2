//! Covariance functions of one range, with the conventions of gstat.

use super::solver::Lanes;
use crate::survey::Azimuth;

/// How correlation falls with `h`, the distance over the range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    /// exp(−h²) (Dorst 2009, eq. 2.28).
    Gaussian,
    /// exp(−h), which is also Matérn with κ = 1/2.
    Exponential,
    /// 1 − 3h/2 + h³/2 up to h = 1.
    Spherical,
    /// (1 + h) exp(−h).
    Matern32,
    /// (1 + h + h²/3) exp(−h).
    Matern52,
}

impl Shape {
    #[inline(always)]
    pub(super) fn correlation<S: pulp::Simd>(self, squared: Lanes<S>) -> Lanes<S> {
        if self == Self::Gaussian {
            return squared.decay();
        }
        let h = squared.sqrt();
        match self {
            Self::Gaussian | Self::Exponential => h.decay(),
            Self::Spherical => {
                let h = h.min(h.all(1.0));
                h * (h * h * 0.5 + -1.5) + 1.0
            }
            Self::Matern32 => (h + 1.0) * h.decay(),
            Self::Matern52 => (squared * (1.0 / 3.0) + h + 1.0) * h.decay(),
        }
    }
}

/// The covariance of the bed itself, without the errors of the soundings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Covariance {
    pub(crate) shape: Shape,
    /// The partial sill, in m².
    pub(crate) sill: f64,
    /// Along `azimuth`.
    pub(crate) range: f64,
    pub(crate) nugget: f64,
    pub(crate) azimuth: Azimuth,
    /// The range across `azimuth` over that along it.
    pub(crate) ratio: f64,
}

impl Covariance {
    /// The rows that turn an offset into ranges along and across the azimuth.
    pub(super) fn scaling(&self) -> [[f64; 2]; 2] {
        [
            self.azimuth.unit().map(|part| part / self.range),
            self.azimuth.left().unit().map(|part| part / (self.range * self.ratio)),
        ]
    }
}
