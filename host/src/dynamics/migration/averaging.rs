//! Means over the surveys that pits, shoals and banks do not spoil.

use crate::dynamics::plan::Site;
use crate::stats::median;
use crate::survey::{Grid, Raster};

/// Residuals of this many times the usual get half their weight.
const OUTLYING: f32 = 4.0;

pub(crate) fn weighted_mean<'a>(surveys: impl Iterator<Item = (&'a Raster, &'a Raster)>) -> Raster {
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
