//! Interpolation and slopes of rasters that have holes.

use nalgebra::{Matrix3, Vector3};

use crate::stats::vectorised;
use crate::survey::{Grid, Raster};

/// The nodes and weights that interpolate along one axis.
#[derive(Clone, Copy)]
struct Taps {
    node: isize,
    fraction: f64,
}

impl Taps {
    fn at(place: f64) -> Self {
        // Without SSE4, `floor` is a call.
        let cut = (place + Grid::SLACK) as isize;
        let node = cut - isize::from(cut as f64 > place + Grid::SLACK);
        let fraction = place - node as f64;
        Self { node, fraction: if fraction < Grid::SLACK { 0.0 } else { fraction } }
    }

    /// Catmull–Rom, from the node before.
    fn cubic(self) -> [f64; 4] {
        let (t, u) = (self.fraction, 1.0 - self.fraction);
        [-0.5 * t * u * u, 1.0 + t * t * (1.5 * t - 2.5), 1.0 + u * u * (1.5 * u - 2.5), -0.5 * t * t * u]
    }

    fn between(self, value: impl Fn(isize) -> f32) -> f32 {
        let near = value(self.node);
        if self.fraction == 0.0 { near } else { near + self.fraction as f32 * (value(self.node + 1) - near) }
    }

    fn linear(self) -> [f64; 4] {
        [0.0, 1.0 - self.fraction, self.fraction, 0.0]
    }
}

impl Raster {
    pub(crate) fn from_fn(grid: Grid, value: impl FnMut(usize) -> f32) -> Self {
        Self { grid, values: (0..grid.nodes()).map(value).collect() }
    }

    /// At each node, the last of `layers` that has a value.
    pub(crate) fn latest<T>(grid: Grid, layers: &[T], values: fn(&T) -> &[f32]) -> Self {
        let latest = |node: usize| layers.iter().map(|layer| values(layer)[node]).rfind(|it| it.is_finite());
        Self::from_fn(grid, |node| latest(node).unwrap_or(f32::NAN))
    }

    /// NaN outside the grid.
    pub(crate) fn node(&self, column: isize, row: isize) -> f32 {
        let inside = (column as usize) < self.grid.columns && (row as usize) < self.grid.rows;
        if inside { self.values[row as usize * self.grid.columns + column as usize] } else { f32::NAN }
    }

    fn weighted(&self, [column, row]: [Taps; 2], weights: impl Fn(Taps) -> [f64; 4]) -> f64 {
        let (across, mut sum, columns) = (weights(column), 0.0, self.grid.columns);
        let is_inner = |taps: Taps, count: usize| (1..count as isize - 2).contains(&taps.node);
        if is_inner(column, columns) && is_inner(row, self.grid.rows) {
            let corner = (row.node - 1) as usize * columns + (column.node - 1) as usize;
            for (down, weight) in weights(row).into_iter().enumerate() {
                let line = &self.values[corner + down * columns..][..4];
                let term = |tap: usize| across[tap] * f64::from(line[tap]);
                sum += weight * ((term(0) + term(1)) + (term(2) + term(3)));
            }
            // A hole does no harm where it has no weight.
            if !sum.is_nan() {
                return sum;
            }
            sum = 0.0;
        }
        for (down, row_weight) in (-1..).zip(weights(row)).filter(|tap| tap.1 != 0.0) {
            for (right, weight) in (-1..).zip(across).filter(|tap| tap.1 != 0.0) {
                sum += row_weight * weight * f64::from(self.node(column.node + right, row.node + down));
            }
        }
        sum
    }

    /// Cubic where sixteen nodes are known, else bilinear, else NaN.
    pub(crate) fn interpolate(&self, position: [f64; 2]) -> f64 {
        let [column, row] = self.grid.fractional(position);
        let taps = [Taps::at(column.clamp(-1e9, 1e9)), Taps::at(row.clamp(-1e9, 1e9))];
        let cubic = self.weighted(taps, Taps::cubic);
        if cubic.is_nan() { self.weighted(taps, Taps::linear) } else { cubic }
    }

    /// For the columns and the rows of another `grid`, held to the outer nodes.
    fn taps(&self, grid: Grid) -> [Vec<Taps>; 2] {
        let (first, step) = (self.grid.fractional(grid.position(0)), grid.cell / self.grid.cell);
        let taps = |first: f64, count: usize, own: usize| {
            Vec::from_iter(
                (0..count).map(|node| Taps::at((first + step * node as f64).clamp(0.0, own as f64 - 1.0))),
            )
        };
        [taps(first[0], grid.columns, self.grid.columns), taps(first[1], grid.rows, self.grid.rows)]
    }

