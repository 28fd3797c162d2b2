//! Sums of what the hindcasts showed, in square blocks of nodes.

use crate::survey::{Grid, Raster};

pub(super) struct Pool<const N: usize> {
    grid: Grid,
    side: usize,
    blocks: Grid,
    pub(super) sums: Vec<[f32; N]>,
}

impl<const N: usize> Pool<N> {
    /// With so many cells along a block's `side`.
    pub(super) fn new(grid: Grid, side: usize) -> Self {
        let blocks = grid.merged(side);
        Self { grid, side, blocks, sums: vec![[0.0; N]; blocks.nodes()] }
    }

    fn block(&self, node: usize) -> usize {
        node / self.grid.columns / self.side * self.blocks.columns + node % self.grid.columns / self.side
    }

    pub(super) fn add(&mut self, node: usize, values: [f32; N]) {
        let block = self.block(node);
        add(&mut self.sums[block], &values, 1.0);
    }

    /// The sums of a node's block.
    pub(super) fn at(&self, node: usize) -> [f32; N] {
        self.sums[self.block(node)]
    }

    /// Adds each block of `other`, times its `weight`.
    pub(super) fn absorb(&mut self, other: &Self, weight: impl Fn(&[f32; N]) -> f32) {
        self.sums.iter_mut().zip(&other.sums).for_each(|(sums, other)| add(sums, other, weight(other)));
    }

    pub(super) fn total(&self) -> [f32; N] {
        let mut total = [0.0; N];
        self.sums.iter().for_each(|sums| add(&mut total, sums, 1.0));
        total
    }

    /// Each block with the eight around it.
    pub(super) fn with_neighbours(&self) -> Self {
        let (Grid { columns, rows, .. }, mut sums) = (self.blocks, vec![[0.0; N]; self.sums.len()]);
        let near = |place: usize, count: usize| place.saturating_sub(1)..(place + 2).min(count);
        for (block, own) in self.sums.iter().enumerate().filter(|(_, own)| own.iter().any(|&sum| sum != 0.0))
        {
            for row in near(block / columns, rows) {
                near(block % columns, columns)
                    .for_each(|column| add(&mut sums[row * columns + column], own, 1.0));
            }
        }
        Self { sums, ..*self }
    }

    /// Other values for the same blocks.
    pub(super) fn map<const M: usize>(&self, values: impl Fn(&[f32; N]) -> [f32; M]) -> Pool<M> {
        Pool {
            grid: self.grid,
            side: self.side,
            blocks: self.blocks,
            sums: self.sums.iter().map(values).collect(),
        }
    }

    /// A `value` of the blocks at every node, from ever farther where none is near. Unknown only if all is.
    pub(super) fn onto_nodes(&self, value: impl Fn([f32; N]) -> f32) -> Raster {
        let (mut values, mut radius) = (Raster::from_fn(self.blocks, |block| value(self.sums[block])), 1);
        while values.values.iter().any(|value| value.is_nan())
            && radius < 2 * self.blocks.columns.max(self.blocks.rows)
        {
            values = values
                .combine(&values.local_mean(radius), |near, far| if near.is_nan() { far } else { near });
            radius *= 2;
        }
        Raster { grid: self.grid, values: values.bilinear(self.grid).collect() }
    }
}

pub(super) fn add<const N: usize>(sums: &mut [f32; N], values: &[f32; N], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}
