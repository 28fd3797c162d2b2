//! Soundings along a line, as one row of cells.

use crate::survey::{Grid, Raster};

/// In cells: just under one missing sounding.
const BRIDGED: f64 = 1.9;

/// The depth at each node of `grid`, from `points` of a distance and a depth, by rising distance. There must be one.
pub(super) fn resampled(points: &[[f64; 2]], grid: Grid) -> Raster {
    let (start, cell) = (grid.position(0)[0], grid.cell);
    // Soundings that share a cell become one, at their mean place.
    let node = |point: &[f64; 2]| ((point[0] - start) / cell).round();
    let means: Vec<[f64; 2]> = (points.chunk_by(|a, b| node(a) == node(b)))
        .map(|same| [0, 1].map(|part| same.iter().map(|point| point[part]).sum::<f64>() / same.len() as f64))
        .collect();
    Raster::from_fn(grid, |place| {
        let along = grid.position(place)[0];
        let next = means.partition_point(|point| point[0] < along);
        let (before, after) = (means[next.saturating_sub(1)], means[next.min(means.len() - 1)]);
        if before[0] < after[0] && after[0] - before[0] < BRIDGED * cell {
            return (before[1] + (after[1] - before[1]) * (along - before[0]) / (after[0] - before[0]))
                as f32;
        }
        [before, after]
            .iter()
            .find(|point| node(point) == place as f64)
            .map_or(f32::NAN, |point| point[1] as f32)
    })
}
