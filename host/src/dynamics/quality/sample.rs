//! Nodes to compare the surveys on.

use super::terms::{self, FEWEST_NODES, Terms};
use crate::dynamics::plan::Plan;
use crate::dynamics::stack::{Layer, Stack};
use crate::stats::{CLEAR, SAMPLE, mean, spread};
use crate::survey::{Raster, outline};

/// In metres, one sigma: relief that is finer than this is finer than the swaths of any multibeam in shipping depths.
const FINE: f64 = 12.0;
/// In metres: a dredge's slopes, and the silt on them, reach about this far beyond a channel's toes.
const BESIDE: f64 = 20.0;
/// Nodes times surveys in a region's sample: 384 MB.
const MOST_SEEN: usize = 12_000_000;

/// One survey at one node; NaN where it is not firm.
#[derive(Debug, Clone, Copy)]
pub(super) struct Seen {
    pub(super) depth: f64,
    /// As modelled from the soundings.
    pub(super) variance: f64,
    /// See [`Raster::speckle`].
    pub(super) speckle: f64,
    /// Whether the survey has an interpolation error of its own here.
    interpolated: bool,
}

impl Seen {
    const ABSENT: Self = Self { depth: f64::NAN, variance: f64::NAN, speckle: f64::NAN, interpolated: false };
}

#[derive(Debug, Clone)]
pub(crate) struct Sample {
    /// What one unit of each term adds to the depth here.
    pub(super) basis: Terms,
    /// The same with only the fine part of the slope, which no stripe or tide error resembles.
    pub(super) instrument: Terms,
    pub(super) surveys: Vec<Seen>,
    /// The share of the noise that fitting the sand waves left in the depths.
    pub(super) kept: f64,
}

/// `less_waves` has the depths without sand waves that change, and the share of noise that is left in those. Without
/// it the relief is fixed, and shows where each survey lies. The `plan` is a region's, of which so many `areas` are sampled.
pub(crate) fn some_nodes(
    (plan, areas): (&Plan, usize),
    stack: &Stack,
    less_waves: Option<(&[Raster], f64)>,
) -> Vec<Sample> {
    let places = Vec::from_iter(stack.surveys.iter().map(|&number| plan.place(number)));
    let known = plan.stable.as_ref().map(|stable| stable.mask(&stack.grid));
    let worked = plan.worked.as_ref().map(|worked| {
        let mask = outline::mask(worked, &stack.grid);
        Raster::from_fn(stack.grid, |node| if mask[node] { 1.0 } else { f32::NAN })
            .local_mean((BESIDE / stack.grid.cell).ceil() as usize)
    });
    let wanted = |&node: &usize| {
        stack.testable(node)
            && known.as_ref().is_none_or(|known| known[node])
            && worked.as_ref().is_none_or(|worked| worked.values[node].is_nan())
    };
    let own: Vec<usize> = (0..stack.grid.nodes()).filter(wanted).collect();
    let depth = |survey: usize| less_waves.map_or(&stack.layers[survey].depth, |less| &less.0[survey]);
    let full = (0..stack.layers.len()).filter(|&survey| less_waves.is_none() && plan.is_full(places[survey]));
    let slopes: Vec<_> = full.map(|survey| (&stack.layers[survey], depth(survey).gradient())).collect();
    let slope = |node: usize| if stack.measured[node] { clear_slope(&slopes, node) } else { [f64::NAN; 2] };
    let slopes = Vec::from_iter((0..stack.grid.nodes()).map(slope));
    let broad = [0, 1].map(|axis| {
        Raster::from_fn(stack.grid, |node| slopes[node][axis] as f32)
            .smoothed(FINE.max(2.0 * stack.grid.cell))
    });
    let sample = |&node: &usize| {
        let seen = |(survey, layer): (usize, &Layer)| {
            let firm = if layer.firm[node] { 0.0 } else { f64::NAN };
            Seen {
                depth: f64::from(depth(survey).values[node]) + firm,
                variance: layer.variance(node) + firm,
                speckle: f64::from(depth(survey).speckle(node)) + firm,
                interpolated: layer.interpolation[node] > 0.0,
            }
        };
        let mut surveys = vec![Seen::ABSENT; plan.dates.len()];
        stack.layers.iter().enumerate().for_each(|layer| surveys[places[layer.0]] = seen(layer));
        Sample {
            basis: terms::basis(&plan.site, stack.grid.position(node), slopes[node]),
            instrument: terms::basis(
                &plan.site,
                stack.grid.position(node),
                [0, 1].map(|axis| slopes[node][axis] - f64::from(broad[axis].values[node])),
            ),
            surveys,
            kept: less_waves.map_or(1.0, |less| less.1),
        }
    };
    spread(&own, (MOST_SEEN / areas / plan.dates.len()).clamp(2 * FEWEST_NODES, SAMPLE)).map(sample).collect()
}

/// Keeps a survey to its soundings wherever enough of those meet another's, since one scale cannot fit both them and
/// its interpolation. Gives, for each survey, whether its interpolation is still in the sample.
pub(super) fn prefer_soundings(nodes: &mut [Sample], surveys: usize) -> Vec<bool> {
    let sounded = |seen: &Seen| seen.depth.is_finite() && !seen.interpolated;
    let (mut met, mut between) = (vec![0; surveys], vec![0; surveys]);
    for node in nodes.iter() {
        let meet = node.surveys.iter().filter(|seen| sounded(seen)).count() >= 2;
        for (survey, seen) in node.surveys.iter().enumerate().filter(|it| it.1.depth.is_finite()) {
            *if meet && sounded(seen) { &mut met[survey] } else { &mut between[survey] } += 1;
        }
    }
    let judged = Vec::from_iter((0..surveys).map(|it| met[it] < between[it].min(FEWEST_NODES.pow(2))));
    for (seen, judged) in nodes.iter_mut().flat_map(|node| node.surveys.iter_mut().zip(&judged)) {
        if seen.interpolated && !judged {
            (seen.depth, seen.variance, seen.speckle) = (f64::NAN, f64::NAN, f64::NAN);
        }
    }
    judged
}

/// The mean slope of the surveys, or none if noise could have made it.
fn clear_slope(slopes: &[(&Layer, [Raster; 2])], node: usize) -> [f64; 2] {
    let here = || slopes.iter().filter(|(layer, _)| layer.firm[node]);
    let slope = [0, 1].map(|axis| mean(here().map(|it| it.1[axis].values[node].into())).unwrap_or(0.0));
    let noise = mean(here().map(|(layer, _)| layer.variance(node) / (2.0 * layer.depth.grid.cell.powi(2))));
    let least = noise.map(|noise| CLEAR * (noise / here().count() as f64).sqrt());
    if least.is_some_and(|least| slope[0].hypot(slope[1]) > least) { slope } else { [0.0; 2] }
}
