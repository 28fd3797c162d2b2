//! Interpolation and smoothing of rasters that have holes.

use nalgebra::{Matrix3, Vector3};

use crate::survey::{Grid, Raster};

/// The nodes and weights that interpolate along one axis.
#[derive(Clone, Copy)]
struct Taps {
    node: isize,
    fraction: f64,
}

impl Taps {
    fn at(place: f64) -> Self {
        let node = (place + Grid::SLACK).floor();
        Self { node: node as isize, fraction: if place - node < Grid::SLACK { 0.0 } else { place - node } }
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
        let (across, mut sum) = (weights(column), 0.0);
        for (down, row_weight) in (-1..).zip(weights(row)).filter(|tap| tap.1 != 0.0) {
            for (right, weight) in (-1..).zip(across).filter(|tap| tap.1 != 0.0) {
                sum += row_weight * weight * f64::from(self.node(column.node + right, row.node + down));
            }
        }
        sum
    }

    /// Cubic where sixteen nodes are known, else bilinear, else NaN.
    pub(crate) fn interpolate(&self, position: [f64; 2]) -> f64 {
        let taps = self.grid.fractional(position).map(|place| Taps::at(place.clamp(-1e9, 1e9)));
        let cubic = self.weighted(taps, Taps::cubic);
        if cubic.is_nan() { self.weighted(taps, Taps::linear) } else { cubic }
    }

