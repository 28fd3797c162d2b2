//! Whether a pattern that changes is sand waves. A bar in the surf has a pattern too, and so has a growing shoal.

use shoalwatch_core::deformation::parameter::AMPLITUDE;
use shoalwatch_core::deformation::{Parameters, Reduced};

use super::averaging::weighted_mean;
use super::surface::{State, Surface};
use crate::dynamics::plan::Site;
use crate::stats::{mean, median, quantile};
use crate::survey::Raster;

/// The share of the change beyond the noise that a pattern must explain, on a site without other sand waves.
const LEAST_SHARE: f64 = 0.3;
/// Elsewhere it may leave no more than this many times the change that there was.
const MOST_LEFT: f64 = 1.25;
/// Of the noise's variance: waves that explain less move the usual node by under half a sigma, which no test finds.
const MATTERS: f64 = 0.25;
/// Waves that are this many times higher in one survey than in another must have changed all over the area.
const GREAT_GROWTH: f64 = 2.5;
/// A tenth of the nodes hold less than this share of such a change, squared. Irregular waves have about 0.45.
const LOCAL: f64 = 0.65;
/// A pit counts for no more than this many times the noise's variance.
const CAP: f64 = 25.0;

/// What a pattern that changes turns out to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Proof {
    Waves,
    /// Sand waves, whose change is too slight to matter at the nodes. A shoal or the surveys' errors may have drawn it.
    Slight,
    /// A bar or a growing shoal.
    NoWaves,
}

/// `residuals` are the `depths` less the pattern.
pub(crate) fn prove(site: &Site, surface: &Surface, depths: &[Raster], residuals: &[Raster]) -> Proof {
    let [before, after] = unrest(site, depths, residuals);
    let explains = match site.plan.region().wavelength {
        Some(_) => after <= MOST_LEFT * before,
        None => before - after > LEAST_SHARE * (before - 1.0).max(0.0),
    };
    match explains && grows_locally(site, surface, depths) != Some(true) {
        true if before - after > MATTERS => Proof::Waves,
        true => Proof::Slight,
        false => Proof::NoWaves,
    }
}

fn grows_locally(site: &Site, surface: &Surface, depths: &[Raster]) -> Option<bool> {
    let by_height = |a: &(usize, State), b: &(usize, State)| a.1[AMPLITUDE].total_cmp(&b.1[AMPLITUDE]);
    let (lowest, highest) = (surface.followed().min_by(by_height)?, surface.followed().max_by(by_height)?);
    (highest.1[AMPLITUDE] > GREAT_GROWTH * lowest.1[AMPLITUDE]).then_some(())?;
    let nodes = (0..site.stack.grid.nodes()).filter(|&node| site.stack.testable(node));
    let changes = nodes.map(|node| f64::from(depths[highest.0].values[node] - depths[lowest.0].values[node]));
    let usual = median(changes.clone())?;
    let squares = changes.map(|change| (change - usual).powi(2)).filter(|square| square.is_finite());
    let large = quantile(squares.clone(), 0.9)?;
    Some(squares.clone().filter(|&square| square > large).sum::<f64>() > LOCAL * squares.sum::<f64>())
}

/// How much the usual node varies, over its noise, in `depths` and in `residuals`.
fn unrest(site: &Site, depths: &[Raster], residuals: &[Raster]) -> [f64; 2] {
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
    [depths, residuals].map(|surveys| mean(nodes().filter_map(|node| unrest(surveys, node))).unwrap_or(0.0))
}
