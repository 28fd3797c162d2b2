//! The volume above a template, and how far a survey's errors may have taken it from the truth.

use std::collections::BTreeMap;

use super::bed::{Bed, LEVEL, Spot};
use crate::stats::{ALPHA_95, Estimate};
use crate::survey::Z95;

/// In standard deviations: errors of the level are tried up to this size, in so many steps to either side.
const TRIED: (f64, i32) = (3.5, 140);
/// In metres: heights are gathered in classes this high, and beyond any level's error in one.
const CLASS: [f32; 2] = [0.005, 5.0];

/// How much too deep a survey reads over a whole zone.
#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    pub(super) expected: f64,
    pub(super) sigma: f64,
}

pub(super) struct Volume {
    /// As surveyed.
    pub(super) value: f64,
    /// For each class of heights without noise: its area, and its volume above the template.
    classes: Vec<[f64; 2]>,
    /// At 95 %: from noise and interpolation, and from what only older surveys show, which may be gone.
    scatter: f64,
}

/// Above the template lowered by so many metres.
pub(super) fn above<'a>(spots: impl Iterator<Item = &'a Spot>, lowered: f64, area: f64) -> f64 {
    let heights = spots.map(|spot| f64::from(spot.height) + lowered);
    heights.filter(|&height| height > LEVEL.into()).fold(0.0, |sum, height| sum + height) * area
}

impl Volume {
    /// Cells within a `gap` err alike.
    pub(super) fn new(bed: &Bed, gap: Option<f64>) -> Self {
        let mut classes = BTreeMap::<i32, [f64; 2]>::new();
        for spot in bed.spots.iter().filter(|spot| spot.calm > -CLASS[1]) {
            let [area, volume] =
                classes.entry((spot.calm.min(CLASS[1]) / CLASS[0]).floor() as i32).or_default();
            (*area, *volume) = (*area + bed.area(), *volume + bed.area() * f64::from(spot.calm));
        }
        let doubtful = bed.spots.iter().filter(|spot| spot.height + spot.sigma > 0.0);
        let (count, variance) =
            doubtful.fold((0.0, 0.0), |sum, spot| (sum.0 + 1.0, sum.1 + f64::from(spot.sigma).powi(2)));
        let alike = (gap.unwrap_or(0.0).max(bed.cell) / bed.grid.cell).powi(2).min(count);
        let older = bed.spots.iter().filter(|spot| usize::from(spot.survey) < bed.latest);
        Self {
            value: above(bed.spots.iter(), 0.0, bed.area()),
            classes: classes.into_values().collect(),
            scatter: (Z95 * (variance * alike).sqrt() * bed.area()).hypot(above(older, 0.0, bed.area())),
        }
    }

    /// The interval is not the level's error times the shoal's area: a bed just under the template adds to it, and
    /// noise only ever adds.
    pub(super) fn estimate(&self, level: Level) -> Estimate {
        let tried = |step: i32| {
            let deviate = TRIED.0 * f64::from(step) / f64::from(TRIED.1);
            let error = level.expected + deviate * level.sigma;
            let truth: f64 = self.classes.iter().map(|[area, volume]| (volume + area * error).max(0.0)).sum();
            ((truth - self.value).abs(), (-deviate * deviate / 2.0).exp())
        };
        let mut misses = Vec::from_iter((-TRIED.1..=TRIED.1).map(tried));
        misses.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut left = ALPHA_95 * misses.iter().map(|miss| miss.1).sum::<f64>();
        let passes = |miss: &&(f64, f64)| {
            left -= miss.1;
            left < 0.0
        };
        Estimate {
            value: self.value,
            u95: misses.iter().find(passes).map_or(0.0, |miss| miss.0).hypot(self.scatter),
        }
    }
}
