//! The beams within a small range of angles: how noisy they are, and the cell of ground that they are sounding.

use serde::{Deserialize, Serialize};

use crate::monitor::Sounding;
use crate::monitor::tile::Bed;

/// The tracker finds a cell's neighbours in the row before only if it can hold a whole row. They reach to 73°.
pub(super) const STRIPS: usize = 44;
/// A strip's width below the sonar, over the sonar's height; and how it widens, as footprints do: by 1.8 at 60°.
const WIDTH: f32 = 0.1;
const WIDENING: f32 = 0.15;
/// As variances: the first guess of a beam's noise, and the least.
const NOISE: [f32; 2] = [0.1 * 0.1, 0.02 * 0.02];
/// The share of beams that are spikes: the first guess, and the least.
const SPIKES: [f32; 2] = [0.005, 0.001];
/// In beams: what the first guess of the noise counts for; and the memory, which holds some twenty spikes.
const MEMORY: [u16; 2] = [8, 4000];
/// In beams: the memory of the spikes that are a school of fish, and how many of those may be chance.
const SCHOOL: [f32; 2] = [40.0, 1.5];
/// In variances: a spike teaches the noise no more than this, and stands so far above both its neighbours.
const OUTLYING: f32 = 12.0;
/// The background follows a cell by half, and upwards by at most so many metres: an object must not become its own.
const CLIMB: f32 = 0.15;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Strip {
    /// A beam's variance.
    noise: f32,
    spikes: f32,
    /// The number of spikes of late.
    fish: f32,
    /// The rise of the ground just passed, less the tilt; NaN where that is not known.
    background: f32,
    /// Of the cell's beams: rise, how much deeper the last survey was than predicted, and the variances of both.
    sums: [f32; 4],
    /// The least depth that a neighbour bears out, where it is, and the prediction there.
    least: f32,
    position: [i32; 2],
    expected: f32,
    learnt: u16,
    count: u16,
    moving: bool,
    /// Whether beams have stood out together: in the last ping that met it, and in this one if that has.
    stood_out: (bool, Option<bool>),
}

/// A strip's beams over a few pings.
pub(super) struct Cell {
    pub(super) least: Sounding,
    /// The depth there by the cell's mean rise, less the tilt.
    pub(super) level: f32,
    /// The variance of that mean, from the beams' noise.
    pub(super) noise: f32,
    pub(super) bed: Option<Bed>,
}

/// Of the strip at this tangent of the beam angle.
pub(super) fn index(tangent: f32) -> usize {
    ((tangent / (1.0 + WIDENING * tangent.abs()) / WIDTH + (STRIPS / 2) as f32) as usize).min(STRIPS - 1)
}

/// Of a strip's middle.
pub(super) fn tangent(index: usize) -> f32 {
    let even = (index as f32 + 0.5 - (STRIPS / 2) as f32) * WIDTH;
    even / (1.0 - WIDENING * even.abs())
}

impl Strip {
    pub(super) const NEW: Self = Self {
        noise: NOISE[0],
        spikes: SPIKES[0],
        fish: 0.0,
        background: f32::NAN,
        sums: [0.0; 4],
        least: f32::NAN,
        position: [0; 2],
        expected: f32::NAN,
        learnt: MEMORY[0],
        count: 0,
        moving: false,
        stood_out: (false, None),
    };

    pub(super) fn noise(&self) -> f32 {
        self.noise
    }

    pub(super) fn spikes(&self) -> f32 {
        self.spikes.max(SPIKES[1]).max((self.fish - SCHOOL[1]) / SCHOOL[0])
    }

    pub(super) fn background(&self) -> f32 {
        self.background
    }

    /// From the heights of three successive beams, whose second difference is free of slope. Gives the height of the
    /// middle one if it is a spike.
    pub(super) fn learn(&mut self, [first, middle, last]: [f32; 3], threshold: f32) -> Option<f32> {
        let bend = first - 2.0 * middle + last;
        if !bend.is_finite() {
            return None;
        }
        self.learnt = self.learnt.saturating_add(1).min(MEMORY[1]);
        let height = middle - first.max(last);
        let spike = height > threshold && height * height > OUTLYING * self.noise;
        let square = (bend * bend / 6.0).min(OUTLYING * self.noise);
        self.noise = (self.noise + (square - self.noise) / f32::from(self.learnt)).max(NOISE[1]);
        self.spikes += (f32::from(spike) - self.spikes) / f32::from(MEMORY[1]);
        self.fish += f32::from(spike) - self.fish / SCHOOL[0];
        spike.then_some(height)
    }

    /// Whether a beam is of the bed. Beams that stand out together in one ping alone are bubbles.
    pub(super) fn admits(&mut self, stands_out: bool) -> bool {
        *self.stood_out.1.get_or_insert_default() |= stands_out;
        !stands_out || self.stood_out.0
    }

    pub(super) fn end_ping(&mut self) {
        self.stood_out.0 = self.stood_out.1.take().unwrap_or(self.stood_out.0);
    }

    /// `borne_out` has the depth that a neighbour bears out, or a greater one.
    pub(super) fn add(&mut self, borne_out: Sounding, rise: f32, bed: &Bed) {
        if self.count == u16::MAX {
            return;
        }
        if self.count == 0 || borne_out.depth < self.least {
            (self.least, self.position, self.expected) = (borne_out.depth, borne_out.position, bed.expected);
        }
        let terms = [rise, bed.last - bed.expected, bed.variance, bed.last_variance];
        self.sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        self.count += 1;
        self.moving |= bed.moving;
    }

    pub(super) fn add_uncovered(&mut self, sounding: Sounding) {
        if self.count == 0 {
            (self.least, self.position) = (sounding.depth, sounding.position);
        }
    }

    /// The cell's mean so far.
    pub(super) fn rise(&self) -> Option<f32> {
        (self.count > 0).then(|| self.sums[0] / f32::from(self.count))
    }

    /// Gives the cell, if it has beams, and begins the next. `tilt` is what roll and refraction add to its rise.
    pub(super) fn end_cell(&mut self, time: i64, tilt: f32) -> Option<Cell> {
        let count = f32::from(self.count);
        let [rise, deeper, variance, last_variance] = self.sums.map(|sum| sum / count);
        let (expected, moving) = (self.expected, self.moving);
        let cell = (!self.least.is_nan()).then(|| Cell {
            least: Sounding { time, position: self.position, depth: self.least.min(expected - rise) },
            level: expected - rise + tilt,
            noise: self.noise / count,
            bed: (self.count > 0).then_some(Bed {
                expected,
                last: expected + deeper,
                variance,
                last_variance,
                moving,
            }),
        });
        if self.count > 0 {
            let step = (rise - tilt - self.background) / 2.0;
            self.background = if step.is_nan() { rise - tilt } else { self.background + step.min(CLIMB) };
        }
        (self.sums, self.least, self.count, self.moving) = ([0.0; 4], f32::NAN, 0, false);
        cell
    }

    /// The next beams are of other ground.
    pub(super) fn leave(&mut self) {
        self.background = f32::NAN;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_strip_holds_its_own_middle_and_the_outermost_all_beyond() {
        assert!((0..STRIPS).all(|strip| index(tangent(strip)) == strip));
        assert_eq!([-1e9, -0.01, 0.01, 1e9].map(index), [0, STRIPS / 2 - 1, STRIPS / 2, STRIPS - 1]);
    }
}
