//! All that the default kriging assumes of a bed.

use super::fit::Fit;
use super::nested::{Nested, Stretch};
use super::{Cover, Drift, Sampling};
use crate::survey::Sounding;
use crate::{Error, Result};

/// The covariance, anisotropy, drift and noise of one survey. It serves for other surveys of that place too.
#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub(super) sampling: Sampling,
    pub(super) covariance: Nested,
    pub(super) stretch: Stretch,
    pub(super) drift: Drift,
    pub(super) noise_sigma: f64,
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
        let noise_sigma = Fit::new(&unstated).model().noise_sigma;
        for sounding in &mut soundings {
            sounding.sigma.get_or_insert(noise_sigma as f32);
        }
        Ok(Self { noise_sigma, ..Fit::new(&soundings).model() })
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
