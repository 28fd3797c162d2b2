//! An area's surveys, as the predictor learns from them and as hindcasts are scored against them.

use super::basis::Basis;
use super::spikes::spikes;
use crate::dynamics::plan::Site;
use crate::dynamics::stack::Stack;
use crate::stats::{bulk, median, spread};
use crate::survey::{Grid, Raster};

/// Hindcasts reach this many surveys ahead (Wüst 2004, section 4.1).
pub(crate) const LEADS: usize = 5;
/// Older surveys are left out: they have 2 % of the last one's weight in the longest memory.
const MOST_SURVEYS: usize = 40;
/// So many nodes give the size of the noise to about 2 %.
const JUDGED: usize = 3000;

/// Surveys are numbered from the first that is used.
pub(super) struct Evidence<'a> {
    pub(super) stack: &'a Stack,
    pub(super) grid: Grid,
    /// How many of the series' surveys are left out.
    pub(super) skipped: usize,
    /// In years since the series' first survey.
    pub(super) times: &'a [f64],
    /// The usual years between them.
    pub(super) interval: f64,
    /// The nodes that show the bed. A *place* is an index in this list.
    pub(super) nodes: Vec<usize>,
    /// Of each survey, at those nodes, without spikes.
    pub(super) depths: Vec<Raster>,
    /// The same, less the moving sand waves.
    pub(super) beds: Vec<Raster>,
    /// The variance of each survey's own error.
    pub(super) noise: Vec<Raster>,
    /// The share of its noise that excuses a forecast. Scatter that neighbours share may be the bed's.
    pub(super) white: Vec<f32>,
    /// Whether a dredging before each survey is known.
    pub(super) announced: &'a [bool],
    /// At each place that is kept by dredging, the first survey after each time that it was dug.
    pub(super) dredgings: Vec<Vec<usize>>,
    /// Of the area's own nodes.
    pub(super) spikes: usize,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(site: &Site<'a>, basis: &Basis) -> Self {
        let (stack, grid, mut count) = (site.stack, site.stack.grid, 0);
        let followed = basis.waves.as_ref().map_or(0, |waves| waves.first());
        let skipped = stack.layers.len().saturating_sub(MOST_SURVEYS).max(followed);
        let (layers, times) = (&stack.layers[skipped..], &site.times[skipped..]);
        let screened = |survey: usize| {
            let mut depth = layers[survey].firm_depth();
            for node in spikes(&depth, &layers[survey.checked_sub(1).unwrap_or(1)].depth) {
                depth.values[node] = f32::NAN;
                count += usize::from(stack.inside[node]);
            }
            depth
        };
        let depths: Vec<Raster> = (0..layers.len()).map(screened).collect();
        let beds = depths.iter().zip(&basis.beds[skipped..]);
        let shown = |&node: &usize| depths.iter().any(|depth| depth.values[node].is_finite());
        let nodes: Vec<usize> = (0..grid.nodes()).filter(shown).collect();
        let dug =
            |&node: &usize| basis.dredgings[node].iter().filter_map(|it| it.checked_sub(skipped)).collect();
        let noise = layers.iter().map(|layer| Raster::from_fn(grid, |node| layer.variance(node) as f32));
        let mut evidence = Self {
            stack,
            grid,
            skipped,
            times,
            interval: median(times.windows(2).map(|pair| pair[1] - pair[0])).unwrap_or(1.0).max(f64::EPSILON),
            beds: beds.map(|(depth, bed)| bed.combine(depth, |bed, depth| bed + 0.0 * depth)).collect(),
            noise: noise.collect(),
            white: Vec::new(),
            announced: &site.plan.dredged[skipped..],
            dredgings: nodes.iter().map(dug).collect(),
            spikes: count,
            depths,
            nodes,
        };
        evidence.white = (0..layers.len()).map(|survey| evidence.white_share(survey.max(1))).collect();
        evidence
    }

    /// Values by place, on the grid.
    pub(super) fn raster(&self, value: impl Fn(usize) -> f32) -> Raster {
        let mut raster = Raster::unknown(self.grid);
        self.nodes.iter().enumerate().for_each(|(place, &node)| raster.values[node] = value(place));
        raster
    }

    /// A raster's values by place.
    pub(super) fn by_place(&self, raster: &Raster) -> Vec<f32> {
        self.nodes.iter().map(|&node| raster.values[node]).collect()
    }

    /// The mean of values by place within `radius` cells.
    pub(super) fn around(&self, radius: usize, value: impl Fn(usize) -> f32) -> Vec<f32> {
        self.by_place(&self.raster(value).local_mean(radius))
    }

    /// The part of a survey's variance that excuses a forecast.
    pub(super) fn excused(&self, survey: usize, node: usize) -> f32 {
        let layer = &self.stack.layers[self.skipped + survey];
        self.white[survey] * layer.noise[node] + layer.interpolation[node]
    }

    /// The share of the noise of a survey and the one before it that is new at each node.
    fn white_share(&self, survey: usize) -> f32 {
        let change = self.beds[survey].combine(&self.beds[survey - 1], |after, before| after - before);
        let bends = |[right, down]: [isize; 2]| {
            let bend = |node: usize| {
                let (column, row) =
                    ((node % self.grid.columns) as isize, (node / self.grid.columns) as isize);
                let bend = change.node(column - right, row - down) + change.node(column + right, row + down)
                    - 2.0 * change.values[node];
                let noise = self.noise[survey].values[node] + self.noise[survey - 1].values[node];
                f64::from(bend / (6.0 * noise).sqrt())
            };
            bulk(
                &spread(&self.nodes, JUDGED)
                    .copied()
                    .map(bend)
                    .filter(|bend| bend.is_finite())
                    .collect::<Vec<_>>(),
            )
            .map(|bulk| bulk.1)
        };
        // Ripples are smooth along their crests, and noise in no direction.
        [[1, 0], [0, 1], [1, 1], [1, -1]]
            .into_iter()
            .filter_map(bends)
            .reduce(f64::min)
            .map_or(0.0, |share| share.min(1.0) as f32)
    }
}
