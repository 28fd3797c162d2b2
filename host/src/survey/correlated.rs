//! The errors that a survey's neighbouring depths share, as they were measured on quiet ground.

use serde::{Deserialize, Serialize};

/// A sum of Gaussian covariances: each one's variance, and its range in metres along the tracks and across them.
/// A variance may be negative, where a band is one Gaussian less another. Baselines store it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Correlated(pub(crate) Vec<(f64, [f64; 2])>);

impl Correlated {
    /// Of one depth.
    pub(crate) fn variance(&self) -> f64 {
        self.at(0.0)[0].max(0.0)
    }

    /// Of two depths that lie so many metres apart along the tracks, and across them.
    pub(crate) fn at(&self, lag: f64) -> [f64; 2] {
        [0, 1].map(|axis| {
            self.0.iter().map(|(variance, range)| variance * (-0.5 * (lag / range[axis]).powi(2)).exp()).sum()
        })
    }
}
