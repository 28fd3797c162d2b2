//! North-up grids of square cells, and values on them.

use serde::{Deserialize, Serialize};

use super::Bounds;

/// Square cells in rows from north to south. A node is a cell's centre; its index is `row * columns + column`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Grid {
    /// The outer edges of the first cell.
    pub(crate) west: f64,
    pub(crate) north: f64,
    pub(crate) cell: f64,
    pub(crate) columns: usize,
    pub(crate) rows: usize,
}

impl Grid {
    /// In cells: rounding leaves a position that is on an edge or a node this close to it.
    pub(crate) const SLACK: f64 = 1e-6;

    /// The cells that cover `bounds`, from its north-west corner.
    pub(crate) fn covering(bounds: &Bounds, cell: f64) -> Self {
        let count = |length: f64| ((length / cell - Self::SLACK).ceil() as usize).max(1);
        Self {
            west: bounds.west,
            north: bounds.north,
            cell,
            columns: count(bounds.width()),
            rows: count(bounds.height()),
        }
    }

    /// So many cells, from the column and row of the first.
    pub(crate) fn part(&self, [left, top]: [usize; 2], [columns, rows]: [usize; 2]) -> Self {
        let (west, north) = (self.west + left as f64 * self.cell, self.north - top as f64 * self.cell);
        Self { west, north, columns, rows, ..*self }
    }

    /// The cells that `bounds` touches.
    pub(crate) fn touched(&self, bounds: &Bounds) -> Option<Self> {
        let bounds = bounds.intersection(&self.bounds())?;
        let span = |low: f64, high: f64, count: usize| {
            let first = ((low / self.cell + Self::SLACK) as usize).min(count - 1);
            (first, ((high / self.cell - Self::SLACK).ceil() as usize).clamp(first + 1, count) - first)
        };
        let (left, columns) = span(bounds.west - self.west, bounds.east - self.west, self.columns);
        let (top, rows) = span(self.north - bounds.north, self.north - bounds.south, self.rows);
        Some(self.part([left, top], [columns, rows]))
    }

    /// With so many more cells on every side.
    pub(crate) fn padded(&self, cells: usize) -> Self {
        let margin = cells as f64 * self.cell;
        let (columns, rows) = (self.columns + 2 * cells, self.rows + 2 * cells);
        Self { west: self.west - margin, north: self.north + margin, columns, rows, ..*self }
    }

    /// With `side` × `side` cells merged into one.
    pub(crate) fn merged(&self, side: usize) -> Self {
        let [columns, rows] = [self.columns, self.rows].map(|count| count.div_ceil(side));
        Self { cell: self.cell * side as f64, columns, rows, ..*self }
    }

    /// With each cell cut into `side` × `side`.
    pub(crate) fn divided(&self, side: usize) -> Self {
        Self { cell: self.cell / side as f64, columns: self.columns * side, rows: self.rows * side, ..*self }
    }

    /// Merged to about `most` cells at most, and to sides that a browser can draw.
    pub(crate) fn overview(&self, most: f64) -> Self {
        /// Under the 4,096 pixels that every browser draws.
        const LONGEST_SIDE: f64 = 4000.0;
        let by_side = self.columns.max(self.rows) as f64 / LONGEST_SIDE;
        self.merged((self.nodes() as f64 / most).sqrt().max(by_side).ceil().max(1.0) as usize)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.columns.saturating_mul(self.rows)
    }

    pub(crate) fn position(&self, index: usize) -> [f64; 2] {
        let (column, row) = (index % self.columns, index / self.columns);
        [self.west + (column as f64 + 0.5) * self.cell, self.north - (row as f64 + 0.5) * self.cell]
    }

    /// `[column, row]` of a position, whole at the nodes.
    pub(crate) fn fractional(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [(x - self.west) / self.cell - 0.5, (self.north - y) / self.cell - 0.5]
    }

    /// The cell that holds a position.
    pub(crate) fn index(&self, position: [f64; 2]) -> Option<usize> {
        self.locate(position).map(|cell| cell.0)
    }

    /// The same with that cell's centre.
    #[inline(always)]
    pub(crate) fn locate(&self, [x, y]: [f64; 2]) -> Option<(usize, [f64; 2])> {
        let (column, row) = ((x - self.west) / self.cell, (self.north - y) / self.cell);
        let inside = column >= 0.0 && row >= 0.0 && column < self.columns as f64 && row < self.rows as f64;
        // Signed, as those convert in one instruction.
        let (column, row) = (column as i64, row as i64);
        let centre =
            [self.west + (column as f64 + 0.5) * self.cell, self.north - (row as f64 + 0.5) * self.cell];
        inside.then(|| (row as usize * self.columns + column as usize, centre))
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds {
            west: self.west,
            south: self.north - self.rows as f64 * self.cell,
            east: self.west + self.columns as f64 * self.cell,
            north: self.north,
        }
    }
}

/// One value a node; NaN where it is unknown.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Raster {
    pub(crate) grid: Grid,
    pub(crate) values: Vec<f32>,
}

impl Raster {
    pub(crate) fn unknown(grid: Grid) -> Self {
        Self { grid, values: vec![f32::NAN; grid.nodes()] }
    }

    /// The value of the cell that holds a position.
    pub(crate) fn at(&self, position: [f64; 2]) -> Option<f32> {
        self.grid.index(position).map(|index| self.values[index]).filter(|value| value.is_finite())
    }
}
