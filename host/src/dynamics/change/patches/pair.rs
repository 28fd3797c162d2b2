//! The errors of the difference of two surveys, as the quiet ground shows them.

use std::f64::consts::SQRT_2;

use nalgebra::Vector5;

use super::background::{Background, MOST_MEANS};
use super::covariance::{self, Check};
use super::found::Patches;
use super::level::{Level, Place};
use crate::dynamics::quality::usual_errors;
use crate::survey::Z95;

/// Two surveys' patches, with the error under them.
pub(crate) struct Pair {
    pub(crate) patches: Patches,
    background: Option<Background>,
    /// Of each cell, as shoaling.
    errors: Vec<f32>,
    /// For each size of piece: of the covariance, and of the kriging.
    checks: [Vec<Check>; 2],
}

impl Pair {
    /// `rest` is the quiet ground's mean shoaling, if that is the surveys' error. The patches are then sized net of it.
    pub(crate) fn new(patches: Patches, rest: Option<f64>) -> Self {
        let (level, covariance) = (&patches.summary.level, &patches.covariance);
        let quiet = level.pyramid(|cell| patches.quiet[cell], covariance::FEWEST_CELLS);
        let others = Vec::from_iter((0..level.places.len()).filter(|&cell| !patches.quiet[cell]));
        let covariates = |place| covariates(&patches, place);
        // Where little ground is quiet, it holds the patches' skirts, and kriging would carry those on under them.
        let background = rest
            .filter(|_| (1..level.places.len() / 2).contains(&others.len()))
            .and_then(|_| Background::new(&quiet, covariance, &covariates));
        let mut errors = vec![rest.unwrap_or(0.0) as f32; level.places.len()];
        if let Some(background) = &background {
            let places = Vec::from_iter(others.iter().map(|&cell| level.places[cell]));
            for (&cell, error) in others.iter().zip(background.at(covariance, &covariates, &places)) {
                errors[cell] = (SQRT_2 * error) as f32;
            }
        }
        let kriged = |level: &Level| Some(background.as_ref()?.check(level.height));
        let checks = [
            quiet.iter().map(|level| covariance.check(&quiet[0], level)).collect(),
            quiet.iter().filter_map(kriged).collect(),
        ];
        let patches = if rest.is_some() { patches.net_of(&errors) } else { patches };
        Self { patches, background, errors, checks }
    }

    /// What the difference in a cell owes to the surveys' errors, as shoaling.
    pub(crate) fn error(&self, cell: usize) -> f32 {
        self.errors[cell]
    }

    /// Whether that is kriged, and not the quiet ground's mean.
    pub(crate) fn is_kriged(&self, cell: usize) -> bool {
        self.background.is_some() && !self.patches.quiet[cell]
    }

    /// The 95 % margin of a weighted sum of the cells' differences. Kriging errors are independent of the rest.
    pub(crate) fn margin(&self, weights: impl Iterator<Item = (usize, f64)>) -> f64 {
        let Patches { summary, covariance, .. } = &self.patches;
        let (mut parts, mut white, mut spikes) = ([Vec::new(), Vec::new()], [0.0; 2], 0.0);
        for (cell, weight) in weights {
            let own = summary.level.cell(cell).iter().map(|sums| f64::from(sums[1]).recip());
            let (part, nodes) = (usize::from(self.is_kriged(cell)), &summary.cells[cell]);
            white[part] += weight * weight * covariance.white * own.filter(|it| it.is_finite()).sum::<f64>();
            // Each survey's residual holds half of a spike.
            spikes += weight * weight * f64::from(2.0 * nodes.spikes / nodes.nodes.powi(2));
            parts[part].push((summary.level.places[cell], weight));
        }
        let kriged =
            |it: &Background| it.variance(covariance, &|place| covariates(&self.patches, place), &parts[1]);
        let shared = [covariance.of_sum(&parts[0], MOST_MEANS), self.background.as_ref().map_or(0.0, kriged)];
        let checked = |part: usize| {
            // The quiet ground shows how well the variance holds for pieces of about this size.
            let sizes = [1.0, -1.0].map(|sign| parts[part].iter().filter(|it| sign * it.1 > 0.0).count());
            let height = sizes.into_iter().filter(|&size| size > 0).min().unwrap_or(1).ilog2() as usize / 2;
            let check = self.checks[part].get(height).or(self.checks[part].last());
            (white[part] + 2.0 * shared[part]) * check.map_or(1.0, |check| check.factor())
        };
        Z95 * (checked(0) + checked(1) + spikes).sqrt()
    }
}

/// See [`super::background::Covariates`].
fn covariates(Patches { summary, grid, .. }: &Patches, [row, column]: Place) -> Vector5<f64> {
    let depth = |place: Place| Some(f64::from(summary.cells[summary.level.find(place)?].least_depth));
    let slope = |[down, right]: Place| {
        Some(
            (depth([row + down, column + right])? - depth([row - down, column - right])?) / (2.0 * grid.cell),
        )
    };
    let position = grid.position(row as usize * grid.columns + column as usize);
    let slope = [[0, 1], [-1, 0]].map(|step| slope(step).unwrap_or(0.0));
    usual_errors(grid, position, depth([row, column]).unwrap_or(0.0), slope).into()
}
