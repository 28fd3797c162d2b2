//! The one kriging solver. It takes many small systems and solves one in each vector lane.
//!
//! With the covariances of the data factored as L Lᵀ, every quantity of Dorst (2009), section 2.4, is a
//! product of L⁻¹ times the depths, the drift functions and the covariances with a node. So all the nodes
//! of a system share one factorisation, and the likelihood of the data comes with it.

mod batch;
mod cholesky;
mod lanes;
mod law;
#[cfg(test)]
mod tests;

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::nested::{Nested, Stretch};
use super::plane::Tensor;
use super::{Covariance, Kriged};
use batch::Batch;
pub(super) use lanes::{Lanes, decay, four};

/// What is assumed of the mean depth around a node.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Drift {
    /// Simple kriging.
    Known { mean: f64 },
    /// Ordinary kriging.
    Level,
    /// Universal kriging with a plane.
    Plane,
    /// A plane whose slope is expected to be about this steep. One straight track is then enough.
    GentlePlane { slope: f64 },
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Law<'a> {
    /// Takes every datum as a point.
    Single(&'a Covariance),
    Nested(&'a Nested),
}

/// A sounding, or the weighted mean of several.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Datum {
    pub(super) position: [f64; 2],
    pub(super) depth: f64,
    /// The variance of its error.
    pub(super) noise: f64,
    /// How much of the nugget is left in the mean: the sum of the squared weights.
    pub(super) nugget_share: f64,
    /// The covariance of the positions that it is the mean over.
    pub(super) spread: Tensor,
}

/// Nodes that are kriged from the same data.
#[derive(Debug, Clone)]
pub(super) struct System {
    /// Into [`Problem::members`]; not empty.
    pub(super) members: Range<usize>,
    /// Into [`Problem::nodes`].
    pub(super) nodes: Range<usize>,
    /// The anisotropy here. A single law takes only its direction.
    pub(super) stretch: Stretch,
    /// A factor on the sills of a nested law.
    pub(super) gain: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) law: Law<'a>,
    pub(super) drift: Drift,
    pub(super) data: &'a [Datum],
    /// Into `data`.
    pub(super) members: &'a [u32],
    pub(super) nodes: &'a [[f64; 2]],
    pub(super) systems: &'a [System],
}

/// How well the law suits the data of one system. Only a nested law is judged.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Evidence {
    /// −2 ln of the restricted likelihood is these two together, but for a constant.
    pub(super) log_determinant: f64,
    pub(super) squares: f64,
    /// The bed's variance here is about 1 + `excess` / `information` times the law's.
    pub(super) excess: f64,
    pub(super) information: f64,
}

impl Evidence {
    /// −2 ln of the likelihood of `count` data. It is Student's, so that one rough spot cannot shout down the rest.
    pub(super) fn misfit(&self, count: usize) -> f64 {
        const FREEDOM: f64 = 8.0;
        self.log_determinant + (count as f64 - 1.0 + FREEDOM) * (FREEDOM + self.squares).ln()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Solution {
    pub(super) nodes: Vec<Kriged>,
    pub(super) systems: Vec<Evidence>,
}

impl Problem<'_> {
    /// Solves with the widest vectors that this processor has.
    pub(super) fn solve(self) -> Solution {
        Arch::new().dispatch(self)
    }
}

impl WithSimd for Problem<'_> {
    type Output = Solution;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Solution {
        let mut solution = Solution {
            nodes: vec![Kriged::default(); self.nodes.len()],
            systems: vec![Evidence::default(); self.systems.len()],
        };
        // A batch takes as long as its largest system.
        let mut order: Vec<_> = (0..self.systems.len()).collect();
        order.sort_by_key(|&system| (self.systems[system].nodes.len(), self.systems[system].members.len()));
        let mut batch = Batch::new(simd, &self);
        for systems in order.chunks(S::F64_LANES) {
            batch.solve(systems, &mut solution);
        }
        solution
    }
}
