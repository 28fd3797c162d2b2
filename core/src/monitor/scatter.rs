//! How much the soundings really scatter, learnt under way.

use serde::{Deserialize, Serialize};

/// No sounder is better than this, as a variance.
const LEAST_NOISE: f32 = 0.02 * 0.02;
/// The soundings that the estimates remember.
const MEMORY: f32 = 1000.0;
/// Beyond so many standard deviations a sounding is a spike or a change, and not scatter.
const OUTLYING: f32 = 3.5;
/// As a variance: what S-44 order 1a allows in shallow water. Pings that share more than this see a changed bed.
const MOST_SHARED: f32 = 0.25 * 0.25;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Scatter {
    /// The variance of a sounding, from the steps between successive ones.
    noise: f32,
    /// The variance about the prediction, over what baseline and noise account for. Errors that pings share, as
    /// heave or new ripples, show only here.
    ratio: f32,
    /// The first guesses count as this many soundings.
    count: f32,
}

impl Scatter {
    pub(super) const NEW: Self = Self { noise: 0.1 * 0.1, ratio: 1.5, count: 16.0 };

    pub(super) fn noise(&self) -> f32 {
        self.noise
    }

    /// Of one sounding about a bed of variance `bed`.
    pub(super) fn of_one(&self, bed: f32) -> f32 {
        (bed + self.noise) * self.ratio.max(1.0)
    }

    /// Of the median of five neighbours: only their noise averages out.
    pub(super) fn of_majority(&self, bed: f32) -> f32 {
        self.of_one(bed) - 0.6 * self.noise
    }

    /// The same about the last survey. A bed that has changed everywhere must not hide a shoal as scatter.
    pub(super) fn of_change(&self, bed: f32) -> f32 {
        self.of_majority(bed).min(bed + 0.4 * self.noise + MOST_SHARED)
    }

    /// Learns from a rise net of the offset and the step from the one before; true if the rise is outlying.
    ///
    /// A `lasting` rise teaches only the noise. Else the margins would grow along with a gentle bank, and never be
    /// exceeded however high it came.
    pub(super) fn learn(&mut self, rise: f32, step: Option<f32>, bed: f32, lasting: bool) -> bool {
        self.count = (self.count + 1.0).min(MEMORY);
        if let Some(step) = step {
            let square = (step * step / 2.0).min(9.0 * self.noise);
            self.noise = (self.noise + (square - self.noise) / self.count).max(LEAST_NOISE);
        }
        let outlying = rise * rise > OUTLYING * OUTLYING * self.of_one(bed);
        if !outlying && !lasting {
            self.ratio += (rise * rise / (bed + self.noise) - self.ratio) / self.count;
        }
        outlying
    }
}
