//! Lone spikes, which no model should learn from.

use crate::stats::median;
use crate::survey::Raster;

/// In robust standard deviations.
const SPIKE: f32 = 5.0;
const WAYS: [[isize; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];

fn robust_sigma(values: impl IntoIterator<Item = f64>) -> f32 {
    1.4826 * median(values.into_iter().map(f64::abs)).unwrap_or(0.0) as f32
}

/// The nodes that stand out from their neighbours in every direction, and do not in the `other` survey.
pub(super) fn spikes(depth: &Raster, other: &Raster) -> Vec<usize> {
    let columns = depth.grid.columns;
    let above = |node: usize, [right, down]: [isize; 2]| {
        let (column, row) = ((node % columns) as isize, (node / columns) as isize);
        [1, -1].map(|side| depth.values[node] - depth.node(column + side * right, row + side * down))
    };
    let bends = (0..depth.values.len()).flat_map(|node| [above(node, [1, 0]), above(node, [0, 1])]);
    let least = (SPIKE * robust_sigma(bends.map(|[one, two]| f64::from(one + two) / 2.0))).max(0.05);
    let changes = depth.combine(other, |depth, other| depth - other);
    let lone = |&node: &usize| {
        let (change, column, row) =
            (changes.values[node], (node % columns) as isize, (node / columns) as isize);
        let stands_out = || {
            let around =
                WAYS.into_iter().flat_map(|way| above(node, way)).filter(|height| height.is_finite());
            let level = |height: &f32| height * change.signum() <= least.max(change.abs() / 4.0);
            // Of many neighbours, one may be a spike too.
            let count = around.clone().count();
            count >= 3 && around.filter(level).count() <= count / 5
        };
        let restless = || {
            let around = WAYS.into_iter().flat_map(|[right, down]| {
                [1, -1].map(|side| changes.node(column + side * right, row + side * down))
            });
            let around: Vec<f64> = around.map(f64::from).collect();
            let usual = median(around.iter().copied()).unwrap_or(0.0);
            (change - usual as f32).abs() < SPIKE * robust_sigma(around.iter().map(|change| change - usual))
        };
        change.abs() > least && stands_out() && !restless()
    };
    (0..depth.values.len()).filter(lone).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::Grid;

    const GRID: Grid = Grid { west: 0.0, north: 0.0, cell: 1.0, columns: 20, rows: 20 };

    fn rough(seed: f32, add: impl Fn(usize) -> f32) -> Raster {
        Raster::from_fn(GRID, |node| 0.03 * (seed * (node * node) as f32).sin() + add(node))
    }

    #[test]
    fn a_lone_new_node_is_a_spike_but_a_rock_or_a_new_shoal_is_not() {
        let rock = |node| -2.0 * f32::from(node == 45);
        let news = |node| rock(node) - f32::from([150, 305, 306, 325, 326].contains(&node));
        assert_eq!(spikes(&rough(1.3, news), &rough(2.1, rock)), [150]);
    }
}
