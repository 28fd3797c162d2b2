//! A node's depth a while after the new survey.

use shoalwatch_core::monitor::Verdict;

use crate::dynamics::predict::unforeseen;
use crate::survey::{Date, Raster, Z95};
use crate::vessel::chart::Area;

/// The prediction is for so many years after the new survey.
pub(in crate::vessel) const LEAD: f64 = 1.0;

#[derive(Debug, Clone, Copy)]
pub(in crate::vessel) struct Outlook {
    pub(in crate::vessel) depth: f64,
    pub(in crate::vessel) u95: f64,
}

impl Outlook {
    /// Spans the node's fitted course, and the new depth carried on as the baseline changes.
    ///
    /// The course alone would promise too much. It sets a fresh shoal aside as an outlier, since only a later survey
    /// can show that it lasts; and it draws a straight line where a sand wave is passing.
    pub(super) fn new(verdict: &Verdict, area: &Area, node: usize, surveyed: Date) -> Self {
        let onward = area.onward.get_or_init(|| onward(area, surveyed));
        let [change, mut growth] = onward.each_ref().map(|raster| f64::from(raster.values[node]));
        let ([measured, sigma], fitted) = (verdict.measured.map(f64::from), verdict.predicted.map(f64::from));
        if area.model.is_of_one_survey() {
            // A change that is seen once may be repeated, or undone.
            growth += ((measured - f64::from(area.prediction.depth.values[node])) / Z95).powi(2);
        }
        let change = if change.is_finite() { change } else { 0.0 };
        let carried = [measured + change, (sigma * sigma + growth).sqrt()];
        let [one, other] = [fitted, carried].map(|[depth, sigma]| [depth - Z95 * sigma, depth + Z95 * sigma]);
        let (shallowest, deepest) = (one[0].min(other[0]), one[1].max(other[1]));
        Self { depth: (shallowest + deepest) / 2.0, u95: (deepest - shallowest) / 2.0 }
    }
}

/// How the baseline changes in the time ahead, and the variance of that.
fn onward(area: &Area, surveyed: Date) -> [Raster; 2] {
    let (now, then) = (&area.prediction, area.model.predict(surveyed.plus_years(LEAD)));
    let growth = match area.model.is_of_one_survey() {
        true => unforeseen(&now.depth, LEAD),
        false => then.sigma.combine(&now.sigma, |then, now| (then * then - now * now).max(0.0)),
    };
    [then.depth.combine(&now.depth, |then, now| then - now), growth]
}
