//! From rates and detectable changes to a resurvey priority.
//!
//! # References
//! Dorst (2009), section 6.3.

use serde::{Deserialize, Serialize};

use super::rates::Rates;
use crate::dynamics::change::Found;
use crate::stats::Estimate;
use crate::survey::Date;

/// No survey plan looks further ahead.
const HORIZON_YEARS: f64 = 200.0;
/// Years: a deadline within this week keeps its time of day.
const SOON: f64 = 0.02;
/// The factor of Dorst (2009), eq. 4.7.
const PREDICTOR: f64 = 6.49e-5;

fn is_large(rate: &Estimate) -> bool {
    rate.value > rate.u95
}

/// Section 6.3.6. What could not be computed could hide anything.
fn priority(
    sldr: Option<Estimate>,
    mesr: Option<Estimate>,
    mdb_area: Option<f64>,
    mdb_line: Option<f64>,
    allowance: f64,
) -> u8 {
    let large_rate = |rate: Option<Estimate>| rate.as_ref().is_some_and(is_large);
    let large_bias = |bias: Option<f64>| bias.is_none_or(|bias| bias > allowance);
    let reasons = [large_rate(sldr), large_rate(mesr), large_bias(mdb_area), large_bias(mdb_line)];
    (1..).zip(reasons).find(|reason| reason.1).map_or(5, |reason| reason.0)
}

/// Dorst (2009), section 6.3.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Indicators {
    /// Shallowest likely depth rate.
    pub(crate) sldr: Option<Estimate>,
    /// Maximum estimated shoaling rate.
    pub(crate) mesr: Option<Estimate>,
    /// Minimal detectable biases; unknown counts as large.
    pub(crate) mdb_line: Option<f64>,
    pub(crate) mdb_area: Option<f64>,
    pub(crate) s44: f64,
    /// 1: the least depth shoals. 2: some place shoals. 3: a change of the whole area could be missed.
    /// 4: a change along a line could be missed. 5: none of these.
    pub(crate) priority: u8,
    pub(crate) resurvey_by: Option<Date>,
    /// The largest lasting rise that one node proves on its own.
    pub(crate) obstruction: Option<Estimate>,
}

impl Indicators {
    /// `s44` is the allowance at the area's depth.
    pub(crate) fn new(found: &Found, rates: &Rates, s44: f64, last_survey: Date) -> Self {
        let (&Found { mdb_line, mdb_area, .. }, &Rates { sldr, mesr, margin_growth, .. }) = (found, rates);
        let rises = [
            sldr.filter(is_large).map(|rate| rate.value),
            mesr.filter(is_large).map(|rate| rate.value + margin_growth),
        ];
        let resurvey_by =
            rises.into_iter().flatten().filter_map(|rate| deadline(last_survey, s44 / rate)).min();
        let obstructions =
            found.changes.iter().filter_map(|it| Some(it.event.filter(|_| it.obstruction)?.size));
        let obstruction = obstructions.max_by(|a, b| a.value.total_cmp(&b.value));
        Self {
            obstruction,
            sldr,
            mesr,
            mdb_line,
            mdb_area,
            s44,
            priority: priority(sldr, mesr, mdb_area, mdb_line, s44).min(obstruction.map_or(u8::MAX, |_| 2)),
            resurvey_by,
        }
    }

    /// Counts a patch that rose, and may rise at `pace`. If that is a trend, `u95` is its margin; an event is no rate.
    pub(crate) fn add_rise(&mut self, at_least_depth: bool, pace: f64, u95: Option<f64>, last_survey: Date) {
        if let Some(u95) = u95.filter(|_| !self.mesr.as_ref().is_some_and(is_large)) {
            self.mesr = Some(Estimate { value: pace, u95 });
        }
        self.priority = self.priority.min(if at_least_depth { 1 } else { 2 });
        self.resurvey_by = self.resurvey_by.into_iter().chain(deadline(last_survey, self.s44 / pace)).min();
    }
}

fn deadline(last_survey: Date, years: f64) -> Option<Date> {
    let date = (years < HORIZON_YEARS).then(|| last_survey.plus_years(years))?;
    Some(if years > SOON { date.day() } else { date })
}

/// The migration that the shape of the sand waves suggests, in metres a year (eq. 4.7).
///
/// The variances are those of the bed about a sine, and about a plane.
pub(crate) fn migration_predictor(wavelength: f64, about_sine: f64, about_plane: f64) -> f64 {
    PREDICTOR * wavelength * wavelength * about_sine / about_plane.powf(1.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn priorities_of_the_thesis() {
        // Tables 6.3, 6.5 and 6.7: SLDR and MESR with their limits, both biases, S-44, priority.
        let regions = [
            ("ST1", [0.0, 0.05], [0.0, 0.04], [0.96, 0.19], 0.67, 4),
            ("ST2", [0.0, 0.11], [0.0, 0.19], [1.92, 0.45], 0.72, 4),
            ("NH1", [-0.12, 0.15], [-0.04, 0.13], [1.19, 0.25], 0.69, 4),
            ("NH3", [0.0, 0.09], [0.0, 0.14], [1.12, 0.27], 0.67, 4),
            ("WR1", [0.02, 0.04], [0.12, 0.04], [0.59, 0.12], 0.56, 2),
            ("WIJ", [0.0, 0.03], [0.05, 0.03], [0.64, 0.12], 0.60, 2),
            ("NT1", [0.0, 0.01], [0.0, 0.01], [0.30, 0.08], 0.56, 5),
        ];
        let estimate = |[value, u95]: [f64; 2]| Some(Estimate { value, u95 });
        for (name, sldr, mesr, [line, area], s44, printed) in regions {
            assert_eq!(
                priority(estimate(sldr), estimate(mesr), Some(area), Some(line), s44),
                printed,
                "{name}"
            );
        }
        assert_eq!(priority(estimate([0.1, 0.02]), None, None, None, 0.5), 1);
        assert_eq!(priority(None, None, None, None, 0.5), 3);
    }
}
