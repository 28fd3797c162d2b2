//! The slow error of the water level.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// A field with the covariance of Dorst (2009), eq. 3.26, as a sum of cosines drawn from its spectrum.
pub(super) struct Tide {
    amplitude: f64,
    /// Wave numbers along and across the track, and a phase.
    cosines: Vec<[f64; 3]>,
}

impl Tide {
    /// In metres: the water level's covariance along a track and across (Dorst 2009, eq. 3.26).
    pub(super) const DORST_RANGES: [f64; 2] = [2500.0, 50.0];
    /// Enough for their sum to be close to a normal field.
    const COSINES: usize = 48;

    pub(super) fn new(sigma: f64, ranges: [f64; 2], seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let cosine = |_| {
            let [along, across] =
                ranges.map(|range| random.sample::<f64, _>(StandardNormal) * 2f64.sqrt() / range);
            [along, across, TAU * random.random::<f64>()]
        };
        let count = if sigma > 0.0 { Self::COSINES } else { 0 };
        Self {
            amplitude: sigma * (2.0 / Self::COSINES as f64).sqrt(),
            cosines: (0..count).map(cosine).collect(),
        }
    }

    pub(super) fn at(&self, [along, across]: [f64; 2]) -> f64 {
        self.amplitude
            * self.cosines.iter().map(|[a, b, phase]| (a * along + b * across + phase).cos()).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tide_error_has_dorsts_covariance() {
        let tides: Vec<_> = (0..4000).map(|seed| Tide::new(0.1, Tide::DORST_RANGES, seed)).collect();
        for (lag, correlation) in
            [([0.0, 0.0], 1.0), ([2500.0, 0.0], 0.368), ([0.0, 50.0], 0.368), ([0.0, 200.0], 0.0)]
        {
            let covariance =
                tides.iter().map(|tide| tide.at([0.0, 0.0]) * tide.at(lag)).sum::<f64>() / 4000.0;
            assert!((covariance / 0.01 - correlation).abs() < 0.07, "{lag:?}: {covariance}");
        }
    }
}
