//! Beds and sounding patterns for the unit tests, far from the origin as real ones are.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::survey::{Azimuth, Sounding};

pub(crate) const ORIGIN: [f64; 2] = [512_000.0, 5_803_000.0];

pub(crate) fn scattered(count: usize, side: f64, seed: u64) -> Vec<[f64; 2]> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| ORIGIN.map(|origin| origin + side * random.random::<f64>())).collect()
}

pub(crate) fn lattice(columns: usize, rows: usize, step: f64) -> Vec<[f64; 2]> {
    let node = |i: usize| [ORIGIN[0] + (i % columns) as f64 * step, ORIGIN[1] + (i / columns) as f64 * step];
    (0..columns * rows).map(node).collect()
}

/// Parallel lines over a square.
pub(crate) fn tracks(degrees: f64, gap: f64, spacing: f64, side: f64) -> Vec<[f64; 2]> {
    let azimuth = Azimuth::from_degrees(degrees);
    let (along, across) = (azimuth.unit(), azimuth.left().unit());
    let steps = |step: f64| (-(side / step) as i32..=(side / step) as i32).map(move |i| f64::from(i) * step);
    steps(gap)
        .flat_map(|v| steps(spacing).map(move |u| [0, 1].map(|i| side / 2.0 + u * along[i] + v * across[i])))
        .filter(|p| p.iter().all(|part| (-1e-6..side + 1e-6).contains(part)))
        .map(|[x, y]| [ORIGIN[0] + x, ORIGIN[1] + y])
        .collect()
}

/// Soundings of `bed` with an error that they do not state.
pub(crate) fn sound(positions: &[[f64; 2]], bed: impl Fn([f64; 2]) -> f64, sigma: f64) -> Vec<Sounding> {
    let mut random = ChaCha8Rng::seed_from_u64(positions.len() as u64);
    let mut error = || sigma * random.sample::<f64, _>(StandardNormal);
    positions.iter().map(|&[x, y]| Sounding { x, y, depth: bed([x, y]) + error(), sigma: None }).collect()
}

/// Skewed, straight-crested waves of unequal height on a slope; `degrees` is across the crests.
pub(crate) fn waves(degrees: f64, length: f64) -> impl Fn([f64; 2]) -> f64 + Copy {
    let across = Azimuth::from_degrees(degrees).unit();
    move |[x, y]| {
        let (x, y) = (x - ORIGIN[0], y - ORIGIN[1]);
        let phase = TAU * (x * across[0] + y * across[1]) / length;
        25.0 + 0.004 * x - 0.002 * y + phase.sin() + 0.25 * (2.0 * phase).sin() + 0.4 * (0.63 * phase).cos()
    }
}