    /// The values at the nodes of another `grid`. They are bilinear, as a cubic could make a variance negative, and
    /// level beyond the outer nodes.
    pub(crate) fn bilinear(&self, grid: Grid) -> impl Iterator<Item = f32> + '_ {
        let (first, step) = (self.grid.fractional(grid.position(0)), grid.cell / self.grid.cell);
        let taps = |first: f64, count: usize, own: usize| {
            Vec::from_iter(
                (0..count).map(|node| Taps::at((first + step * node as f64).clamp(0.0, own as f64 - 1.0))),
            )
        };
        let across = taps(first[0], grid.columns, self.grid.columns);
        taps(first[1], grid.rows, self.grid.rows).into_iter().flat_map(move |row| {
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

    fn carried_along(&self, cells: f64, [right, down]: [isize; 2]) -> Self {
        let taps = Taps::at(-cells.clamp(-1e9, 1e9));
        let (cubic, t) = (taps.cubic().map(|weight| weight as f32), taps.fraction as f32);
        self.map_nodes(|column, row| {
            let near = [-1, 0, 1, 2]
                .map(|step| self.node(column + right * (taps.node + step), row + down * (taps.node + step)));
            let value = near[1] + (0..4).map(|tap| cubic[tap] * (near[tap] - near[1])).sum::<f32>();
            match t {
                0.0 => near[1],
                _ if value.is_nan() => near[1] + t * (near[2] - near[1]),
                _ => value,
            }
        })
    }

    fn map_nodes(&self, value: impl Fn(isize, isize) -> f32) -> Self {
        let mut values = Vec::with_capacity(self.values.len());
        for row in 0..self.grid.rows as isize {
            values.extend((0..self.grid.columns as isize).map(|column| value(column, row)));
        }
        Self { grid: self.grid, values }
    }

    /// Change per metre to the east and to the north: one-sided beside a hole, zero between two.
    pub(crate) fn gradient(&self) -> [Self; 2] {
        [[1, 0], [0, -1]].map(|[right, down]| {
            self.map_nodes(|column, row| {
                let [before, here, after] =
                    [-1, 0, 1].map(|step| self.node(column + right * step, row + down * step));
                let change = [(after - before) / 2.0, after - here, here - before, 0.0 * here];
                change.into_iter().find(|change| !change.is_nan()).unwrap_or(f32::NAN) / self.grid.cell as f32
            })
        })
    }

    /// A node less the mean of its four neighbours, scaled so that white noise keeps its size. Whatever neighbours
    /// share cancels in it.
    pub(crate) fn speckle(&self, node: usize) -> f32 {
        let (column, row) = ((node % self.grid.columns) as isize, (node / self.grid.columns) as isize);
        let around =
            [[1, 0], [-1, 0], [0, 1], [0, -1]].map(|[right, down]| self.node(column + right, row + down));
        (self.values[node] - around.iter().sum::<f32>() / 4.0) / 1.25f32.sqrt()
    }

    /// The mean of the known values within `radius` cells, also in holes; NaN where there is none.
    pub(crate) fn local_mean(&self, radius: usize) -> Self {
        self.blurred(&[radius])
    }

    /// Close to a Gaussian filter of `sigma` metres over the known values. Holes stay holes.
    pub(crate) fn smoothed(&self, sigma: f64) -> Self {
        // A box of radius r has variance r (r + 1) / 3.
        let mut left = (sigma / self.grid.cell).powi(2);
        let radii = [3.0, 2.0, 1.0].map(|passes| {
            let radius = ((0.25 + 3.0 * left.max(0.0) / passes).sqrt() - 0.5).round();
            left -= radius * (radius + 1.0) / 3.0;
            radius as usize
        });
        let mut smooth = self.blurred(&radii);
        smooth.values.iter_mut().zip(&self.values).for_each(|(smooth, raw)| *smooth += 0.0 * raw);
        smooth
    }

    fn blurred(&self, radii: &[usize]) -> Self {
        let Grid { columns, rows, .. } = self.grid;
        let mut sums: Vec<[f64; 2]> = self
            .values
            .iter()
            .map(|&value| if value.is_finite() { [value.into(), 1.0] } else { [0.0; 2] })
            .collect();
        let mut running = Vec::new();
        for &radius in radii.iter().filter(|&&radius| radius > 0) {
            for (lines, line_stride, length, stride) in
                [(rows, columns, columns, 1), (columns, 1, rows, columns)]
            {
                for start in (0..lines).map(|line| line * line_stride) {
                    running.clear();
                    running.push([0.0; 2]);
                    for step in 0..length {
                        let (so_far, next) = (running[step], sums[start + step * stride]);
                        running.push([so_far[0] + next[0], so_far[1] + next[1]]);
                    }
                    for step in 0..length {
                        let (low, high) =
                            (running[step.saturating_sub(radius)], running[(step + radius + 1).min(length)]);
                        sums[start + step * stride] = [high[0] - low[0], high[1] - low[1]];
                    }
                }
            }
        }
        Self::from_fn(self.grid, |node| {
            if sums[node][1] > 0.5 { (sums[node][0] / sums[node][1]) as f32 } else { f32::NAN }
        })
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
        let [left, top] = self.grid.fractional(grid.position(0)).map(|place| place.round() as isize);
        Self { grid, values: Vec::new() }.map_nodes(|column, row| self.node(left + column, top + row))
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
    fn a_plane_is_resampled_exactly_and_held_beyond_its_edge() {
        let plane = |[x, y]: [f64; 2]| (0.02 * (x - GRID.west) - 0.01 * (y - GRID.north)) as f32;
        let coarse = Raster::from_fn(GRID.merged(5), |node| plane(GRID.merged(5).position(node)));
        let fine = Raster { grid: GRID, values: coarse.bilinear(GRID).collect() };
        assert!((fine.node(13, 21) - plane(GRID.position(21 * 40 + 13))).abs() < 1e-5);
        assert_eq!([fine.node(0, 0), fine.node(39, 29)], [coarse.node(0, 0), coarse.node(7, 5)]);
    }

    #[test]
    fn smoothing_ignores_holes_and_keeps_them() {
        let raster = Raster::from_fn(GRID, |node| if node % 7 == 0 { f32::NAN } else { 12.0 });
        let smooth = raster.smoothed(35.0);
        assert!(smooth.values[7].is_nan() && smooth.known().all(|value| (value - 12.0).abs() < 1e-5));
        assert_eq!(raster.local_mean(1).values[7], 12.0);
    }
}
