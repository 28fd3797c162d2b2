//! The method as Dorst (2009) published it: the nodes, the lines and the area, each on its own.

use crate::Result;
use crate::dynamics::change::{Found, Published};
use crate::dynamics::indicators::Rates;
use crate::dynamics::plan::Site;
use crate::dynamics::predict::NodeModel;

pub(super) fn analyse(site: &Site) -> Result<(Found, Vec<NodeModel>, Rates)> {
    let (tests, stack) = (Published::new(site)?, site.stack);
    let node = |node: usize| {
        let (model, change) = stack.inside[node].then(|| tests.node(node))??;
        let [relief, shared] = [stack.roughness[node], stack.shared[node]].map(f64::from);
        Some((NodeModel::new(&model, site.last_time(), relief, shared, stack.measured[node]), change))
    };
    let unknown = (NodeModel::UNKNOWN, Default::default());
    let (nodes, changes) = (0..stack.grid.nodes()).map(|index| node(index).unwrap_or(unknown)).unzip();
    let mut found = Found { changes, ..Found::default() };
    let lines = tests.lines(&mut found);
    tests.area(&mut found);
    let rates = Rates::published(site, &lines, found.sine_residual.unwrap_or(0.0));
    Ok((found, nodes, rates))
}
