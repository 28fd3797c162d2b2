//! The points of a line at which the depth is read.

use crate::dynamics::plan::round_number;
use crate::survey::outline::{self, Path};
use crate::survey::{Grid, Raster};
use crate::{Error, Result};

/// What a spreadsheet still opens.
const MOST: f64 = 1e6;
/// Where no step is given: several to a pixel of the plot.
const MOST_BY_DEFAULT: f64 = 10_000.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Station {
    /// Along the line, from its start.
    pub(super) distance: f64,
    pub(super) position: [f64; 2],
    /// A unit vector along its leg.
    pub(super) heading: [f64; 2],
}

impl Station {
    /// The four cells of the endless lattice of `grid` whose nodes lie around it.
    pub(super) fn cells(&self, grid: &Grid) -> Grid {
        let [left, top] = grid.fractional(self.position).map(|place| place.floor() * grid.cell);
        Grid { west: grid.west + left, north: grid.north - top, columns: 2, rows: 2, ..*grid }
    }

    /// Bilinear between those `cells`, so never beyond their values; beside a hole, that of its own cell.
    pub(super) fn read(&self, cells: &Raster) -> f64 {
        let between = cells.interpolate(self.position);
        if between.is_nan() { cells.at(self.position).map_or(f64::NAN, f64::from) } else { between }
    }
}

pub(super) fn length(line: &Path) -> f64 {
    line.array_windows().copied().map(outline::length).sum()
}

/// The round step nearest to the soundings' `spacing`, unless that makes too many points.
pub(super) fn default_step(line: &Path, spacing: f64) -> f64 {
    round_number(spacing.max(length(line) / MOST_BY_DEFAULT).max(0.001))
}

/// Every `step` from the start, and the end.
pub(super) fn along(line: &Path, step: f64) -> Result<Vec<Station>> {
    let whole = length(line);
    if whole / step > MOST || whole.is_nan() {
        return Err(Error::input(format!(
            "the line is {whole:.0} m long, or over {MOST} steps of {step} m; give a larger --step"
        )));
    }
    // Results are written to millimetres, so a last step that is shorter would repeat a point.
    let steps = (((whole - 0.001) / step).ceil() as usize).max(1);
    let (mut leg, mut start) = (0, 0.0);
    let station = |distance: f64| {
        while leg + 2 < line.len() && distance > start + outline::length([line[leg], line[leg + 1]]) {
            (start, leg) = (start + outline::length([line[leg], line[leg + 1]]), leg + 1);
        }
        let edge @ [from, to] = [line[leg], line[leg + 1]];
        let heading = [0, 1].map(|axis| (to[axis] - from[axis]) / outline::length(edge));
        let position = [0, 1].map(|axis| from[axis] + (distance - start) * heading[axis]);
        Station { distance, position, heading }
    };
    Ok((0..steps).map(|count| count as f64 * step).chain([whole]).map(station).collect())
}
