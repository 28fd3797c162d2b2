//! The trend surface of quadratic loess.
//!
//! A quadratic is fitted at each vertex of a lattice, and the four around a node are blended.
//!
//! # References
//! Elmore and Steed (2008), eqs. 36 to 39; Calder (2006), eq. 21.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;

use super::field::{corners, vertices_around};
use super::layer::points;
use super::plane::Tensor;
use super::solver::Datum;
use super::{Index, Layer};

/// Vertices, and blocks in which soundings are averaged, to the window's radius.
const VERTICES: f64 = 4.0;
const BLOCKS: f64 = 16.0;
/// The furthest that a node may be from the middle of its neighbours, in Mahalanobis units.
const MASK: f64 = 3.0;
/// Keeps the quadratic level in a direction that the soundings say nothing about.
const RIDGE: f64 = 1e-6;

#[derive(Debug)]
pub(crate) struct Loess {
    window: f64,
    vertices: BTreeMap<[i64; 2], Vertex>,
}

/// The trend at a node.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Trend {
    pub(crate) depth: f64,
    /// Propagated from the soundings' errors (eq. 10).
    pub(crate) variance: f64,
    /// Whether the node lies far outside the cloud of its neighbours, where the fit is unstable.
    pub(crate) masked: bool,
}

/// Offsets are from the vertex, in windows.
#[derive(Debug)]
struct Vertex {
    coefficients: Vector6<f64>,
    variance: f64,
    cloud_centre: [f64; 2],
    cloud: Tensor,
}

/// The mean of the quadratic's terms over a cloud of positions.
fn terms([x, y]: [f64; 2], spread: Tensor) -> Vector6<f64> {
    Vector6::new(1.0, x, y, x * x + spread.xx, x * y + spread.xy, y * y + spread.yy)
}

impl Loess {
    /// `window` is the radius of the tricube weight. A sounding that states no sigma is taken as exact.
    pub(crate) fn fit(layers: &[Layer], window: f64) -> Self {
        let mut blocks: BTreeMap<[i64; 2], (Datum, f64)> = BTreeMap::new();
        for point in layers.iter().flat_map(|layer| points(&layer.soundings, layer.footprint, 0.0)) {
            let (block, weight) = (corners(point.position, window / BLOCKS)[0].0, 1.0 / (point.noise + 1e-4));
            let add = |(mean, sum): &mut (Datum, f64)| {
                *sum += weight;
                *mean = mean.joined(&point, weight / *sum);
            };
            blocks.entry(block).and_modify(add).or_insert((point, weight));
        }
        let blocks: Vec<_> = blocks.into_values().collect();
        let index = Index::new(blocks.iter().map(|block| block.0.position));
        let step = window / VERTICES;
        let ring = |[i, j]: [i64; 2]| {
            (-1..=1).flat_map(move |east| (-1..=1).map(move |north| [i + east, j + north]))
        };
        let vertices: BTreeSet<_> =
            vertices_around(&index.positions, step).into_iter().flat_map(ring).collect();
        let fit = |vertex: [i64; 2]| {
            Some((vertex, Vertex::fit(&blocks, &index, vertex.map(|part| part as f64 * step), window)?))
        };
        Self { window, vertices: vertices.into_par_iter().filter_map(fit).collect() }
    }

    /// `None` more than about a quarter of the window from every sounding.
    pub(crate) fn at(&self, position: [f64; 2]) -> Option<Trend> {
        let step = self.window / VERTICES;
        let (mut trend, mut cloud, mut outside) = (Trend::default(), Tensor::default(), [0.0; 2]);
        for (corner, weight) in corners(position, step) {
            let vertex = self.vertices.get(&corner)?;
            let offset = [0, 1].map(|axis| (position[axis] - corner[axis] as f64 * step) / self.window);
            trend.depth += weight * vertex.coefficients.dot(&terms(offset, Tensor::default()));
            trend.variance += weight * vertex.variance;
            cloud = cloud.plus(vertex.cloud.times(weight));
            outside = [0, 1].map(|axis| outside[axis] + weight * (offset[axis] - vertex.cloud_centre[axis]));
        }
        // A block's width keeps a single straight track from masking itself.
        let cloud = cloud.plus(Tensor::round(BLOCKS.powi(-2)));
        Some(Trend { masked: cloud.inverse().dot(Tensor::outer(outside)) > MASK * MASK, ..trend })
    }
}

