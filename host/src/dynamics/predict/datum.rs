//! What the surveys' offsets leave open about the level of the whole bed. No hindcast can show it.

use crate::dynamics::quality::Quality;
use crate::stats::mean;
use crate::survey::Z95;

/// However well chance explains a drift of the offsets, this share of its square stays in the margin.
const LEAST_REAL: f64 = 0.25;

/// The share of the last survey's offset that stays in a forecast. Three surveys cannot tell it from lasting change;
/// each further one halves that doubt.
fn credit(surveys: usize) -> f64 {
    0.5f64.powi(surveys.max(3) as i32 - 2)
}

/// What that adds to a corrected depth at a `position`, after all `surveys`.
pub(super) fn believed(quality: &Quality, surveys: usize, position: [f64; 2]) -> f64 {
    credit(surveys) * quality.taken_off(surveys - 1, position)
}

/// The variance of the datum, as a polynomial in the years since the last of the first `surveys` of `times`.
pub(super) fn variance(quality: &Quality, times: &[f64], surveys: usize) -> [f64; 3] {
    let (variance, drift) = (quality.offset_variance(), quality.drift().powi(2));
    let middle = |times: &[f64]| mean(times.iter().copied()).unwrap_or(0.0);
    let (of_all, lag) = (middle(times), times[surveys - 1] - middle(&times[..surveys]));
    let by_chance = variance / times.iter().map(|time| (time - of_all).powi(2)).sum::<f64>();
    let real_drift = (drift - by_chance).max(LEAST_REAL * drift);
    // A last survey that lies deeper as a whole is believed, and may yet be a change of datum.
    let unconfirmed = (quality.unconfirmed_deepening(surveys - 1) / Z95).powi(2);
    // Offsets show only against each other, so their mean stays in the bed.
    let kept = 1.0 / surveys as f64 + credit(surveys).powi(2) * (1.0 - 1.0 / surveys as f64);
    [variance * kept + unconfirmed + real_drift * lag * lag, 2.0 * real_drift * lag, real_drift]
}
