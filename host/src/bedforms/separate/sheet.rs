//! A raster made ready for one filter: no finer than the filter needs, level, and with room around it.

use rayon::prelude::*;

use super::fill::{coarsened, fill};
use super::fourier::{Fourier, fast_size, gains};
use crate::survey::{Grid, Raster};

/// A cut-off keeps at least this many cells, so that coarsening loses nothing that the filter passes.
const CELLS_PER_CUTOFF: f64 = 16.0;
/// The room on each side, in cut-offs and in cells.
const MARGIN: f64 = 2.0;
const MARGIN_CELLS: [f64; 2] = [8.0, 64.0];

pub(super) struct Sheet {
    /// Less the plane; NaN in holes and in the margin.
    pub(super) level: Raster,
    plane: Raster,
    pub(super) cutoff: f64,
    /// The side of the blocks that were averaged, and of the cells that they were made of.
    averaged: [f64; 2],
}

impl Sheet {
    pub(super) fn new(raster: &Raster, cutoff: f64) -> Self {
        let Grid { cell, columns, rows, .. } = raster.grid;
        let factor = ((cutoff / cell / CELLS_PER_CUTOFF) as usize).min(columns.max(rows) / 8).max(1);
        let coarse = (factor > 1).then(|| coarsened(raster, factor));
        let inner = coarse.as_ref().unwrap_or(raster);
        let Grid { west, north, cell: side, columns, .. } = inner.grid;
        let margin = (MARGIN * cutoff / side).clamp(MARGIN_CELLS[0], MARGIN_CELLS[1]) as usize;
        let mut grid = Grid {
            west: west - margin as f64 * side,
            columns: fast_size(columns + 2 * margin),
            ..inner.grid
        };
        if rows > 1 {
            (grid.north, grid.rows) = (north + margin as f64 * side, fast_size(inner.grid.rows + 2 * margin));
        }
        let mut level = inner.window(grid);
        let plane = level.plane();
        level.values.iter_mut().zip(&plane.values).for_each(|(value, plane)| *value -= plane);
        Self { level, plane, cutoff, averaged: [side, cell] }
    }

    /// Fills the sheet, and keeps of each wave number the share `gain`. The result is known everywhere.
    pub(super) fn filtered(
        mut self,
        roughness: Vec<f32>,
        steps: usize,
        gain: impl Fn([f64; 2]) -> f64 + Sync,
    ) -> Raster {
        let (grid, [block, cell]) = (self.level.grid, self.averaged);
        let mut fourier = Fourier::new(grid);
        fill(&mut self.level, &mut fourier, &roughness, self.cutoff, steps);
        drop(roughness);
        // Gives back what the averaging took, to second order.
        let lost = std::f64::consts::PI.powi(2) / 6.0 * (block * block - cell * cell);
        let gains = gains(&grid, |k| gain(k) * (1.0 + lost * (k[0] * k[0] + k[1] * k[1])));
        fourier.filter(&mut self.level.values, &gains);
        self.level.values.iter_mut().zip(&self.plane.values).for_each(|(value, plane)| *value += plane);
        self.level
    }
}

/// A sheet's values where `like` has any.
pub(super) fn resampled(sheet: &Raster, like: &Raster) -> Raster {
    let grid = like.grid;
    let same = sheet.grid.cell == grid.cell;
    let mut result = if same { sheet.window(grid) } else { Raster::unknown(grid) };
    let nodes = result.values.par_iter_mut().zip(&like.values).enumerate().with_min_len(4096);
    nodes.for_each(|(node, (value, like))| {
        if like.is_nan() {
            *value = f32::NAN;
        } else if !same {
            *value = sheet.interpolate(grid.position(node)) as f32;
        }
    });
    result
}