impl Vertex {
    fn fit(blocks: &[(Datum, f64)], index: &Index, at: [f64; 2], window: f64) -> Option<Self> {
        let mut rows = Vec::new();
        index.within(at, window, |near| {
            let (block, weight) = &blocks[near.item];
            let offset = [0, 1].map(|axis| (block.position[axis] - at[axis]) / window);
            let tricube = (1.0 - (near.distance / window).powi(3)).powi(3);
            rows.push((terms(offset, block.spread.times(window.powi(-2))), weight * tricube, block));
        });
        let (mut normal, mut right) = (Matrix6::zeros(), Vector6::zeros());
        for (terms, weight, block) in &rows {
            normal += terms * terms.transpose() * *weight;
            right += terms * (weight * block.depth);
        }
        for term in 1..6 {
            normal[(term, term)] += RIDGE * normal[(0, 0)];
        }
        let factor = normal.cholesky()?;
        let kernel = factor.solve(&Vector6::x());
        let variance = rows
            .iter()
            .map(|(terms, weight, block)| (weight * kernel.dot(terms)).powi(2) * block.noise)
            .sum();
        let (cloud_centre, cloud) = Tensor::of_cloud(rows.iter().map(|(terms, ..)| [terms[1], terms[2]]));
        Some(Self { coefficients: factor.solve(&right), variance, cloud_centre, cloud })
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{ORIGIN, lattice, scattered, sound};
    use super::*;

    fn loess(positions: &[[f64; 2]], bed: impl Fn([f64; 2]) -> f64, sigma: f64, window: f64) -> Loess {
        let mut soundings = sound(positions, bed, sigma);
        soundings.iter_mut().for_each(|sounding| sounding.sigma = Some(sigma as f32));
        Loess::fit(&[Layer::new(soundings, None)], window)
    }

    #[test]
    fn reproduces_a_quadratic_and_masks_what_lies_outside() {
        let bed = |p: [f64; 2]| 20.0 + 1e-5 * (p[0] - ORIGIN[0]) * (p[0] - ORIGIN[0] - p[1] + ORIGIN[1]);
        let loess = loess(&lattice(60, 60, 10.0), bed, 0.0, 200.0);
        for node in scattered(200, 590.0, 1) {
            let trend = loess.at(node).unwrap();
            assert!((trend.depth - bed(node)).abs() < 2e-3 && !trend.masked, "{trend:?}");
        }

        assert_eq!(loess.at([ORIGIN[0] - 500.0, ORIGIN[1]]), None);
        // A single track's cloud is as wide as a block, 12.5 m, and the mask begins at three times that.
        let track: Vec<_> = (0..60).map(|step| [ORIGIN[0] + 10.0 * f64::from(step), ORIGIN[1]]).collect();
        let beside = self::loess(&track, bed, 0.0, 200.0);
        assert_eq!(
            [20.0, 45.0].map(|north| beside.at([ORIGIN[0] + 300.0, ORIGIN[1] + north]).unwrap().masked),
            [false, true]
        );
    }

    #[test]
    fn the_propagated_variance_is_that_of_the_errors() {
        let loess = loess(&lattice(200, 200, 5.0), |_| 20.0, 0.3, 40.0);
        let trends = lattice(99, 99, 10.0).into_iter().filter_map(|node| loess.at(node));
        let (squares, variance) =
            trends.fold((0.0, 0.0), |sum, t| (sum.0 + (t.depth - 20.0).powi(2), sum.1 + t.variance));
        assert!((squares / variance - 1.0).abs() < 0.12, "{}", squares / variance);
    }
}
