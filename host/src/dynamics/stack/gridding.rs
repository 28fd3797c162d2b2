//! Brings each survey on to the grid: by cell means where it fills the cells, else by kriging.

use super::between::allow_for_unseen_relief;
use super::binning::{BEST_SIGMA, Bins, roughness};
use super::layers::{Layer, Stack};
use super::reach::enclosed;
use super::sparse::Sparse;
use crate::Result;
use crate::geostat::{Cover, Model, Sampling};
use crate::stats::median;
use crate::survey::{Grid, Raster, Sounding, Survey};

/// Kriging variances assume a stationary bed, and crests are not; a test needs them to hold far into the tail.
const INTERPOLATION_SAFETY: f32 = 2.0;
/// In metres: no survey is taken to be better than this, as depths are written to centimetres.
pub(crate) const LEAST_SIGMA: f64 = 0.005;
/// On a spacing that equals the cell, on the gap that encloses a node, and on a distance of one cell.
const SLACK: [f64; 3] = [1.01, 1.1, 1.05];

/// What the gridding needs to know of the whole series.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gridding {
    /// The widest usual gap between tracks: soundings are read this far around the grid, twice over.
    pub(crate) gap: f64,
    /// Tracks up to this far apart show the sand waves between them.
    pub(crate) resolving_gap: f64,
}

/// The error of one sounding of a survey.
#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct Noise {
    /// For soundings that state none.
    pub(crate) sigma: f64,
    /// The variance that is surely the sounder's and not small relief; 0 where the two cannot be told apart.
    pub(crate) instrumental: f64,
    /// The step of rounding, where its error does not average out in a cell; else 0.
    pub(crate) rounding: f64,
}

