//! The filter, run over all surveys and ready to predict.

use super::filter::Course;
use super::frame::{Aligned, Drift, View};
use super::tiles::{self, Parameters, Sheet};
use crate::dynamics::migration::carry;
use crate::survey::{Grid, Raster};

/// The filter's bed, with its variance.
#[derive(Debug, Clone)]
pub(crate) struct Guess {
    pub(crate) depth: Raster,
    pub(crate) variance: Raster,
}

pub(crate) struct Fitted {
    /// The weighted mean of the surveys, with the variance of its own error and of the megaripples.
    lasting: Guess,
    lattice: Grid,
    courses: Vec<Option<Course>>,
    drift: Option<Drift>,
    step: f64,
}

impl Fitted {
    pub(crate) fn new(aligned: &Aligned, parameters: &Parameters) -> Self {
        let (grid, stride) = (aligned.ripples.grid, aligned.stride);
        let lattice = grid.merged(stride);
        let lasting = lasting(aligned, parameters);
        let sheet = |view: &View| {
            let mut sums = vec![[0.0f32; 3]; lattice.nodes()];
            for node in (0..grid.nodes()).filter(|&node| view.depth.values[node].is_finite()) {
                let sum =
                    &mut sums[node / grid.columns / stride * lattice.columns + node % grid.columns / stride];
                sum[0] += 1.0;
                sum[1] += view.depth.values[node] - lasting.depth.values[node];
                sum[2] += view.noise.values[node] + aligned.ripples.values[node];
            }
            Sheet {
                time: view.time,
                depth: Raster::from_fn(lattice, |node| sums[node][1] / sums[node][0]),
                variance: Raster::from_fn(lattice, |node| sums[node][2] / sums[node][0].powi(2)),
            }
        };
        let sheets: Vec<Sheet> = aligned.known.iter().map(sheet).collect();
        let courses = tiles::courses(&lattice, &sheets, parameters);
        Self { lasting, lattice, courses, drift: aligned.drift.clone(), step: aligned.step }
    }

    /// The bed some years after the last survey; unknown where waves come in that no survey has seen.
    pub(crate) fn predict(&self, years: f64) -> Guess {
        let bed = self.in_frame(years / self.step);
        let Some(Drift { base, velocity, field }) = &self.drift else { return bed };
        let carried = |raster| carry(raster, velocity.map(|speed| speed * years), field.as_ref(), years);
        Guess {
            depth: carried(&bed.depth).combine(base, |waves, base| waves + base),
            variance: carried(&bed.variance).combine(base, |variance, _| variance.abs()),
        }
    }

    pub(super) fn in_frame(&self, steps: f64) -> Guess {
        let after: Vec<(f64, f64)> = self
            .courses
            .iter()
            .map(|course| course.map_or((f64::NAN, f64::NAN), |course| course.after(steps)))
            .collect();
        let change = Raster::from_fn(self.lattice, |node| after[node].0 as f32);
        let (mut bed, grid) = (self.lasting.clone(), self.lasting.depth.grid);
        let (changes, stride) = (change.bicubic(grid), (self.lattice.cell / grid.cell).round() as usize);
        let across = Vec::from_iter((0..grid.columns).map(|column| column / stride));
        for row in 0..grid.rows {
            let after = &after[row / stride * self.lattice.columns..];
            for (node, &column) in (row * grid.columns..).zip(&across) {
                if bed.depth.values[node].is_finite() {
                    bed.depth.values[node] += changes[node];
                    bed.variance.values[node] += after[column].1 as f32;
                }
            }
        }
        bed
    }
}

/// The fine relief is forgotten as fast as the levels are.
fn lasting(aligned: &Aligned, parameters: &Parameters) -> Guess {
    let (grid, ripples) = (aligned.ripples.grid, &aligned.ripples.values);
    let mut sums = vec![[0.0; 3]; grid.nodes()];
    for view in &aligned.known {
        // Squared, since a survey's weight in the filter also falls as the trend's doubt grows.
        let memory = parameters.level_discount.powf(-2.0 * view.time).max(1e-30);
        for (node, sum) in
            sums.iter_mut().enumerate().filter(|(node, _)| view.depth.values[*node].is_finite())
        {
            let variance = f64::from(view.noise.values[node] + ripples[node]);
            let weight = memory / variance;
            sum[0] += weight;
            sum[1] += weight * f64::from(view.depth.values[node]);
            sum[2] += weight * weight * variance;
        }
    }
    Guess {
        depth: Raster::from_fn(grid, |node| (sums[node][1] / sums[node][0]) as f32),
        variance: Raster::from_fn(grid, |node| {
            (sums[node][2] / sums[node][0].powi(2)) as f32 + ripples[node]
        }),
    }
}
