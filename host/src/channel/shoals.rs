//! The connected pieces of a zone that lie above its design depth.

use std::collections::BTreeMap;

use super::bed::{Bed, LEVEL};
use crate::survey::{Outline, Sounding, outline};

pub(super) struct Shoal {
    pub(super) outline: Outline,
    /// Of its least depth, or else of its highest cell.
    pub(super) position: [f64; 2],
    /// `None` where it was only interpolated.
    pub(super) least_depth: Option<f64>,
    pub(super) area: f64,
    pub(super) volume: f64,
}

/// Shallowest first. A cell counts if its depth, or an accepted sounding in it, lies above the design depth.
/// Unless the bed `is_kriged`, a piece without such a sounding is only noise in a cell's slope.
pub(super) fn find(bed: &Bed, is_kriged: bool) -> Vec<Shoal> {
    let mut heights = BTreeMap::from_iter(bed.tops.keys().map(|&node| (node, 0.0)));
    heights.extend(
        bed.bottom().filter(|spot| spot.height > LEVEL).map(|spot| (spot.node, f64::from(spot.height))),
    );
    let columns = bed.grid.columns as i32;
    let place = |node: u32| [node as i32 / columns, node as i32 % columns];
    let mut shoals = Vec::new();
    while let Some(first) = heights.pop_first() {
        let (mut cells, mut next) = (vec![first], 0);
        while let Some([row, column]) = cells.get(next).map(|cell| place(cell.0)) {
            let around = (0..9).map(|it| [row + it / 3 - 1, column + it % 3 - 1]);
            let around = around.filter(|&[row, column]| row >= 0 && (0..columns).contains(&column));
            cells.extend(
                around.filter_map(|[row, column]| heights.remove_entry(&((row * columns + column) as u32))),
            );
            next += 1;
        }
        let least =
            cells.iter().filter_map(|cell| bed.tops.get(&cell.0)).min_by(|a, b| a.depth.total_cmp(&b.depth));
        let highest = cells.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(&first).0;
        shoals.push(Shoal {
            outline: outline::around(&bed.grid, &Vec::from_iter(cells.iter().map(|cell| place(cell.0)))),
            position: least.map_or(bed.grid.position(highest as usize), Sounding::position),
            least_depth: least.map(|sounding| sounding.depth),
            area: cells.len() as f64 * bed.area(),
            volume: cells.iter().map(|cell| cell.1).sum::<f64>() * bed.area(),
        });
    }
    shoals.retain(|shoal| is_kriged || shoal.least_depth.is_some());
    shoals.sort_by(|a, b| a.least_depth.unwrap_or(f64::MAX).total_cmp(&b.least_depth.unwrap_or(f64::MAX)));
    shoals
}
