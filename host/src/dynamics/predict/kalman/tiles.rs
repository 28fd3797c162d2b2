//! The filter over a lattice of any size, in overlapping tiles that fade into each other.

use std::f64::consts::PI;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::filter::{Course, Evolution, Filter, Measurement, Prior};
use crate::stats::mean;
use crate::survey::{Grid, Raster};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parameters {
    pub(crate) level_discount: f64,
    pub(crate) trend_discount: f64,
    /// The measurement noise, over what the surveys' noise and the megaripples explain.
    pub(crate) noise: f64,
    /// The first variance of the trends, over the mean square of those seen.
    pub(crate) trend: f64,
}

impl Parameters {
    /// Before any survey has been predicted: the discounts of his table 2.
    pub(super) const FIRST: Self =
        Self { level_discount: 0.93, trend_discount: 0.93, noise: 1.0, trend: 1.0 };

    pub(super) fn grid() -> Vec<Self> {
        let mut grid = Vec::new();
        for level_discount in [0.93, 0.6, 0.3] {
            for trend_discount in [0.93, 0.6] {
                for noise in [1.0, 4.0] {
                    grid.extend([1.0, 0.05].map(|trend| Self {
                        level_discount,
                        trend_discount,
                        noise,
                        trend,
                    }));
                }
            }
        }
        grid
    }
}

/// Nodes from one support point to the next; also the kernel's standard deviation (Wüst 2004, section 4.3).
const SPACING: usize = 2;
/// In standard deviations (section 2.3).
const CUT_OFF: f64 = 3.5;
/// Support points along a tile's side.
const POINTS: usize = 8;
/// Nodes along a tile's side.
pub(super) const SIDE: usize = SPACING * (POINTS - 1) + 1;
const OVERLAP: usize = 5;
/// The variance at a support point that gives the surface a variance of one.
const POINT_VARIANCE: f64 = 4.0 * PI;
/// The mean depth's first variance and its system noise, over the measurement noise (tables 1 and 2).
const MEAN_DEPTH: [f64; 2] = [50.0 / 23.0, 0.5 / 23.0];

/// For each node of a tile.
static KERNELS: LazyLock<Vec<Kernel>> = LazyLock::new(|| (0..SIDE * SIDE).map(kernel).collect());

/// The weight of each support point, in whole cache lines.
#[repr(align(64))]
struct Kernel([f64; POINTS * POINTS]);

/// One survey on the lattice.
pub(super) struct Sheet {
    /// In steps.
    pub(super) time: f64,
    pub(super) depth: Raster,
    pub(super) variance: Raster,
}

fn kernel(node: usize) -> Kernel {
    let apart = |node: usize, point: usize| node as f64 / SPACING as f64 - point as f64;
    let weights: [f64; POINTS * POINTS] = std::array::from_fn(|point| {
        let far = apart(node % SIDE, point % POINTS).hypot(apart(node / SIDE, point / POINTS));
        if far <= CUT_OFF { (-0.5 * far * far).exp() } else { 0.0 }
    });
    let sum: f64 = weights.iter().sum();
    Kernel(weights.map(|weight| weight / sum))
}

/// The course of each node from the last sheet on; `None` far from any measurement.
pub(super) fn courses(grid: &Grid, sheets: &[Sheet], parameters: &Parameters) -> Vec<Option<Course>> {
    let starts = |length: usize| (0..length.saturating_sub(OVERLAP).max(1)).step_by(SIDE - OVERLAP);
    let fade = |place: usize| ((place + 1).min(SIDE - place).min(OVERLAP + 1) as f64).powi(2);
    let mut sums = vec![(Course::default(), 0.0); grid.nodes()];
    for (top, left) in starts(grid.rows).flat_map(|top| starts(grid.columns).map(move |left| (top, left))) {
        let nodes: Vec<(usize, usize)> = (0..SIDE * SIDE)
            .map(|place| (place, left + place % SIDE, top + place / SIDE))
            .filter(|&(_, column, row)| column < grid.columns && row < grid.rows)
            .map(|(place, column, row)| (place, row * grid.columns + column))
            .collect();
        let Some(filter) = filter_tile(&nodes, sheets, parameters) else { continue };
        for (place, node) in nodes {
            let weight = fade(place % SIDE) * fade(place / SIDE);
            sums[node].0.add(weight, &filter.course(&KERNELS[place].0));
            sums[node].1 += weight;
        }
    }
    let average = |(sum, weight): (Course, f64)| {
        let mut course = Course::default();
        course.add(1.0 / weight, &sum);
        (weight > 0.0).then_some(course)
    };
    sums.into_iter().map(average).collect()
}

