//! Means over the surveys that pits, shoals and banks do not spoil.

use shoalwatch_core::deformation::{Parameters, Reduced};

use crate::analysis::dynamics::Site;
use crate::robust::{mean, median};
use crate::survey::{Grid, Raster};

/// Residuals of this many times the usual get half their weight.
const OUTLYING: f32 = 4.0;

pub(super) fn weighted_mean<'a>(surveys: impl Iterator<Item = (&'a Raster, &'a Raster)>) -> Raster {
    let mut surveys = surveys.peekable();
    let grid = surveys
        .peek()
        .map_or(Grid { west: 0.0, north: 0.0, cell: 1.0, columns: 0, rows: 0 }, |(values, _)| values.grid);
    let mut sums = vec![[0.0f64; 2]; grid.nodes()];
    for (values, weights) in surveys {
        for ((sum, &value), &weight) in sums
            .iter_mut()
            .zip(&values.values)
            .zip(&weights.values)
            .filter(|((_, value), weight)| (*value * *weight).is_finite())
        {
            *sum = [sum[0] + f64::from(weight) * f64::from(value), sum[1] + f64::from(weight)];
        }
    }
    Raster::from_fn(grid, |node| (sums[node][0] / sums[node][1]) as f32)
}

/// The weights of a survey's nodes, lowered where it departs from the others by far more than it usually does.
pub(super) fn robust_weights(site: &Site, survey: usize, residual: &Raster) -> Raster {
    let layer = &site.stack.layers[survey];
    let standard = |node: usize| residual.values[node] / (layer.variance(node) as f32).sqrt();
    let sample = || {
        (0..residual.values.len()).step_by(1 + residual.values.len() / 3000).filter(|&node| layer.firm[node])
    };
    let centre = median(sample().map(|node| residual.values[node].into())).unwrap_or(0.0) as f32;
    let apart = |node: usize| standard(node) - centre / (layer.variance(node) as f32).sqrt();
    let usual =
        (1.4826 * median(sample().map(|node| apart(node).abs().into())).unwrap_or(1.0) as f32).max(1.0);
    Raster::from_fn(residual.grid, |node| {
        1.0 / layer.variance(node) as f32 / (1.0 + (apart(node) / (OUTLYING * usual)).powi(2).max(0.0))
    })
}

/// Whether taking the sand waves out leaves clearly less change. A bar in the surf has a pattern, but explains little.
pub(super) fn explains(site: &Site, depths: &[Raster], residuals: &[Raster]) -> bool {
    /// Of the change beyond the noise.
    const LEAST_SHARE: f64 = 0.3;
    /// A pit counts for no more than this many times the noise's variance.
    const CAP: f64 = 25.0;
    // A change of the whole area's level is no matter of the waves.
    let usual =
        weighted_mean(residuals.iter().zip(std::iter::repeat(&Raster::from_fn(site.stack.grid, |_| 1.0))));
    let levels: Vec<f64> = residuals
        .iter()
        .map(|residual| median(residual.combine(&usual, |own, usual| own - usual).known()).unwrap_or(0.0))
        .collect();
    let unrest = |surveys: &[Raster], node: usize| {
        let mut all = Reduced::<1>::new(0.0);
        for (survey, layer) in site
            .stack
            .layers
            .iter()
            .enumerate()
            .filter(|(survey, _)| residuals[*survey].values[node].is_finite())
        {
            all.add([1.0], f64::from(surveys[survey].values[node]) - levels[survey], layer.variance(node));
        }
        all.solve(Parameters::LEVEL)
            .ok()
            .filter(|_| all.count() > 1)
            .map(|(_, squares)| (squares / f64::from(all.count() - 1)).min(CAP))
    };
    let nodes = || (0..site.stack.grid.nodes()).filter(|&node| site.stack.testable(node));
    let [before, after] = [depths, residuals]
        .map(|surveys| mean(nodes().filter_map(|node| unrest(surveys, node))).unwrap_or(0.0));
    before - after > LEAST_SHARE * (before - 1.0).max(0.0)
}
