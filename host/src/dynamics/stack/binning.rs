//! Node depths of a full-coverage survey: the mean of each cell, moved to its centre.

use crate::stats::median;
use crate::survey::{CellMean, Grid, Raster, Sounding};

/// In metres: a sounding or a node that claims better would have all the weight.
pub(super) const BEST_SIGMA: f64 = 1e-3;
/// The share of their neighbours that filled cells have. Cells along tracks have 1/3 to 2/3.
const FILLED: f64 = 0.85;

/// The soundings of each cell, summed.
pub(crate) struct Bins {
    grid: Grid,
    cells: Vec<CellMean>,
}

impl Bins {
    /// `sigma` stands in for soundings that state none.
    pub(crate) fn new(grid: Grid, soundings: &[Sounding], sigma: f64) -> Self {
        let variance = |sounding: &Sounding| sounding.sigma.map_or(sigma, f64::from).max(BEST_SIGMA).powi(2);
        Self { grid, cells: CellMean::of_cells(&grid, soundings, |it| [1.0 / variance(it), variance(it)]) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cells.iter().all(|bin| bin.count == 0.0)
    }

    /// Whether the soundings fill the cells wherever they are: most cells with soundings have neighbours all round.
    pub(crate) fn is_filled(&self) -> bool {
        let filled = Raster::from_fn(self.grid, |node| f32::from(self.cells[node].count > 0.0));
        let around = filled.local_mean(1);
        let shares = (0..self.grid.nodes())
            .filter(|&node| self.cells[node].count > 0.0)
            .map(|node| around.values[node].into());
        self.grid.rows > 2
            && self.grid.columns > 2
            && crate::stats::mean(shares).is_some_and(|share| share > FILLED)
    }

    /// Depth and its variance at each node that has soundings.
    ///
    /// The slope that moves a mean to the centre is the `guide`'s, for soundings too sparse to show their own.
    pub(crate) fn nodes(&self, guide: Option<&Raster>) -> (Raster, Vec<f32>) {
        let mean = Raster::from_fn(self.grid, |node| self.cells[node].depth() as f32);
        let offset = |node: usize| self.cells[node].offset().map(|along| along as f32);
        let centred = |slopes: &[Raster; 2]| {
            Raster::from_fn(self.grid, |node| {
                mean.values[node]
                    - (0..2).map(|axis| slopes[axis].values[node] * offset(node)[axis]).sum::<f32>()
            })
        };
        let slopes = guide.map_or_else(|| centred(&mean.gradient()).gradient(), Raster::gradient);
        let bends = [0, 1].map(|axis| {
            slopes[axis].gradient().into_iter().nth(axis).map_or_else(Vec::new, |bend| bend.values)
        });
        // Errors are correlated within a cell, so twice the usual number of soundings is not twice as good.
        let usual =
            median(self.cells.iter().filter(|bin| bin.count > 0.0).map(|bin| bin.count)).unwrap_or(1.0);
        let variance = self.cells.iter().enumerate().map(|(node, bin)| {
            let curvature: f32 =
                (0..2).map(|axis| (bends[axis][node] * offset(node)[axis].powi(2)).abs()).sum();
            ((bin.count / usual).max(1.0) / bin.weight) as f32 + curvature * curvature
        });
        (centred(&slopes), variance.collect())
    }
}

/// The mean square, in each cell, of the soundings about the surface through the nodes, less `noise`'s variance.
pub(super) fn roughness(depth: &Raster, soundings: &[Sounding], noise: impl Fn(&Sounding) -> f64) -> Raster {
    let (grid, slopes) = (depth.grid, depth.gradient());
    let mut sums = vec![[0.0; 2]; grid.nodes()];
    for sounding in soundings {
        let Some((node, [x, y])) = grid.locate(sounding.position()) else { continue };
        let surface = f64::from(depth.values[node])
            + f64::from(slopes[0].values[node]) * (sounding.x - x)
            + f64::from(slopes[1].values[node]) * (sounding.y - y);
        sums[node] =
            [sums[node][0] + (sounding.depth - surface).powi(2) - noise(sounding), sums[node][1] + 1.0];
    }
    let mut mean = Raster::from_fn(grid, |node| (sums[node][0] / sums[node][1]) as f32).local_mean(1);
    mean.values.iter_mut().filter(|value| **value < 0.0).for_each(|value| *value = 0.0);
    mean
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slope_sounded_off_centre_gives_the_depth_at_the_centre() {
        let grid = Grid { west: 0.0, north: 100.0, cell: 10.0, columns: 10, rows: 10 };
        let plane = |[x, y]: [f64; 2]| 20.0 + 0.05 * x - 0.08 * y;
        let soundings: Vec<_> = (0..100)
            .map(|node| grid.position(node))
            .map(|[x, y]| Sounding { x: x + 4.0, y: y - 3.0, depth: plane([x + 4.0, y - 3.0]), sigma: None })
            .collect();
        let bins = Bins::new(grid, &soundings, 0.1);
        let (depth, variance) = bins.nodes(None);
        assert!(bins.is_filled());
        assert!(
            (0..100).all(|node| (f64::from(depth.values[node]) - plane(grid.position(node))).abs() < 1e-4
                && (variance[node] - 0.01).abs() < 1e-6)
        );
    }
}
