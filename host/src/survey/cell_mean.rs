//! The weighted mean of the soundings in a cell, updated one at a time (West 1979).

use super::geometry::Sounding;
use super::raster::Grid;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CellMean {
    pub(crate) count: f64,
    pub(crate) weight: f64,
    mean: f64,
    /// Weighted, about the mean.
    squares: f64,
    /// Weighted sums of the positions, from the cell's centre.
    moments: [f64; 2],
    /// Σ w σ², and Σ w² σ².
    noise: [f64; 2],
}

impl CellMean {
    /// Adds each sounding to its cell of `grid`. `weigh` gives its weight and its variance.
    pub(crate) fn of_cells(
        grid: &Grid,
        soundings: &[Sounding],
        weigh: impl Fn(&Sounding) -> [f64; 2],
    ) -> Vec<Self> {
        let mut cells = vec![Self::default(); grid.nodes()];
        for ((node, centre), sounding) in
            soundings.iter().filter_map(|it| Some((grid.locate(it.position())?, it)))
        {
            cells[node].add(sounding, centre, weigh(sounding));
        }
        cells
    }

    pub(crate) fn add(&mut self, sounding: &Sounding, [x, y]: [f64; 2], [weight, variance]: [f64; 2]) {
        let before = sounding.depth - self.mean;
        (self.count, self.weight) = (self.count + 1.0, self.weight + weight);
        self.mean += before * (weight / self.weight);
        self.squares += weight * before * (sounding.depth - self.mean);
        self.moments =
            [self.moments[0] + weight * (sounding.x - x), self.moments[1] + weight * (sounding.y - y)];
        self.noise = [self.noise[0] + weight * variance, self.noise[1] + weight * weight * variance];
    }

    /// NaN without soundings.
    pub(crate) fn depth(&self) -> f64 {
        if self.count > 0.0 { self.mean } else { f64::NAN }
    }

    /// Where the mean lies, from the cell's centre.
    pub(crate) fn offset(&self) -> [f64; 2] {
        self.moments.map(|sum| sum / self.weight)
    }

    /// Of the mean, from the soundings' independent errors.
    pub(crate) fn variance(&self) -> f64 {
        self.noise[1] / self.weight.powi(2)
    }

    /// What the squares in the cell exceed the noise by, with one degree of freedom for each sounding but one.
    pub(crate) fn relief(&self) -> f64 {
        (self.squares * self.count - self.noise[0] * (self.count - 1.0)) / self.weight
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sounding_twice_as_good_counts_four_times() {
        let grid = Grid { west: 0.0, north: 10.0, cell: 10.0, columns: 2, rows: 1 };
        let soundings = [(1.0, 10.0, 0.5), (6.0, 15.0, 1.0)].map(|(x, depth, sigma)| Sounding {
            x,
            y: 5.0,
            depth,
            sigma: Some(sigma),
        });
        let variance = |sounding: &Sounding| f64::from(sounding.sigma.unwrap()).powi(2);
        let cells = CellMean::of_cells(&grid, &soundings, |it| [1.0 / variance(it), variance(it)]);
        assert_eq!((cells[0].depth(), cells[0].offset(), cells[0].variance()), (11.0, [-3.0, 0.0], 0.2));
        assert!(cells[1].depth().is_nan());
    }
}
