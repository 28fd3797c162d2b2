//! What the surveys' residuals say of the velocity, summed in blocks of nodes.

use crate::stats::mean;
use crate::survey::Grid;

/// For each block, the normal equations of its velocity across the crests and along them, and where they hold.
pub(super) struct Votes {
    grid: Grid,
    side: usize,
    blocks: Grid,
    /// The matrix's three terms, the right-hand side's two, and the centre times the first.
    pub(super) sums: Vec<[f64; 7]>,
    /// Each survey's years from the surveys' middle, and its right-hand sides for a displacement.
    surveys: Vec<(f64, Vec<[f64; 2]>)>,
}

impl Votes {
    /// In blocks of about so many `metres`.
    pub(super) fn new(grid: Grid, metres: f64) -> Self {
        let side = ((metres / grid.cell) as usize).max(1);
        let blocks = grid.merged(side);
        Self { grid, side, blocks, sums: vec![[0.0; 7]; blocks.nodes()], surveys: Vec::new() }
    }

    /// Adds a survey. Each of its `rows` is a node, what a metre each way would change there, a residual and a weight.
    pub(super) fn add(&mut self, years: f64, rows: impl Iterator<Item = (usize, [f64; 2], f64, f64)>) {
        let mut own = vec![[0.0; 2]; self.sums.len()];
        for (node, [across, along], residual, weight) in rows {
            if !(across + along + residual * weight).is_finite() {
                continue;
            }
            let (column, row) = (node % self.grid.columns, node / self.grid.columns);
            let (block, [x, y]) =
                (row / self.side * self.blocks.columns + column / self.side, self.grid.position(node));
            let pull = [across, along].map(|basis| weight * basis * residual);
            let [first, both, second] =
                [across * across, across * along, along * along].map(|it| weight * years * years * it);
            let terms = [first, both, second, years * pull[0], years * pull[1], first * x, first * y];
            self.sums[block].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            own[block] = [own[block][0] + pull[0], own[block][1] + pull[1]];
        }
        self.surveys.push((years, own));
    }

    /// Right-hand sides of error alone, one a survey: what no steady movement explains.
    ///
    /// The sum of their squares is that of the real right-hand side's error. None with under three surveys.
    pub(super) fn errors(&self) -> Vec<Vec<[f64; 2]>> {
        let (surveys, freedom) = (&self.surveys, self.surveys.len().saturating_sub(2));
        let squares: f64 = surveys.iter().map(|survey| survey.0 * survey.0).sum();
        let usual =
            |block: usize| [0, 1].map(|axis| mean(surveys.iter().map(|it| it.1[block][axis])).unwrap_or(0.0));
        let usual: Vec<[f64; 2]> = (0..self.sums.len()).map(usual).collect();
        let left = |(years, own): &(f64, Vec<[f64; 2]>)| {
            let left = |block: usize, axis: usize| {
                own[block][axis] - usual[block][axis] - years * self.sums[block][3 + axis] / squares
            };
            (0..own.len())
                .map(|block| [0, 1].map(|axis| left(block, axis) * (squares / freedom as f64).sqrt()))
                .collect()
        };
        surveys.iter().filter(|_| freedom > 0).map(left).collect()
    }
}
