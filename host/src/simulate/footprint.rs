//! Where on the bed something is.

use super::noise::turned;
use crate::geostat::ease;
use crate::survey::Azimuth;

/// An ellipse with a soft edge.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Footprint {
    pub(crate) centre: [f64; 2],
    /// Along and across `azimuth`, to where the weight is 0, or one sigma. An infinite one makes a bank or a channel.
    pub(crate) radii: [f64; 2],
    pub(crate) azimuth: Azimuth,
    pub(crate) edge: Edge,
}

/// How the weight falls from the middle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Edge {
    /// It is 1 within the share `flat` of the radii, which is below 1.
    Eased {
        flat: f64,
    },
    Gaussian,
}

impl Footprint {
    /// Has its full weight within the share `flat` of the radii.
    pub(crate) fn ellipse(centre: [f64; 2], radii: [f64; 2], azimuth: Azimuth, flat: f64) -> Self {
        Self { centre, radii, azimuth, edge: Edge::Eased { flat } }
    }

    /// A round heap, of weight exp(−r² / 2σ²).
    pub(crate) fn gaussian(centre: [f64; 2], sigma: f64) -> Self {
        Self { edge: Edge::Gaussian, ..Self::round(centre, sigma) }
    }

    /// Has its full weight out to half the radius, and half of it at three quarters.
    pub(crate) fn round(centre: [f64; 2], radius: f64) -> Self {
        Self::ellipse(centre, [radius; 2], Azimuth::from_degrees(90.0), 0.5)
    }

    /// An endless strip that runs along `azimuth`.
    pub(crate) fn strip(centre: [f64; 2], azimuth: Azimuth, half_width: f64) -> Self {
        Self::ellipse(centre, [f64::INFINITY, half_width], azimuth, 0.5)
    }

    /// From 0 outside to 1 in the middle.
    pub(crate) fn weight(&self, [x, y]: [f64; 2]) -> f64 {
        let [along, across] = turned([x - self.centre[0], y - self.centre[1]], self.azimuth.unit());
        let distance = ((along / self.radii[0]).powi(2) + (across / self.radii[1]).powi(2)).sqrt();
        match self.edge {
            Edge::Eased { flat } => ease((1.0 - distance) / (1.0 - flat)),
            Edge::Gaussian => (-distance * distance / 2.0).exp(),
        }
    }
}
