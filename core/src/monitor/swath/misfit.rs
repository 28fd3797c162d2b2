//! How much of the baseline's variance a swath really shows, learnt under way.
//!
//! The baseline's margins allow for a metre of position error and for relief within a cell. Most of that averages out
//! over a swath's cell, and a survey vessel's position is mostly better. Flat and steep ground are learnt apart, since
//! the first shows nothing of a position error.

use serde::{Deserialize, Serialize};

/// As variances of the baseline: where the classes of ground meet.
const CLASSES: [f32; 3] = [0.12 * 0.12, 0.2 * 0.2, 0.35 * 0.35];
/// However well the ground so far has fitted, this share of the variance stays.
const LEAST_SHARE: f32 = 0.03;
/// In variances: a spike or a shoal teaches no more than this.
const OUTLYING: f32 = 9.0;
/// The memory over the weight of the first guess, which is all of the variance.
const MEMORY: f32 = 200.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Misfit {
    /// For each class, the share and how many samples it rests on.
    classes: [[f32; 2]; CLASSES.len() + 1],
    memory: f32,
    most: f32,
}

impl Misfit {
    /// The first guess counts as a few pings. Ripples that the baseline lacks can be any multiple of its variance.
    pub(super) const OF_BEAMS: Self = Self::new(1000.0, f32::MAX);
    /// Here it counts as half a row. A bed that has changed everywhere must not hide a shoal as scatter.
    pub(super) const OF_CELLS: Self = Self::new(10.0, 1.0);

    const fn new(first: f32, most: f32) -> Self {
        Self { classes: [[1.0, first]; CLASSES.len() + 1], memory: MEMORY * first, most }
    }

    /// What shows of this variance.
    pub(super) fn of(&self, variance: f32) -> f32 {
        self.classes[class(variance)][0].max(LEAST_SHARE).min(self.most) * variance
    }

    /// From a sample that is `off`, with this variance of noise and this of the baseline.
    pub(super) fn learn(&mut self, off: f32, noise: f32, variance: f32) {
        if off.is_finite() {
            let square = (off * off).min(OUTLYING * (noise + self.of(variance)));
            let [share, count] = &mut self.classes[class(variance)];
            *count = (*count + 1.0).min(self.memory);
            *share += ((square - noise) / variance - *share) / *count;
        }
    }
}

fn class(variance: f32) -> usize {
    CLASSES.iter().filter(|&&edge| variance > edge).count()
}
