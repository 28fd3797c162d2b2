//! The sand waves that will come in over the edge of the surveys, continued from those inside.

use nalgebra::{SMatrix, SVector};

use crate::survey::{Grid, Raster};

/// Earlier values in the autoregression; they span a third of a wave.
const ORDER: usize = 8;
const SAMPLES_PER_WAVE: f64 = 24.0;
const MOST_CELLS: usize = 100;

type Terms = SVector<f64, ORDER>;

/// Continues the pattern upstream by half a wave, and gives the variance of what was added.
///
/// `ways` says whether any waves move east, west, north and south.
pub(super) fn continue_upstream(pattern: &mut Raster, ways: [bool; 4], wavelength: f64) -> Raster {
    let (old, [east, west, north, south]) = (pattern.grid, ways);
    let reach = ((wavelength / old.cell / 2.0) as usize).min(MOST_CELLS);
    let room = |needed: bool| if needed { reach } else { 0 };
    let grid = Grid {
        west: old.west - room(east) as f64 * old.cell,
        north: old.north + room(south) as f64 * old.cell,
        columns: old.columns + room(east) + room(west),
        rows: old.rows + room(north) + room(south),
        cell: old.cell,
    };
    *pattern = pattern.window(grid);
    let mut doubt = Raster::from_fn(grid, |_| 0.0);
    let lag = ((wavelength / grid.cell / SAMPLES_PER_WAVE).round() as usize).max(1);
    // Plane waves are waves along any axis. Each line runs upstream.
    let (rows, columns) =
        ([grid.rows, grid.columns, grid.columns, 1], [grid.columns, 1, grid.rows, grid.columns]);
    let sweeps = [(rows, true, east), (rows, false, west), (columns, true, south), (columns, false, north)];
    for ([count, apart, length, step], backwards, _) in sweeps.into_iter().filter(|sweep| sweep.2) {
        let place = |place: usize| if backwards { length - 1 - place } else { place };
        let lines: Vec<Vec<usize>> =
            (0..count).map(|line| (0..length).map(|at| line * apart + place(at) * step).collect()).collect();
        if let Some(recursion) = Recursion::fit(&pattern.values, &lines, lag) {
            let variances = recursion.variances(reach);
            lines
                .iter()
                .for_each(|line| recursion.extend(line, &variances, &mut pattern.values, &mut doubt.values));
        }
    }
    doubt
}

/// An autoregression on every `lag`-th node of a line.
struct Recursion {
    lag: usize,
    weights: Terms,
    variance: f64,
}

fn before(values: &[f32], line: &[usize], at: usize, lag: usize) -> Option<Terms> {
    let terms =
        (at >= ORDER * lag).then(|| Terms::from_fn(|back, _| values[line[at - (back + 1) * lag]].into()));
    terms.filter(|terms| terms.sum().is_finite())
}

impl Recursion {
    fn fit(values: &[f32], lines: &[Vec<usize>], lag: usize) -> Option<Self> {
        let (mut normal, mut right, mut squares, mut count) =
            (SMatrix::<f64, ORDER, ORDER>::zeros(), Terms::zeros(), 0.0, 0);
        for line in lines.iter().step_by(lag) {
            for (at, value) in line.iter().map(|&node| f64::from(values[node])).enumerate() {
                if let Some(terms) = before(values, line, at, lag).filter(|_| value.is_finite()) {
                    normal += terms * terms.transpose();
                    right += terms * value;
                    (squares, count) = (squares + value * value, count + 1);
                }
            }
        }
        // The pattern is smoothed, and least sure at its edge; a ridge keeps its ripples from being amplified.
        let ridged = normal + SMatrix::identity() * 2e-3 * squares;
        let weights = ridged.cholesky().filter(|_| count >= 10 * ORDER)?.solve(&right);
        Some(Self { lag, weights, variance: (squares - weights.dot(&right)).max(0.0) / count as f64 })
    }

    /// The error's variance at each of so many nodes ahead.
    fn variances(&self, nodes: usize) -> Vec<f32> {
        let mut echoes = vec![1.0];
        while echoes.len() * self.lag < nodes {
            echoes.push(echoes.iter().rev().zip(&self.weights).map(|(echo, weight)| echo * weight).sum());
        }
        let sum = |ahead: usize| echoes[..=ahead / self.lag].iter().map(|echo| echo * echo).sum::<f64>();
        (0..nodes).map(|ahead| (self.variance * sum(ahead)) as f32).collect()
    }

    fn extend(&self, line: &[usize], variances: &[f32], values: &mut [f32], doubt: &mut [f32]) {
        let mut edge = 0;
        for (at, &node) in line.iter().enumerate() {
            if values[node].is_finite() {
                edge = at;
            } else if let Some(terms) = before(values, line, at, self.lag)
                && let Some(variance) = variances.get(at - edge - 1)
            {
                (values[node], doubt[node]) = (self.weights.dot(&terms) as f32, doubt[line[edge]] + variance);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regular_waves_go_on_beyond_both_upstream_edges() {
        let grid = Grid { west: 0.0, north: 400.0, cell: 10.0, columns: 60, rows: 40 };
        let waves = |[x, y]: [f64; 2]| ((0.8 * x - 0.6 * y) / 38.0).sin();
        let mut pattern = Raster::from_fn(grid, |node| waves(grid.position(node)) as f32);
        let doubt = continue_upstream(&mut pattern, [true, false, false, true], 240.0);
        for place in [[-35.0, 205.0], [305.0, 435.0], [-15.0, 415.0]] {
            assert!((f64::from(pattern.at(place).unwrap()) - waves(place)).abs() < 0.03);
            assert!(doubt.at(place).unwrap() > 0.0);
        }
        assert_eq!((doubt.at([305.0, 205.0]), pattern.at([605.0, 205.0])), (Some(0.0), None));
    }
}
