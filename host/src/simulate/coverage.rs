//! The ground that a survey misses.

use super::noise::{mix, uniform};
use super::{Faults, Footprint};
use crate::survey::Bounds;

/// A hole is two swaths long, but reaches no further from its middle than this share of the site's shorter side, so
/// that it takes under 1 % of any site.
const LONGEST_GAP: f64 = 0.1;
/// A hole's width over its length: it is a sliver that a line left.
const GAP_WIDTH: f64 = 0.25;

/// What one survey leaves out of its bounds.
pub(super) struct Coverage {
    bounds: Bounds,
    /// The corner from which the missed part is measured.
    corner: [f64; 2],
    /// A place is missed if its distances from the corner, as shares of the sides and so weighted, sum to under `cut`.
    weights: [f64; 2],
    cut: f64,
    gaps: Vec<Footprint>,
}

impl Coverage {
    pub(super) fn new(faults: &Faults, bounds: Bounds, swath: f64, seed: u64) -> Self {
        let share = faults.missed * (1.0 + uniform(seed, 0) / 2.0);
        let (weights, cut) = match mix(seed, 1) % 4 {
            0 => ([1.0, 0.0], share),
            1 => ([0.0, 1.0], share),
            _ => ([1.0, 1.0], (2.0 * share).sqrt()),
        };
        let ([x, y], [width, height]) = (bounds.centre(), [bounds.width(), bounds.height()]);
        let radius = swath.min(LONGEST_GAP * width.min(height));
        let gap = |index: usize| {
            let seed = mix(mix(seed, 3), index as u64);
            let centre = [x + width / 2.0 * uniform(seed, 0), y + height / 2.0 * uniform(seed, 1)];
            Footprint::ellipse(centre, [radius, GAP_WIDTH * radius], faults.heading, 0.0)
        };
        let corner = bounds.corners()[(mix(seed, 2) % 4) as usize];
        Self { bounds, corner, weights, cut, gaps: (0..faults.gaps).map(gap).collect() }
    }

    pub(super) fn holds(&self, position: [f64; 2]) -> bool {
        let sides = [self.bounds.width(), self.bounds.height()];
        let inward =
            |axis: usize| self.weights[axis] * (position[axis] - self.corner[axis]).abs() / sides[axis];
        let missed = inward(0) + inward(1) < self.cut;
        self.bounds.contains(position) && !missed && self.gaps.iter().all(|gap| gap.weight(position) == 0.0)
    }
}
