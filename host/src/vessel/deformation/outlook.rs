//! A node's depth a while after the new survey.

use shoalwatch_core::monitor::Verdict;

use crate::survey::{Date, Z95};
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
        let later = area.later.get_or_init(|| area.model.predict(surveyed.plus_years(LEAD)));
        let [[now, sigma_now], [then, sigma_then]] = [&area.prediction, later]
            .map(|bed| [bed.depth.values[node], bed.sigma.values[node]].map(f64::from));
        let ([measured, sigma], fitted) = (verdict.measured.map(f64::from), verdict.predicted.map(f64::from));
        let growth = (sigma_then.powi(2) - sigma_now.powi(2)).max(0.0);
        let change = Some(then - now).filter(|change| change.is_finite()).unwrap_or(0.0);
        let carried = [measured + change, (sigma * sigma + growth).sqrt()];
        let [one, other] = [fitted, carried].map(|[depth, sigma]| [depth - Z95 * sigma, depth + Z95 * sigma]);
        let (shallowest, deepest) = (one[0].min(other[0]), one[1].max(other[1]));
        Self { depth: (shallowest + deepest) / 2.0, u95: (deepest - shallowest) / 2.0 }
    }
}
