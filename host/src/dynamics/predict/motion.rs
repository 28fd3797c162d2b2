//! Sand waves that move and grow, as a model carries them on.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::dynamics::migration::{Field, carry};
use crate::survey::{Azimuth, Raster};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Motion {
    /// The sand waves at the epoch, on a window somewhat larger than the area's.
    pub(crate) pattern: Raster,
    /// `[east, north]`, in metres a year.
    pub(crate) velocity: [f64; 2],
    /// Relative to the epoch's amplitude, a year.
    pub(crate) growth: f64,
    /// Polynomials in years: of the shift along the lines, and of the relative amplitude.
    pub(crate) shift_variance: [f64; 3],
    pub(crate) amplitude_variance: [f64; 3],
    /// Of the pattern's own error at a node.
    pub(crate) variance: f64,
}

/// How the waves depart from one pattern that moves as a whole.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Drift {
    /// Of their velocity.
    pub(super) field: Option<Field>,
    /// The rate at which they lose their present shape, a year.
    pub(super) fading: f64,
    /// The variance of the waves that were added to the pattern upstream.
    pub(super) inflow: Raster,
}

/// In years since the epoch.
pub(super) fn polynomial(terms: [f64; 3], years: f64) -> f64 {
    // Before the epoch there is no less to doubt than at it.
    terms[0].max(terms[0] + years * (terms[1] + years * terms[2]))
}

impl Motion {
    /// The sand waves after some years, and their variance.
    pub(super) fn at(
        &self,
        years: f64,
        (azimuth, wavelength): (Azimuth, f64),
        drift: Option<&Drift>,
    ) -> (Raster, Raster) {
        let shift = self.velocity.map(|speed| speed * years);
        let (field, fading) = drift.map_or((None, 0.0), |drift| (drift.field.as_ref(), drift.fading));
        let amplitude = (1.0 + self.growth * years).max(0.0) * (-fading * years.max(0.0)).exp();
        let mut waves = carry(&self.pattern, shift, field, years);
        let added = drift.map(|drift| carry(&drift.inflow, shift, field, years));
        let local = field.map(|field| [field.sigma(waves.grid), field.speed(waves.grid)]);
        let power = amplitude
            * amplitude
            * crate::stats::mean(self.pattern.known().map(|value| value * value)).unwrap_or(0.0);
        let (shift_variance, amplitude_variance) =
            (polynomial(self.shift_variance, years), polynomial(self.amplitude_variance, years));
        let ([east, north], [along_east, along_north]) = (waves.gradient(), azimuth.unit());
        // The correlation of a wave with itself, so far along.
        let kept = |distance_squared: f64| (-0.5 * distance_squared * (TAU / wavelength).powi(2)).exp();
        let (travel, all_kept) = (shift[0].hypot(shift[1]), kept(shift_variance));
        let doubt = Raster::from_fn(waves.grid, |node| {
            let [sigma, speed] = local
                .as_ref()
                .map_or([0.0; 2], |local| local.each_ref().map(|it| f64::from(it.values[node])));
            let shift_variance = shift_variance + (sigma * years).powi(2);
            let kept_if_moved = if sigma > 0.0 { kept(shift_variance) } else { all_kept };
            let (moved, in_place) = (f64::from(waves.values[node]), f64::from(self.pattern.values[node]));
            let (value, variance) = if moved.is_finite() {
                let slope = amplitude
                    * (f64::from(east.values[node]) * along_east
                        + f64::from(north.values[node]) * along_north);
                let misplaced = slope * slope * shift_variance * kept_if_moved
                    + 2.0 * power * (1.0 - kept_if_moved).powi(2);
                (amplitude * moved, self.variance + moved * moved * amplitude_variance + misplaced)
            } else if in_place.is_finite() {
                // Waves that no survey has seen come in over the edge; steep lee sides double the spread.
                let kept_in_place = kept((travel + speed * years.abs()).powi(2));
                (
                    amplitude * in_place * kept_in_place,
                    self.variance + 2.0 * power * (1.0 - kept_in_place.powi(2)),
                )
            } else {
                (0.0, 2.0 * power)
            };
            waves.values[node] = value as f32;
            variance as f32 + added.as_ref().map_or(0.0, |added| added.values[node].max(0.0))
        });
        (waves, doubt)
    }
}
