//! A survey of tracks or scattered soundings, which has to be kriged.

use super::reach::distances;
use crate::geostat::{Cover, Kriged, Kriging, Model, Sampling};
use crate::stats::{median, spread};
use crate::survey::{Grid, Raster, Sounding};

/// Tracks are the same if they typically lie within this share of the gap from each other.
const SAME_TRACKS: f64 = 0.08;
/// In cells or spacings: just over half a diagonal, and twice that beside a single track, which has no second
/// chance.
const NEAR: [f64; 2] = [0.75, 1.5];
/// Far from the tracks the kriged surface needs between so many knots to a gap.
const KNOTS_A_GAP: [f64; 2] = [4.0, 8.0];
/// Within those bounds, they lie so many cells apart.
const USUAL_STRIDE: f64 = 3.0;
/// In cells beyond `near`, so that no sounded node's neighbour is interpolated.
const FAR: f64 = 1.5;
/// In cells, for surveys that have none.
const LEAST_GAP: f64 = 4.0;

/// Nodes at which two surveys' tracks are compared: enough for a median.
const COMPARED: usize = 300;

/// A survey that does not fill the cells.
pub(super) struct Sparse {
    pub(super) survey: usize,
    pub(super) soundings: Vec<Sounding>,
    pub(super) sampling: Sampling,
    pub(super) distance: Vec<f32>,
    /// Some of the nodes on its tracks.
    sounded: Vec<usize>,
}

impl Sparse {
    pub(super) fn new(survey: usize, soundings: Vec<Sounding>, sampling: Sampling, grid: &Grid) -> Self {
        let distance = distances(grid, soundings.iter().map(Sounding::position));
        let nodes: Vec<usize> = soundings.iter().filter_map(|it| grid.index(it.position())).collect();
        Self { survey, sounded: spread(&nodes, COMPARED).copied().collect(), soundings, sampling, distance }
    }

    pub(super) fn gap(&self) -> Option<f64> {
        match self.sampling.cover {
            Cover::Tracks { gap, .. } => Some(gap),
            Cover::Full => Some(2.0 * self.sampling.spacing),
            Cover::SingleTrack { .. } => None,
        }
    }

    /// How far from a sounding a node still counts as sounded.
    pub(super) fn near(&self, cell: f64) -> f64 {
        let cells = if self.gap().is_some() { NEAR[0] } else { NEAR[1] };
        (cells * cell).max(NEAR[0] * self.sampling.spacing)
    }

    /// Depth, and the variances from noise and from interpolation, at the `wanted` nodes.
    ///
    /// Far from the tracks the kriged surface is smooth, so there it is interpolated from a coarser grid. There too
    /// its variance rests most on the fitted covariance, and allows for that being wrong.
    pub(super) fn krige(&self, model: &Model, grid: &Grid, wanted: &[usize]) -> Vec<Option<[f32; 3]>> {
        let kriging = Kriging::new(&self.soundings, model);
        let parts = |kriged: Option<Kriged>| {
            let Kriged { depth, variance, noise_variance } = kriged?;
            Some([depth, noise_variance, (variance - noise_variance).max(0.0)].map(|part| part as f32))
        };
        let [widest, finest] =
            KNOTS_A_GAP.map(|knots| (self.gap().unwrap_or(0.0) / grid.cell / knots).floor());
        let stride = USUAL_STRIDE.clamp(finest, widest);
        let is_far = |node: usize| {
            stride >= 2.0 && f64::from(self.distance[node]) > self.near(grid.cell) + FAR * grid.cell
        };
        let coarse = Grid::covering(&grid.bounds().grown(stride * grid.cell), stride.max(1.0) * grid.cell);
        let near: Vec<[f64; 2]> =
            wanted.iter().filter(|&&node| !is_far(node)).map(|&node| grid.position(node)).collect();
        let mut needed = Raster::unknown(coarse);
        let far =
            wanted.iter().filter(|&&node| is_far(node)).filter_map(|&node| coarse.index(grid.position(node)));
        far.for_each(|knot| needed.values[knot] = 1.0);
        // A cubic reaches two knots.
        let needed = needed.local_mean(2);
        let knots: Vec<usize> = (0..coarse.nodes()).filter(|&knot| needed.values[knot].is_finite()).collect();
        let kriged =
            kriging.charted(&Vec::from_iter(knots.iter().map(|&knot| coarse.position(knot))), f64::INFINITY);
        let mut near = kriging.at(&near).into_iter().map(parts);
        let kriged = knots.into_iter().zip(kriged).filter_map(|(knot, kriged)| Some((knot, parts(kriged)?)));
        let mut parts = [(); 3].map(|()| Raster::unknown(coarse));
        for (knot, values) in kriged {
            parts.iter_mut().zip(values).for_each(|(part, value)| part.values[knot] = value);
        }
        let far = |node: usize| {
            let [depth, noise, interpolation] =
                parts.each_ref().map(|part| part.interpolate(grid.position(node)) as f32);
            depth.is_finite().then_some([depth, noise.max(0.0), interpolation.max(0.0)])
        };
        wanted.iter().map(|&node| if is_far(node) { far(node) } else { near.next()? }).collect()
    }

    /// How far from a track another still is the same.
    pub(super) fn straying(&self, cell: f64) -> f64 {
        SAME_TRACKS * self.gap().unwrap_or(0.0).max(LEAST_GAP * cell)
    }

    /// Whether the two follow the same tracks; one may have more of them.
    pub(super) fn repeats(&self, other: &Self, cell: f64) -> bool {
        [(self, other), (other, self)].into_iter().any(|(one, other)| {
            let apart =
                one.sounded.iter().map(|&node| (one.distance[node] - other.distance[node]).abs().into());
            median(apart).is_some_and(|apart| apart <= self.straying(cell))
        })
    }
}