    /// As [`interpolate`](Self::interpolate) at the nodes of another `grid`, and level beyond the outer nodes.
    pub(crate) fn bicubic(&self, grid: Grid) -> Vec<f32> {
        let ([across, down], columns) = (self.taps(grid), self.grid.columns);
        // A hole does no harm where it has no weight.
        let term = |weight: f64, value: f64| if weight == 0.0 { 0.0 } else { weight * value };
        let weights = Vec::from_iter(across.iter().map(|column| column.cubic()));
        let (mut values, mut line) = (Vec::with_capacity(grid.nodes()), Vec::new());
        for row in down {
            let (near, cubic) = (self.block([-1, row.node - 1], [columns + 3, 4]), row.cubic());
            let sum = |at: usize| {
                (0..4).map(|tap| term(cubic[tap], near[tap * (columns + 3) + at].into())).sum::<f64>()
            };
            line.clear();
            line.extend((0..columns + 3).map(sum));
            values.extend(across.iter().zip(&weights).map(|(&column, weights)| {
                let near = &line[column.node as usize..][..4];
                let cubic: f64 = (0..4).map(|tap| term(weights[tap], near[tap])).sum();
                (if cubic.is_nan() { self.weighted([column, row], Taps::linear) } else { cubic }) as f32
            }));
        }
        values
    }

