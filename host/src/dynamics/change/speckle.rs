//! Noise that is larger in one part of an area, as in deep water or under the outer beams.
//!
//! A node's own series cannot show that: its tests would take the largest errors for changes. But real change is
//! shared by neighbours, and noise is not.

use crate::dynamics::quality::Quality;
use crate::dynamics::stack::{Layer, Stack};
use crate::stats::mean;
use crate::survey::{Order, Raster, Z95};

const RADIUS: usize = 3;
/// Standard deviations of that estimate: what is added to it, and by how many it must then exceed the surveys' usual.
/// The test of noise that grows across an area fails without the first.
const MARGIN: f32 = 1.0;
const PROOF: f32 = 2.0;

/// The factor on each node's variances; 1 where there is no sign of more.
pub(super) fn factors(stack: &Stack, quality: &Quality, depths: &[Raster]) -> Raster {
    let grid = stack.grid;
    // Logarithms, so that the rim of a pit or a wreck counts for little.
    let (mut logs, mut spreads) = (Raster::unknown(grid), Raster::from_fn(grid, |_| 0.0));
    for node in (0..grid.nodes()).filter(|&node| stack.measured[node]) {
        let mut sums = [0.0f64; 4];
        for (depth, layer) in depths.iter().zip(&stack.layers) {
            let (above, weight) = (f64::from(depth.speckle(node)), 1.0 / layer.variance(node));
            if (above * weight).is_finite() {
                let terms = [1.0, weight, weight * above, weight * above * above];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
        }
        let [count, weight, sum, squares] = sums;
        if count > 1.0 {
            // The mean and variance of the logarithm of chi-square over its freedom, as series.
            let (quotient, inverse) = ((squares - sum * sum / weight) / (count - 1.0), 1.0 / (count - 1.0));
            logs.values[node] = (quotient.max(0.01).ln() + inverse + inverse * inverse / 3.0) as f32;
            spreads.values[node] = (2.0 * inverse * (1.0 + inverse)) as f32;
        }
    }
    let present = Raster::from_fn(grid, |node| f32::from(logs.values[node].is_finite())).local_mean(RADIUS);
    let usual = mean((0..depths.len()).map(|survey| quality.white_share(survey))).unwrap_or(1.0) as f32;
    let (logs, spreads) = (logs.local_mean(RADIUS), spreads.local_mean(RADIUS));
    Raster::from_fn(grid, |node| {
        // Neighbours share soundings, so two count as about one.
        let independent = present.values[node] * (2 * RADIUS + 1).pow(2) as f32 / 2.0;
        let sigma = (spreads.values[node] / present.values[node] / independent).sqrt();
        // Few nodes estimate it, so it is taken on the high side.
        let excess = (logs.values[node] + MARGIN * sigma).exp() - usual * (PROOF * sigma).exp();
        // What is rougher than S-44 allows any survey to be is change, as of a dump of rock.
        let layers = || stack.layers.iter().filter(|layer| layer.depth.values[node].is_finite());
        let most = |layer: &Layer| {
            (Order::Two.allowance(layer.depth.values[node].max(0.0).into()) / Z95).powi(2)
                / layer.variance(node)
        };
        1.0 + if excess > 0.0 {
            excess.min(mean(layers().map(most)).unwrap_or(1.0) as f32 - 1.0).max(0.0)
        } else {
            0.0
        }
    })
}
