//! The surveys as an observer sees them who moves with the sand waves.

use crate::dynamics::migration::{Field, carry};
use crate::dynamics::predict::evidence::{Evidence, LEADS};
use crate::survey::{Grid, Raster};

/// Older surveys are left out: the discounts have all but forgotten them.
const MOST_SURVEYS: usize = 12;
/// No depth is known better than a millimetre.
const LEAST_VARIANCE: f32 = 1e-6;

pub(super) struct View {
    pub(super) survey: usize,
    /// In steps since the last known survey.
    pub(super) time: f64,
    pub(super) depth: Raster,
    pub(super) noise: Raster,
}

/// What stays in place while the waves move, and their velocity in metres a year.
#[derive(Clone)]
pub(crate) struct Drift {
    pub(crate) base: Raster,
    pub(crate) velocity: [f64; 2],
    pub(crate) field: Option<Field>,
}

pub(crate) struct Aligned {
    /// The surveys to filter.
    pub(super) known: Vec<View>,
    /// The surveys after those, only to score the parameters for later forecasts.
    pub(super) later: Vec<View>,
    /// The variance of small relief that is new in every survey.
    pub(super) ripples: Raster,
    pub(super) drift: Option<Drift>,
    /// Years in a step.
    pub(super) step: f64,
    /// So many cells a side are averaged into one measurement.
    pub(super) stride: usize,
}

impl Aligned {
    /// The first `surveys` surveys. Dredging or nourishment is no trend, so each node starts `since` its last.
    pub(in crate::dynamics::predict) fn new(
        evidence: &Evidence,
        (surveys, since): (usize, &Raster),
        drift: Option<Drift>,
        wavelength: Option<f64>,
    ) -> Self {
        let (grid, step) = (evidence.grid, evidence.interval);
        let view = |survey: usize| {
            let years = evidence.times[survey] - evidence.times[surveys - 1];
            let mut depth = evidence.depths[survey]
                .combine(since, |depth, since| if (survey as f32) < since { f32::NAN } else { depth });
            let mut noise = evidence.noise[survey].clone();
            if let Some(Drift { base, velocity, field }) = &drift {
                let back =
                    |raster: &Raster| carry(raster, velocity.map(|it| -it * years), field.as_ref(), -years);
                (depth, noise) = (back(&depth.combine(base, |depth, base| depth - base)), back(&noise));
            }
            noise = noise.combine(&depth, |noise, depth| noise.abs().max(LEAST_VARIANCE) + 0.0 * depth);
            View { survey, time: years / step, depth, noise }
        };
        let known: Vec<View> = (surveys.saturating_sub(MOST_SURVEYS)..surveys).map(view).collect();
        let stride = stride(&grid, wavelength, drift.is_some());
        let later = (surveys..(surveys + LEADS).min(evidence.times.len())).map(view).collect();
        Self { ripples: ripples(&known, stride), known, later, drift, step, stride }
    }

    /// A part, in the frame only.
    pub(super) fn window(&self, grid: Grid) -> Self {
        let view = |it: &View| View { depth: it.depth.window(grid), noise: it.noise.window(grid), ..*it };
        let [known, later] = [&self.known, &self.later].map(|views| views.iter().map(view).collect());
        Self { known, later, ripples: self.ripples.window(grid), drift: None, ..*self }
    }
}

/// Sixteen measurements to a moving sand wave; else support points no more than about Wüst's 17.5 m apart.
fn stride(grid: &Grid, wavelength: Option<f64>, moving: bool) -> usize {
    let span = grid.columns.max(grid.rows) as f64 * grid.cell;
    let most = if moving { f64::INFINITY } else { 17.5 / 2.0 };
    let length = wavelength.map_or(most, |wavelength| wavelength / 16.0).min(most).min(span / 30.0);
    ((length / grid.cell).round() as usize).max(1)
}

fn changes(views: &[View]) -> impl Iterator<Item = Raster> {
    views.windows(2).map(|pair| pair[1].depth.combine(&pair[0].depth, |after, before| after - before))
}

/// Half the mean square of the fine detail in the changes between surveys, less the surveys' noise.
fn ripples(views: &[View], stride: usize) -> Raster {
    let grid = views[0].depth.grid;
    // A mean of this many nodes takes its share of the detail with it.
    let kept = 1.0 - ((2 * stride + 1) as f32).powi(-2);
    let mut sums = vec![[0.0f32; 2]; grid.nodes()];
    for (change, pair) in changes(views).zip(views.windows(2)) {
        let broad = change.local_mean(stride);
        for (node, sum) in sums.iter_mut().enumerate() {
            let detail = (change.values[node] - broad.values[node]).powi(2) / kept;
            let excess = (detail - pair[0].noise.values[node] - pair[1].noise.values[node]) / 2.0;
            if excess.is_finite() {
                *sum = [sum[0] + excess, sum[1] + 1.0];
            }
        }
    }
    let mut ripples = Raster::from_fn(grid, |node| sums[node][0] / sums[node][1]).local_mean(3 * stride);
    ripples.values.iter_mut().for_each(|variance| *variance = variance.max(0.0));
    ripples
}