    /// The same, but bilinear, as a cubic could make a variance negative.
    pub(crate) fn bilinear(&self, grid: Grid) -> impl Iterator<Item = f32> + '_ {
        let [across, down] = self.taps(grid);
        down.into_iter().flat_map(move |row| {
            let line = Vec::from_iter(
                (0..self.grid.columns as isize).map(|column| row.between(|row| self.node(column, row))),
            );
            Vec::from_iter(across.iter().map(|column| column.between(|column| line[column as usize])))
        })
    }

    /// The surface carried `[east, north]` metres, on the same grid.
    pub(crate) fn carried(&self, [east, north]: [f64; 2]) -> Self {
        let cell = self.grid.cell;
        self.carried_along(east / cell, [1, 0]).carried_along(-north / cell, [0, 1])
    }

    /// The same, extended by its slope for half a cell beyond the known nodes.
    pub(crate) fn carried_to_the_edge(&self, shift: [f64; 2]) -> Self {
        let nearest = self.carried(shift.map(|shift| (shift / self.grid.cell).round() * self.grid.cell));
        let ([east, north], left) = (
            nearest.gradient(),
            shift.map(|shift| (shift - (shift / self.grid.cell).round() * self.grid.cell) as f32),
        );
        let mut carried = self.carried(shift);
        for (node, value) in carried.values.iter_mut().enumerate().filter(|(_, value)| value.is_nan()) {
            *value = nearest.values[node] - east.values[node] * left[0] - north.values[node] * left[1];
        }
        carried
    }

    fn carried_along(&self, cells: f64, way: [usize; 2]) -> Self {
        let taps = Taps::at(-cells.clamp(-1e9, 1e9));
        let (cubic, t) = (taps.cubic().map(|weight| weight as f32), taps.fraction as f32);
        if t == 0.0 {
            let corner = way.map(|along| along as isize * taps.node);
            return Self { grid: self.grid, values: self.block(corner, [self.grid.columns, self.grid.rows]) };
        }
        self.stencil(way, taps.node - 1, |[a, b, c, d]| {
            let value = b + (cubic[0] * (a - b) + cubic[2] * (c - b) + cubic[3] * (d - b));
            if value.is_nan() { b + t * (c - b) } else { value }
        })
    }

    /// So many columns and rows of values, which may reach outside the grid.
    fn block(&self, [left, top]: [isize; 2], [columns, rows]: [usize; 2]) -> Vec<f32> {
        let mut values = vec![f32::NAN; columns * rows];
        let within =
            |first: isize, count: usize, own: usize| first.max(0)..(first + count as isize).min(own as isize);
        let across = within(left, columns, self.grid.columns);
        for row in within(top, rows, self.grid.rows).filter(|_| !across.is_empty()) {
            let from = row as usize * self.grid.columns + across.start as usize;
            let to = (row - top) as usize * columns + (across.start - left) as usize;
            values[to..][..across.len()].copy_from_slice(&self.values[from..][..across.len()]);
        }
        values
    }

    /// At each node, a `value` of four nodes in a line, from the `first` step to the right or down.
    #[inline(always)]
    fn stencil(&self, [right, down]: [usize; 2], first: isize, value: impl Fn([f32; 4]) -> f32) -> Self {
        let Grid { columns, rows, .. } = self.grid;
        let width = columns + 3 * right;
        let padded = self.block([right, down].map(|along| along as isize * first), [width, rows + 3 * down]);
        let mut values = vec![0.0; self.values.len()];
        vectorised(
            #[inline(always)]
            || {
                for (row, values) in values.chunks_exact_mut(columns.max(1)).enumerate() {
                    let line =
                        |step: usize| &padded[(row + step * down) * width + step * right..][..values.len()];
                    let (a, b, c, d) = (line(0), line(1), line(2), line(3));
                    for at in 0..values.len() {
                        values[at] = value([a[at], b[at], c[at], d[at]]);
                    }
                }
            },
        );
        Self { grid: self.grid, values }
    }

    /// Change per metre to the east and to the north: one-sided beside a hole, zero between two.
    pub(crate) fn gradient(&self) -> [Self; 2] {
        let cell = self.grid.cell as f32;
        let or = |change: f32, other: f32| if change.is_nan() { other } else { change };
        let slope = move |before: f32, here: f32, after: f32| {
            or(or((after - before) / 2.0, after - here), or(here - before, 0.0 * here)) / cell
        };
        [
            self.stencil([1, 0], -1, |[west, here, east, _]| slope(west, here, east)),
            self.stencil([0, 1], -1, |[north, here, south, _]| slope(south, here, north)),
        ]
    }

    /// A node less the mean of its four neighbours, scaled so that white noise keeps its size. Whatever neighbours
    /// share cancels in it.
    pub(crate) fn speckle(&self, node: usize) -> f32 {
        let (column, row) = ((node % self.grid.columns) as isize, (node / self.grid.columns) as isize);
        let around =
            [[1, 0], [-1, 0], [0, 1], [0, -1]].map(|[right, down]| self.node(column + right, row + down));
        (self.values[node] - around.iter().sum::<f32>() / 4.0) / 1.25f32.sqrt()
    }

    /// The least-squares plane through the known values, at every node. Across a single row of them it is level.
    pub(crate) fn plane(&self) -> Self {
        let Grid { columns, rows, .. } = self.grid;
        let centred = |place: usize, count: usize| place as f64 - count as f64 / 2.0;
        let basis =
            |node: usize| Vector3::new(1.0, centred(node % columns, columns), centred(node / columns, rows));
        let (mut normal, mut right) =
            (Matrix3::from_diagonal(&Vector3::new(0.0, 1e-3, 1e-3)), Vector3::zeros());
        for (node, &value) in self.values.iter().enumerate().filter(|(_, value)| value.is_finite()) {
            normal += basis(node) * basis(node).transpose();
            right += basis(node) * f64::from(value);
        }
        let plane = normal.cholesky().map(|factor| factor.solve(&right));
        Self::from_fn(self.grid, |node| plane.map_or(f32::NAN, |plane| plane.dot(&basis(node)) as f32))
    }

    /// Node by node with another raster on the same grid.
    pub(crate) fn combine(&self, other: &Self, with: impl Fn(f32, f32) -> f32) -> Self {
        Self {
            grid: self.grid,
            values: self.values.iter().zip(&other.values).map(|(&a, &b)| with(a, b)).collect(),
        }
    }

    /// The values on another window of the same lattice.
    pub(crate) fn window(&self, grid: Grid) -> Self {
        let corner =
            self.grid.fractional(grid.position(0)).map(|place| place.clamp(-1e12, 1e12).round() as isize);
        Self { grid, values: self.block(corner, [grid.columns, grid.rows]) }
    }

    pub(crate) fn known(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        self.values.iter().filter(|value| value.is_finite()).map(|&value| value.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRID: Grid = Grid { west: 500_000.0, north: 5_800_000.0, cell: 10.0, columns: 40, rows: 30 };

    fn bed([x, y]: [f64; 2]) -> f64 {
        20.0 + ((x - 500_000.0) / 40.0).sin() + 0.01 * (y - 5_800_000.0)
    }

    #[test]
    fn a_carried_surface_moves_east_and_north() {
        let raster = Raster::from_fn(GRID, |node| bed(GRID.position(node)) as f32);
        let [x, y] = GRID.position(15 * 40 + 20);
        assert!(
            (f64::from(raster.carried([23.0, 14.0]).node(20, 15)) - bed([x - 23.0, y - 14.0])).abs() < 1e-3
        );
        assert!((raster.interpolate([x + 3.0, y + 6.0]) - bed([x + 3.0, y + 6.0])).abs() < 1e-3);
        assert!((raster.gradient()[1].node(20, 15) - 0.01).abs() < 1e-5);
        assert!(raster.carried([23.0, 0.0]).node(1, 15).is_nan());
    }

    #[test]
    fn a_whole_grid_is_interpolated_as_each_node_is() {
        let holed =
            |node: usize| if node.is_multiple_of(53) { f32::NAN } else { bed(GRID.position(node)) as f32 };
        let (raster, fine) = (Raster::from_fn(GRID, holed), GRID.part([1, 1], [38, 28]).divided(3));
        for (node, value) in raster.bicubic(fine).into_iter().enumerate() {
            let expected = raster.interpolate(fine.position(node)) as f32;
            assert!((value - expected).abs() < 1e-5 || (value.is_nan() && expected.is_nan()), "{node}");
        }
    }

    #[test]
    fn a_plane_is_resampled_exactly_and_held_beyond_its_edge() {
        let plane = |[x, y]: [f64; 2]| (0.02 * (x - GRID.west) - 0.01 * (y - GRID.north)) as f32;
        let coarse = Raster::from_fn(GRID.merged(5), |node| plane(GRID.merged(5).position(node)));
        let fine = Raster { grid: GRID, values: coarse.bilinear(GRID).collect() };
        assert!((fine.node(13, 21) - plane(GRID.position(21 * 40 + 13))).abs() < 1e-5);
        assert_eq!([fine.node(0, 0), fine.node(39, 29)], [coarse.node(0, 0), coarse.node(7, 5)]);
    }
}