impl Stack {
    pub(crate) fn build(
        surveys: &[(&Survey, Noise)],
        grid: Grid,
        inside: Vec<bool>,
        gridding: Gridding,
    ) -> Result<Self> {
        let nodes = grid.nodes();
        let mut stack = Self {
            grid,
            inside,
            layers: Vec::new(),
            surveys: (0..surveys.len()).collect(),
            shared: vec![0.0; nodes],
            roughness: vec![f32::NAN; nodes],
            measured: vec![true; nodes],
            along_tracks: None,
        };
        let mut sparse = Vec::new();
        for (index, &(survey, noise)) in surveys.iter().enumerate() {
            let mut soundings = survey.within(&grid.bounds().grown(2.0 * gridding.gap))?;
            let water_level = survey.errors.water_level_variance() as f32;
            if water_level > 0.0 {
                // That part does not average out; the tests allow for it by survey.
                soundings.iter_mut().for_each(|sounding| {
                    sounding.sigma = sounding.sigma.map(|sigma| {
                        (sigma * sigma - water_level).max((2.0 * LEAST_SIGMA).powi(2) as f32).sqrt()
                    })
                });
            }
            let bins = Bins::new(grid, &soundings, noise.sigma);
            let sampling = (!bins.is_empty() && !bins.is_filled()).then(|| Sampling::of(&soundings));
            match sampling.filter(|sampling| {
                !(matches!(sampling.cover, Cover::Full) && sampling.spacing <= SLACK[0] * grid.cell)
            }) {
                Some(sampling) => {
                    sparse.push(Sparse::new(index, soundings, sampling, &grid));
                    stack.layers.push(Layer::empty(grid));
                }
                None => {
                    stack.layers.push(Layer::binned(bins.nodes(None)));
                    stack.note_roughness(index, &soundings, noise);
                }
            }
        }
        stack.add_sparse(&sparse, surveys, gridding);
        let usual = median(stack.roughness.iter().map(|&value| value.into())).unwrap_or(0.0) as f32;
        stack.roughness.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = usual);
        Ok(stack)
    }

    /// Later surveys replace earlier ones.
    fn note_roughness(&mut self, survey: usize, soundings: &[Sounding], noise: Noise) {
        let found = roughness(&self.layers[survey].depth, soundings, |_| noise.instrumental);
        self.roughness
            .iter_mut()
            .zip(found.values)
            .filter(|pair| pair.1.is_finite())
            .for_each(|(kept, found)| *kept = found);
    }

    fn add_sparse(&mut self, sparse: &[Sparse], surveys: &[(&Survey, Noise)], gridding: Gridding) {
        // One covariance for all, or its changes would read as changes of the bed.
        let Some(densest) = sparse.iter().max_by_key(|sparse| sparse.soundings.len()) else { return };
        let Ok(model) = Model::fit(&densest.soundings) else { return };
        let (grid, cell) = (self.grid, self.grid.cell);
        let guide = Raster::latest(grid, &self.layers, |layer| &layer.depth.values);
        let repeats: Vec<usize> = sparse
            .iter()
            .map(|one| sparse.iter().filter(|other| one.repeats(other, cell)).count().max(1))
            .collect();
        let all_repeat = repeats.iter().all(|&count| 2 * count > sparse.len());
        let resolved = densest.gap().is_some_and(|gap| {
            gap <= gridding.resolving_gap.max(2.0 * cell) || matches!(densest.sampling.cover, Cover::Full)
        });
        let mut sounded = vec![0; grid.nodes()];
        let nearest = |node: usize| sparse.iter().map(|one| one.distance[node]).fold(f32::INFINITY, f32::min);
        let nearest = Raster::from_fn(grid, nearest).values;
        for (one, repeats) in sparse.iter().zip(repeats) {
            let (near, noise) = (one.near(cell), surveys[one.survey].1);
            let mut between = enclosed(
                &grid,
                one.soundings.iter().map(Sounding::position),
                one.gap().map_or(0.0, |gap| SLACK[1] * gap),
            );
            (0..grid.nodes()).for_each(|node| between[node] |= f64::from(one.distance[node]) <= near);
            // A rim around that lets lines be sampled up to the edge.
            let reached = |node: usize| between[node] || f64::from(one.distance[node]) <= near + cell;
            let wanted: Vec<usize> = (0..grid.nodes()).filter(|&node| reached(node)).collect();
            let kriged = one.krige(&model, &grid, &wanted);

            let layer = &mut self.layers[one.survey];
            // Surveys that repeat each other err alike, so together they count as one.
            layer.caution = INTERPOLATION_SAFETY * repeats as f32;
            for (node, kriged) in wanted.into_iter().zip(kriged) {
                let Some([depth, noise_variance, interpolation]) = kriged else { continue };
                let distance = f64::from(one.distance[node]);
                let beside_full = guide.values[node].is_finite();
                layer.depth.values[node] = depth;
                layer.noise[node] = noise_variance.max(BEST_SIGMA.powi(2) as f32);
                let own = layer.caution * interpolation;
                if all_repeat && !beside_full {
                    layer.firm[node] = distance <= near || (resolved && between[node]);
                    // A survey that lacks a track of the others errs there on its own.
                    if distance > f64::from(nearest[node]) + near + one.straying(cell) {
                        layer.interpolation[node] = own;
                    } else {
                        self.shared[node] = self.shared[node].max(interpolation);
                    }
                    let close =
                        distance <= near || (resolved && between[node] && distance <= SLACK[2] * cell);
                    sounded[node] += usize::from(close);
                } else {
                    layer.interpolation[node] = own;
                    layer.firm[node] = between[node] && !beside_full;
                    sounded[node] += usize::from(between[node]);
                }
            }
            // Errors run along a track, so a node with more soundings than usual is not better for it.
            let usual = median(
                (0..grid.nodes()).filter(|&node| layer.firm[node]).map(|node| layer.noise[node].into()),
            )
            .unwrap_or(0.0) as f32;
            layer.noise.iter_mut().filter(|noise| **noise < usual).for_each(|noise| *noise = usual);
            if guide.known().next().is_some() {
                layer.take_own_cells(&one.soundings, noise, &guide);
            } else {
                self.note_roughness(one.survey, &one.soundings, noise);
            }
        }
        if all_repeat && !resolved && guide.known().next().is_none() {
            allow_for_unseen_relief(self, sparse, densest);
        }
        let sounded: Vec<bool> = sounded.into_iter().map(|surveys| surveys >= sparse.len().min(2)).collect();
        self.measured =
            (0..grid.nodes()).map(|node| sounded[node] || guide.values[node].is_finite()).collect();
        if let Cover::Tracks { azimuth, .. } | Cover::SingleTrack { azimuth } = densest.sampling.cover {
            let mostly_tracks =
                2 * guide.known().count() < sounded.iter().filter(|&&sounded| sounded).count();
            self.along_tracks = (mostly_tracks && !resolved && (all_repeat || densest.gap().is_none()))
                .then_some(azimuth.axis());
        }
    }
}

impl Layer {
    fn empty(grid: Grid) -> Self {
        Self::binned((Raster::unknown(grid), vec![f32::NAN; grid.nodes()]))
    }

    fn binned((depth, noise): (Raster, Vec<f32>)) -> Self {
        Self {
            firm: depth.values.iter().map(|depth| depth.is_finite()).collect(),
            interpolation: vec![0.0; noise.len()],
            caution: 1.0,
            strayed: Vec::new(),
            depth,
            noise,
        }
    }

    /// Where a full survey shows the slope, a track's own soundings beat any interpolation.
    fn take_own_cells(&mut self, soundings: &[Sounding], noise: Noise, guide: &Raster) {
        let bins = Bins::new(guide.grid, soundings, noise.sigma);
        let (depth, variance) = bins.nodes(Some(guide));
        for node in (0..variance.len()).filter(|&node| depth.values[node].is_finite()) {
            (self.depth.values[node], self.noise[node], self.interpolation[node], self.firm[node]) =
                (depth.values[node], variance[node], 0.0, true);
        }
    }
}
