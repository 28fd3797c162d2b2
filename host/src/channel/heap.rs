//! A zone's fine cells, gathered by the nodes on which the surveys are compared.

use std::collections::BTreeMap;

use super::bed::Bed;
use crate::stats::mean;
use crate::survey::Grid;

/// So many heights stand for all those in a node's cell.
const CLASSES: usize = 4;
/// The least of a zone's soundings lies about so many standard deviations of their noise above the bed.
const NOISE: f32 = 3.0;

/// What a zone has in the cell of one node.
pub(super) struct Heap {
    /// On the grid of the series.
    pub(super) node: usize,
    pub(super) position: [f64; 2],
    /// Between the toes: the area, and the greatest height above the design depth.
    pub(super) bottom: f64,
    pub(super) top: f32,
    /// Heights above the template that stand for equal shares of the `area`, slopes included.
    pub(super) heights: Vec<f32>,
    pub(super) area: f64,
}

/// On the `grid` of the series. `sigma` is the noise of a sounding.
pub(super) fn heaps(bed: &Bed, grid: &Grid, design: f64, sigma: f64) -> Vec<Heap> {
    let mut cells = BTreeMap::<usize, (Vec<f32>, usize, f32)>::new();
    for spot in &bed.spots {
        let Some(node) = grid.index(bed.grid.position(spot.node as usize)) else { continue };
        let (heights, bottom, top) = cells.entry(node).or_insert((Vec::new(), 0, f32::NAN));
        heights.push(spot.calm);
        if !spot.on_slope {
            (*bottom, *top) = (*bottom + 1, top.max(spot.calm));
        }
    }
    // A rock is smaller than a cell.
    if let Some((least, _)) = bed.least
        && let Some((_, _, top)) = grid.index(least.position()).and_then(|node| cells.get_mut(&node))
    {
        *top = top.max((design - least.depth) as f32 - NOISE * sigma as f32);
    }
    let heap = |(node, (mut all, bottom, top)): (usize, (Vec<f32>, usize, f32))| {
        all.sort_by(f32::total_cmp);
        let count = CLASSES.min(all.len());
        let class = |it: usize| &all[it * all.len() / count..(it + 1) * all.len() / count];
        let heights = (0..count).filter_map(|it| mean(class(it).iter().map(|&height| height.into())));
        let [bottom, area] = [bottom, all.len()].map(|cells| cells as f64 * bed.area());
        Heap {
            node,
            position: grid.position(node),
            bottom,
            top,
            heights: heights.map(|it| it as f32).collect(),
            area,
        }
    };
    cells.into_iter().map(heap).collect()
}
