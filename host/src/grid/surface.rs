//! The kriged surface of one or more sources.

use rayon::prelude::*;

use super::recipe::Recipe;
use super::source::{Source, pooled};
use crate::geostat::{Kriged, Kriging, z_sorted};
use crate::survey::{Grid, Z95};

/// The nodes that a thread takes at a time.
const BLOCK: usize = 4096;

/// The depth at a node, and the parts of its variance.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Node {
    pub(super) depth: f64,
    /// From the soundings' own errors and the bed between them.
    pub(super) interpolation: f64,
    /// From the water level.
    pub(super) level: f64,
}

impl Node {
    pub(super) fn u95(&self) -> f64 {
        Z95 * (self.interpolation + self.level).sqrt()
    }
}

pub(super) struct Surface<'a> {
    recipe: &'a Recipe,
    kriging: Kriging<'a>,
    level_variance: f64,
}

impl<'a> Surface<'a> {
    pub(super) fn new(sources: &[Source], recipe: &'a Recipe) -> Self {
        let kriging = Kriging::with(&pooled(sources), &recipe.model, recipe.neighbourhood);
        let level_variance = sources.iter().map(|source| source.level_variance).fold(0.0, f64::max);
        Self { recipe, kriging, level_variance }
    }

    /// `None` if the whole window is out of reach.
    pub(super) fn cells(&self, window: &Grid) -> Option<Vec<Option<Node>>> {
        let bounds = window.bounds();
        if self.kriging.distance(bounds.centre())
            > self.recipe.reach + bounds.width().hypot(bounds.height()) / 2.0
        {
            return None;
        }
        Some(self.at(&(0..window.nodes()).map(|node| window.position(node)).collect::<Vec<_>>()))
    }

    /// Works on all threads, each with nodes that lie together and so share their neighbours.
    pub(super) fn at(&self, positions: &[[f64; 2]]) -> Vec<Option<Node>> {
        let order = z_sorted(positions);
        let parts: Vec<_> = order
            .par_chunks(BLOCK)
            .map(|part| self.together(&part.iter().map(|&node| positions[node]).collect::<Vec<_>>()))
            .collect();
        let mut nodes = vec![None; positions.len()];
        for (node, value) in order.into_iter().zip(parts.into_iter().flatten()) {
            nodes[node] = value;
        }
        nodes
    }

    fn together(&self, positions: &[[f64; 2]]) -> Vec<Option<Node>> {
        let node = |kriged: Kriged| Node {
            depth: kriged.depth,
            interpolation: kriged.variance,
            level: self.level_variance,
        };
        self.kriging.within(positions, self.recipe.reach).into_iter().map(|kriged| kriged.map(node)).collect()
    }
}
