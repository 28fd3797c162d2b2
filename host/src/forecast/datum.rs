//! What the surveys' offsets leave open about the level of the whole bed. No hindcast can show it.

use crate::dynamics::method::Study;
use crate::stats::mean;
use crate::survey::{Date, Z95};

/// However well chance explains a drift of the offsets, this share of its square stays in the margin.
const LEAST_REAL: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub(super) struct Datum {
    /// Offsets show only against each other, so their mean stays in the bed.
    mean_variance: f64,
    /// The square of the trend in the offsets that were taken off, and the part of it that may be real.
    drift: f64,
    real_drift: f64,
    middle: Date,
}

impl Datum {
    pub(super) fn new(study: &Study, surveys: usize) -> Self {
        let (dates, variance, drift) =
            (&study.plan.dates, study.quality.offset_variance(), study.quality.drift().powi(2));
        let middle = |dates: &[Date]| {
            dates[0].plus_years(mean(dates.iter().map(|date| date.years_since(dates[0]))).unwrap_or(0.0))
        };
        let of_all = middle(dates);
        let by_chance = variance / dates.iter().map(|date| date.years_since(of_all).powi(2)).sum::<f64>();
        // A last survey that lies deeper as a whole is believed, and may yet be a change of datum.
        let unconfirmed = study.quality.unconfirmed_deepening(surveys - 1);
        Self {
            mean_variance: variance / surveys as f64 + (unconfirmed / Z95).powi(2),
            drift,
            real_drift: (drift - by_chance).max(LEAST_REAL * drift),
            middle: middle(&dates[..surveys]),
        }
    }

    pub(super) fn variance(&self, date: Date) -> f64 {
        self.mean_variance + self.real_drift * date.years_since(self.middle).powi(2)
    }

    /// What the deformation analysis has put into its own variances for the same.
    pub(super) fn variance_in_analysis(&self, date: Date) -> f64 {
        self.mean_variance + self.drift * date.years_since(self.middle).powi(2)
    }
}
