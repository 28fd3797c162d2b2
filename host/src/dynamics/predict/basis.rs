//! What the predictor takes from the tests of change.

use std::collections::{BTreeMap, BTreeSet};

use super::motion::Motion;
use super::waves::Waves;
use crate::dynamics::change::Changes;
use crate::dynamics::plan::Site;
use crate::survey::{Grid, Raster};

pub(crate) struct Basis {
    /// Each survey less its moving sand waves.
    pub(super) beds: Vec<Raster>,
    pub(super) waves: Option<Waves>,
    /// At each node that is kept by dredging, the first survey after each time that it was dug.
    pub(super) dredgings: Vec<Vec<usize>>,
}

impl Basis {
    pub(crate) fn of(Changes { nodes, whole, surface, moving, .. }: &Changes) -> Self {
        let waves =
            whole.as_ref().filter(|_| *moving).and_then(|whole| Waves::of(nodes.site, surface, whole));
        let dug = |node: usize| nodes.cycle(node).map_or_else(Vec::new, |cycle| cycle.dredgings.clone());
        Self {
            beds: if waves.is_some() { nodes.depths.clone() } else { nodes.site.stack.depths() },
            waves,
            dredgings: (0..nodes.site.stack.grid.nodes()).map(dug).collect(),
        }
    }

    /// Each is a node of the plan's grid, and the series' first survey after it was `dug`.
    pub(crate) fn add_dredgings(&mut self, site: &Site, dug: &BTreeSet<(usize, usize)>) {
        for (own, dredgings) in self.dredgings.iter_mut().enumerate() {
            let Some(node) = site.plan.grid.index(site.stack.grid.position(own)) else { continue };
            let places = dug.range((node, 0)..(node + 1, 0)).map(|it| site.plan.place(it.1));
            dredgings.extend(places.filter(|after| (1..site.times.len()).contains(after)));
        }
    }

    /// Those of the nodes on a `window` of the site's grid that have any.
    pub(crate) fn dredgings_on(&self, site: &Site, window: Grid) -> BTreeMap<usize, Vec<usize>> {
        let own = site.stack.crop(window).into_iter().map(|node| self.dredgings[node].clone());
        own.enumerate().filter(|(_, dredgings)| !dredgings.is_empty()).collect()
    }

    pub(crate) fn motion(&self) -> Option<&Motion> {
        self.waves.as_ref().map(|waves| &waves.motion)
    }
}
