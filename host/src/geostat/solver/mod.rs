//! The one kriging solver. It takes many small systems and solves one in each vector lane.
//!
//! With the covariances of the data factored as L Lᵀ, every quantity of Dorst (2009), section 2.4, is a
//! product of L⁻¹ times the depths, the drift functions and the covariances with a node. So all the nodes
//! of a system share one factorisation, and the likelihood of the data comes with it.

mod batch;
mod cholesky;
mod law;
mod problem;
#[cfg(test)]
mod tests;

use pulp::{Arch, Simd, WithSimd};

pub(super) use problem::{Datum, Evidence, Law, Problem, System};
pub(crate) use problem::{Drift, Kriged};

use super::nested::Nested;
use batch::Batch;
use problem::Solution;

impl Problem<'_> {
    /// Solves with the widest vectors that this processor has.
    pub(super) fn solve(self) -> Solution {
        Arch::new().dispatch(self)
    }

    /// The evidence for each of some `laws`, which differ from its own in their sills and nugget alone.
    pub(super) fn judge_sills(self, laws: &[Nested]) -> Vec<Vec<Evidence>> {
        Arch::new().dispatch(Sills(self, laws))
    }

    /// A batch takes as long as its largest system, so like ones go together.
    fn by_size(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.systems.len()).collect();
        order.sort_by_key(|&system| (self.systems[system].nodes.len(), self.systems[system].members.len()));
        order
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
        let mut batch = Batch::new(simd, &self);
        for systems in self.by_size().chunks(S::F64_LANES) {
            batch.solve(systems, &mut solution);
        }
        solution
    }
}

struct Sills<'a>(Problem<'a>, &'a [Nested]);

impl WithSimd for Sills<'_> {
    type Output = Vec<Vec<Evidence>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(problem, laws) = self;
        let mut evidence = vec![vec![Evidence::default(); problem.systems.len()]; laws.len()];
        let mut batch = Batch::new(simd, &problem);
        for systems in problem.by_size().chunks(S::F64_LANES) {
            batch.judge_sills(systems, laws, &mut evidence);
        }
        evidence
    }
}
