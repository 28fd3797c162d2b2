//! Kriging as gstat does it: a given covariance, and exactly the N nearest soundings.

use super::model::usable;
use super::nested::Stretch;
use super::solver::{Datum, Law, Problem, System};
use super::{Covariance, Drift, Index, Kriged};
use crate::survey::Sounding;

/// Soundings made ready for any number of nodes. Those at one position count as one, their weighted mean.
#[derive(Debug)]
pub(crate) struct NearestKriging {
    data: Vec<Datum>,
    index: Index,
    covariance: Covariance,
    drift: Drift,
    neighbours: usize,
}

impl NearestKriging {
    /// A sounding that states no sigma is taken as exact.
    pub(crate) fn new(
        soundings: &[Sounding],
        covariance: Covariance,
        drift: Drift,
        neighbours: usize,
    ) -> Self {
        let data: Vec<_> = usable(soundings).iter().map(|s| Datum::of(s, 0.0)).collect();
        let index = Index::new(data.iter().map(|datum| datum.position));
        Self { data, index, covariance, drift, neighbours }
    }

    pub(crate) fn at(&self, nodes: &[[f64; 2]]) -> Vec<Option<Kriged>> {
        let (mut members, mut systems) = (Vec::new(), Vec::new());
        for (node, &position) in nodes.iter().enumerate() {
            let first = members.len();
            members.extend(self.index.nearest(position, self.neighbours).iter().map(|n| n.item as u32));
            if members.len() == first {
                return vec![None; nodes.len()];
            }
            systems.push(System {
                members: first..members.len(),
                nodes: node..node + 1,
                stretch: Stretch::default(),
            });
        }
        let (law, drift) = (Law::Single(&self.covariance), self.drift);
        let problem = Problem { law, drift, data: &self.data, members: &members, nodes, systems: &systems };
        problem.solve().nodes.into_iter().map(Kriged::finite).collect()
    }
}
