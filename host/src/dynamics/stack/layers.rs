//! All surveys of one area on the common grid, with their errors told apart.
//!
//! An error that is a survey's own enters the tests of change. One that all surveys share, as the interpolation
//! between repeated tracks, stays out of them and is added to the margins of depth.

use crate::survey::{Azimuth, Grid, Raster};

/// One survey on the grid.
#[derive(Debug, Clone)]
pub(crate) struct Layer {
    pub(crate) depth: Raster,
    /// From the soundings' errors.
    pub(crate) noise: Vec<f32>,
    /// From an interpolation that the other surveys do not share.
    pub(crate) interpolation: Vec<f32>,
    /// What that was multiplied by, so that the tests hold.
    pub(super) caution: f32,
    /// From leaving the usual track, if there is one. It joins `noise` once that has been calibrated.
    pub(crate) strayed: Vec<f32>,
    /// Whether the node is known well enough to show the shape of the bed.
    pub(crate) firm: Vec<bool>,
}

#[derive(Debug, Clone)]
pub(crate) struct Stack {
    pub(crate) grid: Grid,
    /// The area's own nodes; the others are its surroundings.
    pub(crate) inside: Vec<bool>,
    pub(crate) layers: Vec<Layer>,
    /// Their numbers in the series.
    pub(crate) surveys: Vec<usize>,
    /// The variance that all surveys share.
    pub(crate) shared: Vec<f32>,
    /// The variance of the bed within a cell.
    pub(crate) roughness: Vec<f32>,
    /// False between repeated tracks, where change is unknown.
    pub(crate) measured: Vec<bool>,
    /// Set if only the tracks show the bed's shape, so that grid lines must follow them.
    pub(crate) along_tracks: Option<Azimuth>,
}

impl Layer {
    pub(crate) fn variance(&self, node: usize) -> f64 {
        self.variance_if_noisier(node, 1.0).into()
    }

    /// Of its own interpolation, as kriging gave it.
    pub(crate) fn kriging_variance(&self, node: usize) -> f32 {
        self.interpolation[node] / self.caution
    }

    /// With the soundings' part times `factor`.
    pub(crate) fn variance_if_noisier(&self, node: usize, factor: f32) -> f32 {
        self.noise[node] * factor + self.interpolation[node]
    }

    /// The depths that show the bed's shape.
    pub(crate) fn firm_depth(&self) -> Raster {
        Raster::from_fn(
            self.depth.grid,
            |node| if self.firm[node] { self.depth.values[node] } else { f32::NAN },
        )
    }
}

impl Stack {
    /// Without the layers that have no depth in the area itself. `numbers` are those of all in the series.
    pub(crate) fn covering(self, numbers: &[usize]) -> Self {
        let covers = |layer: &Layer| {
            layer.depth.values.iter().zip(&self.inside).any(|(depth, &inside)| inside && depth.is_finite())
        };
        let (layers, surveys) =
            self.layers.into_iter().zip(numbers.iter().copied()).filter(|it| covers(&it.0)).unzip();
        Self { layers, surveys, ..self }
    }

    pub(crate) fn depths(&self) -> Vec<Raster> {
        self.layers.iter().map(|layer| layer.depth.clone()).collect()
    }

    /// Its index of each node of a window.
    pub(crate) fn crop(&self, window: Grid) -> Vec<usize> {
        (0..window.nodes()).map(|node| self.grid.index(window.position(node)).unwrap_or(0)).collect()
    }

    /// Whether change at this node is the area's to judge, and can be judged.
    pub(crate) fn testable(&self, node: usize) -> bool {
        // It is asked for each survey in turn, so it must not count them all.
        let mut known = self.layers.iter().filter(|layer| layer.depth.values[node].is_finite());
        self.inside[node] && self.measured[node] && known.nth(1).is_some()
    }

    /// False between tracks that are too far apart to show the bed there.
    pub(crate) fn is_shown(&self, node: usize) -> bool {
        self.measured[node] || self.layers.iter().any(|layer| layer.firm[node])
    }

    /// The surveys that show nearly as much of the bed as any, oldest first.
    pub(crate) fn good_layers(&self) -> impl DoubleEndedIterator<Item = &Layer> {
        let shown = |layer: &Layer| {
            layer.firm.iter().zip(&self.inside).filter(|(firm, inside)| **firm && **inside).count()
        };
        let most = self.layers.iter().map(shown).max().unwrap_or(0);
        self.layers.iter().filter(move |layer| 10 * shown(layer) >= 8 * most)
    }
}
