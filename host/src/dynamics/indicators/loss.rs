//! When a bed rises through the depth that it is to be kept at.

use serde::{Deserialize, Serialize};

use crate::dynamics::predict::AreaModel;
use crate::survey::Date;

/// A series speaks for so many times its own span, and for so many years, at most.
const HORIZON: [f64; 2] = [20.0, 30.0];
/// The first moment as a share of the horizon, and the factor from each to the next.
const STEPS: [f64; 2] = [5e-4, 1.25];
/// Moments to a passing sand wave, and the most that waves may ask for.
const WITH_WAVES: [f64; 2] = [12.0, 100.0];

/// `None` is not within [`Loss::horizon`]. What has already happened has the date of the last survey.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Loss {
    /// When the least depth is expected to reach the limit.
    pub(crate) expected: Option<Date>,
    /// When the chance of that passes 2.5 %, or the bed is no longer known.
    pub(crate) earliest: Option<Date>,
}

impl Loss {
    /// How many years are looked ahead from a series that spans so many.
    pub(crate) fn horizon(span: f64) -> f64 {
        (HORIZON[0] * span).min(HORIZON[1])
    }

    /// For each of several parts of an area, given as nodes with their limits.
    pub(crate) fn of(model: &AreaModel, span: f64, parts: &[Vec<(usize, f32)>]) -> Vec<Self> {
        let horizon = Self::horizon(span);
        let longest = (1.0 / (WITH_WAVES[0] * model.pace())).max(horizon / WITH_WAVES[1]);
        let next = |&years: &f64| {
            let step = (years * (STEPS[1] - 1.0)).max(STEPS[0] * horizon).min(longest);
            (years < horizon).then(|| (years + step).min(horizon))
        };
        // The last moment's years, and each part's expected and likely clearance then.
        let (mut before, mut clear) = (0.0, vec![[0.0f32; 2]; parts.len()]);
        let mut dates = vec![[None; 2]; parts.len()];
        for years in std::iter::successors(Some(0.0), next) {
            if parts.iter().zip(&dates).all(|(part, [expected, _])| part.is_empty() || expected.is_some()) {
                break;
            }
            let bed = model.likely(model.epoch.plus_years(years));
            for (index, part) in parts.iter().enumerate() {
                let mut now = [f32::INFINITY; 2];
                for &(node, limit) in part.iter().filter(|(node, _)| model.nodes[*node].level.is_finite()) {
                    let likely = bed.shallowest.values[node] - limit;
                    now[0] = now[0].min(bed.depth.values[node] - limit);
                    now[1] = now[1].min(if likely.is_nan() { f32::NEG_INFINITY } else { likely });
                }
                for which in (0..2).filter(|&which| now[which] < 0.0) {
                    let share = f64::from(clear[index][which] / (clear[index][which] - now[which]));
                    let at = before + (years - before) * if share.is_nan() { 0.0 } else { share };
                    dates[index][which].get_or_insert(model.epoch.plus_years(at));
                }
                clear[index] = now;
            }
            before = years;
        }
        dates.into_iter().map(|[expected, earliest]| Self { expected, earliest }).collect()
    }

    /// Of two parts together.
    pub(crate) fn sooner(self, other: Self) -> Self {
        let first = |a: Option<Date>, b: Option<Date>| a.into_iter().chain(b).min();
        Self {
            expected: first(self.expected, other.expected),
            earliest: first(self.earliest, other.earliest),
        }
    }
}
