//! Two filters on a window of three by three cells: its plain mean, and that less the error which the ring around it
//! predicts by kriging. The second is the matched filter for a small shoal among stripes and tide errors.

use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};

use super::covariance::{Covariance, Footprint};
use super::level::{Level, Place};
use crate::stats::{SAMPLE, median, spread};
use crate::survey::WATER_LEVEL_SIGMA;

/// In cells. A shoal that fills the window has faded there.
pub(super) const RING: i32 = 3;
const SIDE: i32 = 2 * RING + 1;

pub(super) const PLAIN: usize = 0;
pub(super) const CONTRAST: usize = 1;

/// A filtered depth and its variance; NaN where the survey has none.
pub(super) type Filtered = [f32; 2];

/// The weights of one filter for one pattern of known cells, and the variance of its correlated part.
struct Weights {
    of_slot: Vec<f32>,
    variance: f32,
}

pub(super) struct Filters<'a> {
    level: &'a Level,
    covariance: &'a Covariance,
    /// The white variance of a usual cell.
    white: f64,
    /// The covariance of two cells, by the slots that they lie apart.
    apart: DMatrix<f64>,
    /// By which slots are known.
    known: HashMap<u64, [Weights; 2]>,
}

fn offset(slot: usize) -> Place {
    [slot as i32 / SIDE - RING, slot as i32 % SIDE - RING]
}

fn reach([down, right]: Place) -> i32 {
    down.abs().max(right.abs())
}

impl<'a> Filters<'a> {
    pub(super) fn new(level: &'a Level, covariance: &'a Covariance) -> Self {
        let usual = median(spread(&level.sums, SAMPLE).map(|sums| f64::from(sums[1]).recip())).unwrap_or(0.0);
        let cell = |slot: usize| Footprint::of_cell(offset(slot), level.height);
        let slots = (SIDE * SIDE) as usize;
        let apart = DMatrix::from_fn(slots, slots, |a, b| covariance.between(&cell(a), &cell(b)));
        Self { level, covariance, white: covariance.white * usual, apart, known: HashMap::new() }
    }

    /// Both filters at a cell, for each survey.
    pub(super) fn at(&mut self, cell: usize, filtered: &mut [[Filtered; 2]]) {
        let (level, middle, share) = (self.level, self.level.places[cell], self.covariance.white as f32);
        // All surveys get the same cells, so that the depths which they are counted from cancel.
        let has_all = |other: usize| {
            level.cell(cell).iter().zip(level.cell(other)).all(|(own, other)| own[1] == 0.0 || other[1] > 0.0)
        };
        let slot = |cell: usize| {
            let apart = [0, 1].map(|axis| level.places[cell][axis] - middle[axis]);
            (reach(apart) != RING - 1 && has_all(cell))
                .then(|| (((apart[0] + RING) * SIDE + apart[1] + RING) as usize, level.cell(cell)))
        };
        let cells: heapless::Vec<_, { (SIDE * SIDE) as usize }> =
            level.around(middle, RING).filter_map(slot).collect();
        let pattern = cells.iter().fold(0, |pattern, (slot, _)| pattern | 1 << slot);
        let weights = self.known.entry(pattern).or_insert_with(|| weights(pattern, &self.apart, self.white));
        filtered.fill([[0.0; 2]; 2]);
        for (slot, sums) in cells {
            let weights = weights.each_ref().map(|it| it.of_slot[slot]);
            for (filtered, &[sum, weight]) in filtered.iter_mut().zip(sums) {
                let (mean, variance) = (sum / weight, share / weight);
                for (filtered, weight) in filtered.iter_mut().zip(weights) {
                    *filtered = [filtered[0] + weight * mean, filtered[1] + weight * weight * variance];
                }
            }
        }
        // Where nodes are less sure than usual, as on a steep bed beside a track, so is what they share.
        let usual =
            self.white as f32 * weights[PLAIN].of_slot.iter().map(|weight| weight * weight).sum::<f32>();
        for filtered in filtered {
            let worse = (filtered[PLAIN][1] / usual).max(1.0);
            filtered
                .iter_mut()
                .zip(&*weights)
                .for_each(|(filtered, weights)| filtered[1] += worse * weights.variance);
        }
    }
}

fn weights(pattern: u64, apart: &DMatrix<f64>, white: f64) -> [Weights; 2] {
    let known = |slot: usize| pattern >> slot & 1 == 1;
    // Binomial weights, which are close to a Gaussian's.
    let binomial = |slot: usize| offset(slot).iter().map(|apart| (2 - apart.abs()).max(0)).product::<i32>();
    let mut window =
        DVector::from_fn(apart.nrows(), |slot, _| if known(slot) { f64::from(binomial(slot)) } else { 0.0 });
    window /= window.sum();
    let ring: Vec<usize> =
        (0..apart.nrows()).filter(|&slot| known(slot) && reach(offset(slot)) == RING).collect();
    // An error that is common to all of it leaves the contrast alone.
    let (common, with_window) = (WATER_LEVEL_SIGMA.powi(2), apart * &window);
    let among = DMatrix::from_fn(ring.len(), ring.len(), |a, b| {
        apart[(ring[a], ring[b])] + common + if a == b { white } else { 0.0 }
    });
    let kriged = among
        .cholesky()
        .map(|among| among.solve(&DVector::from_fn(ring.len(), |a, _| with_window[ring[a]] + common)));
    let mut contrast = window.clone();
    ring.iter().zip(kriged.iter().flatten()).for_each(|(&slot, weight)| contrast[slot] = -weight);
    // Where part of the ring is missing the rest is extrapolated, which leans harder on the fitted covariance.
    let caution = f64::from(8 * RING) / (ring.len() as f64).max(f64::from(4 * RING));
    [(window, 0.0), (contrast, common)].map(|(weights, common)| Weights {
        variance: (caution * weights.dot(&(apart * &weights)) + common * weights.sum().powi(2)) as f32,
        of_slot: weights.iter().map(|&weight| weight as f32).collect(),
    })
}
