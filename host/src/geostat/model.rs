//! All that the default kriging assumes of a bed.

use super::fit::Fit;
use super::nested::{Nested, Stretch};
use super::solver::Law;
use super::{Covariance, Cover, Drift, Sampling};
use crate::survey::{Azimuth, Sounding};
use crate::{Error, Result};

/// The covariance, anisotropy, drift and noise of one survey. It serves for other surveys of that place too.
#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub(super) sampling: Sampling,
    pub(super) structure: Structure,
    pub(super) stretch: Stretch,
    pub(crate) drift: Drift,
    pub(super) noise_sigma: f64,
/// The part of the estimated noise that may be bed after all. It is added to each node's variance.
pub(super) doubt: f64,
}

#[derive(Debug, Clone)]
pub(super) enum Structure {
    Given(Covariance),
    Fitted(Nested),
}

impl Model {
    /// Fits the model, and the noise of those soundings that state none.
    ///
    /// # Errors
    /// If there are no soundings.
    pub(crate) fn fit(soundings: &[Sounding]) -> Result<Self> {
        let mut soundings = usable(soundings);
        if soundings.is_empty() {
            return Err(Error::input("there are no soundings to fit a covariance to"));
        }
        let unstated: Vec<_> =
            soundings.iter().filter(|sounding| sounding.sigma.is_none()).copied().collect();
        if unstated.is_empty() || unstated.len() == soundings.len() {
            return Ok(Fit::new(&soundings).model());
        }
        let Model { noise_sigma, doubt, .. } = Fit::new(&unstated).model();
        for sounding in &mut soundings {
            sounding.sigma.get_or_insert(noise_sigma as f32);
        }
        Ok(Self { noise_sigma, doubt, ..Fit::new(&soundings).model() })
    }

    /// Ordinary kriging with a known covariance. A sounding that states no sigma is taken as exact.
    pub(crate) fn given(covariance: Covariance, sampling: Sampling) -> Self {
        let structure = Structure::Given(covariance);
        Self { sampling, structure, stretch: covariance.stretch(), drift: Drift::Level, noise_sigma: 0.0, doubt: 0.0 }
    }

    pub(super) fn law(&self) -> Law<'_> {
        match &self.structure {
            Structure::Given(covariance) => Law::Single(covariance),
            Structure::Fitted(nested) => Law::Nested(nested),
        }
    }

    pub(super) fn nugget(&self) -> f64 {
        match &self.structure {
            Structure::Given(covariance) => covariance.nugget,
            Structure::Fitted(nested) => nested.nugget,
        }
    }

    /// The azimuth of the crests, and how many times longer the range is along them than across.
    pub(crate) fn anisotropy(&self) -> (Azimuth, f64) {
        let tensor = self.stretch.tensor(1.0);
        (tensor.azimuth(), tensor.axes()[0].powi(2))
    }

    /// One sigma of a sounding that states none: as estimated, or else the typical stated one.
    pub(crate) fn noise_sigma(&self) -> f64 {
        self.noise_sigma
    }

    pub(crate) fn sampling(&self) -> Sampling {
        self.sampling
    }
}

/// How far from a node soundings are used, where they are as dense as usual.
pub(super) fn reach(sampling: &Sampling) -> f64 {
    match sampling.cover {
        Cover::Full => 8.0 * sampling.spacing,
        Cover::Tracks { gap, .. } => (2.7 * gap).max(8.0 * sampling.spacing),
        Cover::SingleTrack { .. } => 200.0 * sampling.spacing,
    }
}

/// The soundings without any that hold an infinity or a NaN.
pub(super) fn usable(soundings: &[Sounding]) -> Vec<Sounding> {
    let finite = |s: &&Sounding| (s.x + s.y + s.depth).is_finite() && s.sigma.is_none_or(f32::is_finite);
    soundings.iter().filter(finite).copied().collect()
}
