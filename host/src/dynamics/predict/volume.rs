//! The volume above a limit, by drawing beds whose errors are correlated as those of the hindcasts were.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::forecaster::Forecaster;
use super::model::Likely;
use super::predictor::Predictor;
use super::tails::Tails;
use crate::stats::{mean, quantiles};
use crate::survey::{Grid, Raster, Z95};

pub(crate) const DRAWS: usize = 200;
/// A node that lies more half-widths than this below the limit adds nothing.
const OUT_OF_REACH: f32 = 4.0;

/// How alike the errors of different nodes are.
#[derive(Debug, Clone, Copy)]
struct Correlation {
    /// The share of the variance that the whole area has in common.
    common: f64,
    /// In cells: over which the correlation of the rest falls to 1/e.
    reach: usize,
}

impl Correlation {
    /// From fields of standardised errors. Without any, all nodes err alike, which gives the widest interval.
    fn of(fields: &[Raster]) -> Self {
        let means: Vec<f64> = fields.iter().map(|field| mean(field.known()).unwrap_or(f64::NAN)).collect();
        let covariance = |lag: isize| {
            let along = |[right, down]: [isize; 2]| {
                mean(fields.iter().zip(&means).flat_map(|(field, &centre)| {
                    let columns = field.grid.columns;
                    (0..field.values.len()).step_by(5).map(move |node| {
                        let other =
                            field.node((node % columns) as isize + right, (node / columns) as isize + down);
                        (f64::from(field.values[node]) - centre) * (f64::from(other) - centre)
                    })
                }))
            };
            // Errors along a crest stay alike the longest.
            [[lag, 0], [0, lag]].into_iter().filter_map(along).fold(0.0, f64::max)
        };
        // Neighbours, not the node itself: a survey's noise is no error of the forecast.
        let (common, local) = (mean(means.iter().map(|mean| mean * mean)), covariance(1));
        let reach = [2, 4, 8, 16, 32].into_iter().find(|&lag| covariance(lag) < local / std::f64::consts::E);
        Self {
            common: common.map_or(1.0, |common| common / (common + local).max(1e-12)),
            reach: reach.unwrap_or(64) as usize,
        }
    }
}

/// A forecast, with how its errors go together.
pub(crate) struct Odds {
    depth: Raster,
    u95: Raster,
    /// The part of the half-width that comes from the surveys' datum.
    datum_u95: f64,
    tails: Tails,
    correlation: Correlation,
}

/// Bed that rises and falls with a node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub(crate) node: usize,
    /// The node's depth from which it counts.
    pub(crate) limit: f64,
    pub(crate) area: f64,
}

impl Odds {
    /// Of the `bed` that a `forecaster` gave.
    pub(crate) fn new(predictor: &Predictor, forecaster: &Forecaster, bed: &Likely) -> Self {
        Self {
            depth: bed.depth.clone(),
            u95: bed.u95.clone(),
            datum_u95: Z95 * predictor.datum_variance(bed.date).sqrt(),
            tails: forecaster.tails,
            correlation: Correlation::of(&predictor.standardised(forecaster)),
        }
    }
}

/// Normal deviates with exactly the right mean and spread. All areas use the same, since tides and storms do.
fn common_deviates() -> Vec<f64> {
    let normal = ChaCha8Rng::seed_from_u64(0).sample_iter::<f32, _>(StandardNormal);
    let mut many: Vec<f32> = normal.take(100 * DRAWS).collect();
    many.sort_by(f32::total_cmp);
    (0..DRAWS).map(|draw| f64::from(many[100 * draw + 50] - many[100 * (DRAWS - draw) - 51]) / 2.0).collect()
}

/// The cubic metres above the limits in each draw, in the `area` of that name. Draws of the same index add up.
pub(crate) fn draws(odds: &Odds, pieces: &[Piece], area: &str) -> Vec<f64> {
    let (grid, reach) = (odds.depth.grid, odds.correlation.reach);
    let near =
        |it: &&Piece| odds.depth.values[it.node] - OUT_OF_REACH * odds.u95.values[it.node] < it.limit as f32;
    let knots = Grid { columns: grid.columns / reach + 2, rows: grid.rows / reach + 2, ..grid };
    // Bilinear between independent knots, scaled to a variance of one.
    let place = |index: usize| {
        let part = (index % reach) as f64 / reach as f64;
        (index / reach, [1.0 - part, part].map(|weight| weight / part.hypot(1.0 - part)))
    };
    let prepared = pieces.iter().filter(near).map(|&Piece { node, limit, area }| {
        let ((column, across), (row, down)) = (place(node % grid.columns), place(node / grid.columns));
        let (height, u95) = (limit - f64::from(odds.depth.values[node]), f64::from(odds.u95.values[node]));
        let local = (1.0 - odds.correlation.common) * (1.0 - (odds.datum_u95 / u95).powi(2)).max(0.0);
        let weights = [0, 1, 2, 3].map(|corner| local.sqrt() * across[corner % 2] * down[corner / 2]);
        (row * knots.columns + column, weights, (1.0 - local).sqrt(), height * area, u95 * area)
    });
    let prepared: Vec<_> = prepared.collect();
    let seed = area.bytes().fold(0u64, |seed, byte| seed.wrapping_mul(257).wrapping_add(byte.into()));
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let draw = |deviate: f64| {
        let count = if prepared.is_empty() { 0 } else { knots.nodes() };
        let field: Vec<f64> = (0..count).map(|_| random.sample(StandardNormal)).collect();
        let above = prepared.iter().map(|&(knot, weights, common, volume, u95)| {
            let corners = [knot, knot + 1, knot + knots.columns, knot + knots.columns + 1];
            let local: f64 =
                corners.iter().zip(weights).map(|(&corner, weight)| weight * field[corner]).sum();
            (volume + u95 * odds.tails.like_normal(common * deviate + local)).max(0.0)
        });
        above.fold(0.0, |sum, volume| sum + volume)
    };
    common_deviates().into_iter().map(draw).collect()
}

/// The 2.5 % point, the median and the 97.5 % point.
pub(crate) fn interval(draws: &[f64]) -> [f64; 3] {
    // The fifth of 200 draws from either end, which errs on the wide side.
    quantiles(draws.iter().copied(), [0.02, 0.5, 0.98]).unwrap_or([f64::NAN; 3])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_in_common_do_not_average_out_and_others_do() {
        let grid = Grid { west: 0.0, north: 0.0, cell: 10.0, columns: 50, rows: 40 };
        let (depth, u95) = (Raster::from_fn(grid, |_| 9.0), Raster::from_fn(grid, |_| 0.2));
        let spread = |common: f64, reach: usize| {
            let odds = Odds {
                depth: depth.clone(),
                u95: u95.clone(),
                datum_u95: 0.0,
                tails: Tails::of(&[]),
                correlation: Correlation { common, reach },
            };
            let pieces = Vec::from_iter((0..2000).map(|node| Piece { node, limit: 10.0, area: 100.0 }));
            let [low, middle, high] = interval(&draws(&odds, &pieces, "A1"));
            assert!((middle / 200_000.0 - 1.0).abs() < 0.01, "{middle}");
            (high - low) / 2.0
        };
        // 0.2 m over 200,000 m².
        assert!((spread(1.0, 2) / 40_000.0 - 1.0).abs() < 0.05);
        assert!(spread(0.0, 2) < 4_000.0 && spread(0.0, 16) > 4.0 * spread(0.0, 2));
    }
}
