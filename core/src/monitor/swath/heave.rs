//! The error that a whole row of cells shares for a moment: heave that the motion sensor has missed.
//!
//! A shoal of a few cells is judged without it. A row that stands higher than the vessel has been seen to heave is left
//! as it is, and so is a bank from edge to edge.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use super::strip::STRIPS;

/// In rows: what is slower than the first is the bed or the tide, and the second is the memory.
const ROWS: [f32; 2] = [10.0, 200.0];
/// In standard deviations of the quick part, which is about 0.7 of a swell's whole.
const MOST: f32 = 6.0;
/// As variances of that part: the first guess, the least and the most.
const VARIANCE: [f32; 3] = [0.04 * 0.04, 0.01 * 0.01, 0.1 * 0.1];
/// In variances: the edge of a bank teaches no more than this.
const OUTLYING: f32 = 9.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Heave {
    slow: f32,
    variance: f32,
    rows: f32,
}

impl Heave {
    pub(super) const NEW: Self = Self { slow: 0.0, variance: VARIANCE[0], rows: ROWS[0] };

    /// From each cell's rise over the offset: what three in four of them share, and how much of that is heave.
    pub(super) fn learn(&mut self, rises: impl Iterator<Item = f32>) -> [f32; 2] {
        let rises: Vec<f32, STRIPS> = rises.take(STRIPS).collect();
        let shared = |sign: f32| {
            let reached = |rise: &f32| {
                4 * rises.iter().filter(|&other| sign * other >= *rise).count() >= 3 * rises.len()
            };
            rises.iter().map(|rise| sign * rise).filter(reached).fold(0.0, f32::max)
        };
        let shared = shared(1.0) - shared(-1.0);
        let quick = shared - self.slow;
        if !quick.is_finite() || rises.is_empty() {
            return [0.0; 2];
        }
        self.slow += quick / ROWS[0];
        self.rows = (self.rows + 1.0).min(ROWS[1]);
        self.variance += ((quick * quick).min(OUTLYING * self.variance) - self.variance) / self.rows;
        self.variance = self.variance.clamp(VARIANCE[1], VARIANCE[2]);
        [shared, if shared * shared < MOST * MOST * self.variance { shared } else { 0.0 }]
    }
}