/// `nodes` pairs each place in the tile with its node of the lattice.
fn filter_tile(
    nodes: &[(usize, usize)],
    sheets: &[Sheet],
    parameters: &Parameters,
) -> Option<Filter<{ POINTS * POINTS }>> {
    let surveys: Vec<Vec<Measurement<_>>> = sheets
        .iter()
        .map(|sheet| {
            let measurements = nodes.iter().map(|&(place, node)| Measurement {
                weights: &KERNELS[place].0,
                depth: sheet.depth.values[node].into(),
                variance: parameters.noise * f64::from(sheet.variance.values[node]),
            });
            measurements.filter(|measured| (measured.depth + measured.variance).is_finite()).collect()
        })
        .collect();
    let noise = mean(surveys.iter().flatten().map(|measured| measured.variance))?;
    let spread = mean(surveys.iter().flatten().map(|measured| measured.depth.powi(2)))?;
    let trend = mean(nodes.iter().filter_map(|&(_, node)| squared_trend(sheets, node))).unwrap_or(0.0);
    let prior = Prior {
        level: POINT_VARIANCE * spread.max(noise),
        trend: POINT_VARIANCE * parameters.trend * trend.max(1e-3 * noise),
        mean: MEAN_DEPTH[0] * noise,
    };
    let evolution = Evolution {
        level_discount: parameters.level_discount,
        trend_discount: parameters.trend_discount,
        mean_variance: MEAN_DEPTH[1] * noise,
    };
    let mut filter = Filter::new(prior, evolution);
    let first = surveys.iter().position(|survey| !survey.is_empty())?;
    filter.update(&surveys[first]);
    for next in first + 1..sheets.len() {
        filter.advance(sheets[next].time - sheets[next - 1].time);
        filter.update(&surveys[next]);
    }
    Some(filter)
}

/// The square of the change per step from a node's first survey to its last, less what noise adds to it.
fn squared_trend(sheets: &[Sheet], node: usize) -> Option<f64> {
    let mut known = sheets.iter().filter(|sheet| sheet.depth.values[node].is_finite());
    let (first, last) = (known.next()?, known.next_back()?);
    let change = (last.depth.values[node] - first.depth.values[node]).powi(2);
    let noise = first.variance.values[node] + last.variance.values[node];
    Some(f64::from(change - noise) / (last.time - first.time).max(1.0).powi(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_ends_at_three_and_a_half_sigma() {
        // Node 7 lies 3.5 σ from the first support point, and farther from the one below that.
        let reaches = |node: usize, point: usize| KERNELS[node].0[point] > 0.0;
        assert!(reaches(7, 0) && !reaches(8, 0) && !reaches(7, POINTS));
        assert!((KERNELS[0].0[1] / KERNELS[0].0[0] - (-0.5f64).exp()).abs() < 1e-12);
    }

    #[test]
    fn tiles_leave_no_seam_in_a_smooth_change() {
        let grid = Grid { west: 0.0, north: 0.0, cell: 1.0, columns: 47, rows: 33 };
        let rate =
            |node: usize| 0.1 * (grid.position(node)[0] / 4.0).sin() * (grid.position(node)[1] / 7.0).cos();
        let sheets = [-3.0, -2.0, -0.5, 0.0].map(|time| Sheet {
            time,
            depth: Raster::from_fn(grid, |node| (time * rate(node)) as f32),
            variance: Raster::from_fn(grid, |_| 1e-4),
        });
        for (node, course) in courses(&grid, &sheets, &Parameters::FIRST).into_iter().enumerate() {
            let inner = grid.bounds().grown(-2.0).contains(grid.position(node));
            let error = course.unwrap().after(3.0).0 - 3.0 * rate(node);
            assert!(error.abs() < if inner { 0.006 } else { 0.02 }, "{node}: {error}");
        }
    }
}
