//! One area from soundings to results. It depends on no other area.

use serde::{Deserialize, Serialize};

use super::areas::Area;
use super::dynamics::{Dynamics, NodeChange, Site};
use super::indicators::migration_predictor;
use super::lines::{Line, lay_out, spread};
use super::options::Method;
use super::pattern::Pattern;
use super::plan::Plan;
use super::quality::Quality;
use super::result::{AreaResult, Estimate, Indicators, Profile, Spot, SpotKind};
use super::stack::Stack;
use super::{dorst, shape};
use crate::Result;
use crate::baseline::{AreaModel, History, Prediction};
use crate::robust::mean;
use crate::survey::{Grid, Raster, Survey, Z95};

const PROFILE_POINTS: usize = 400;
const SPOT_MOMENTS: u32 = 4;

/// All that is kept of a finished area.
pub(super) struct Analysed {
    pub(super) result: AreaResult,
    /// How many nodes each survey measured, and last how many any did.
    pub(super) coverage: Vec<usize>,
    pub(super) maps: NodeMaps,
    pub(super) model: AreaModel,
}

/// The node results on the area's window, in the order of [`Band`].
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct NodeMaps(pub(super) Vec<Raster>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Band {
    Rate,
    RateU95,
    Event,
    EventU95,
    EventYear,
    Predicted,
    PredictedU95,
    ShallowestLikely,
    LastDepth,
    Detectable,
}

impl std::ops::Index<Band> for NodeMaps {
    type Output = Raster;

    fn index(&self, band: Band) -> &Raster {
        &self.0[band as usize]
    }
}

/// `None` where fewer than two surveys meet.
pub(super) fn analyse(
    plan: &Plan,
    quality: &Quality,
    surveys: &[Survey],
    area: &Area,
) -> Result<Option<Analysed>> {
    let (Some(window), Some(mut stack)) = (area.window, plan.stack(surveys, area)?) else { return Ok(None) };
    if plan.method == Method::Shape {
        quality.correct(&mut stack);
    }
    let pattern = Pattern::of_area(&stack, plan);
    let lines = lay_out(&stack.grid, pattern.azimuth, |node| {
        stack.inside[node] && stack.layers.iter().filter(|layer| layer.firm[node]).count() >= 2
    });
    let site = Site { plan, stack: &stack, pattern, lines: &lines, times: &plan.times() };
    let mut dynamics = match plan.method {
        Method::Shape => shape::analyse(&site, quality)?,
        Method::Dorst => dorst::analyse(&site)?,
    };
    if stack.along_tracks.is_some() && plan.azimuth.is_none() && pattern.wavelength.is_some() {
        dynamics.notes.push("The tracks do not show the crests' direction, so wavelength and migration are as seen along the tracks.".into());
    }
    let model = model(&site, window, &mut dynamics);
    let maps = maps(&site, &dynamics.changes, &model);
    let testable: Vec<usize> = (0..stack.grid.nodes()).filter(|&node| stack.testable(node)).collect();
    let measured = stack
        .layers
        .iter()
        .map(|layer| testable.iter().filter(|&&node| layer.depth.values[node].is_finite()).count());
    let coverage: Vec<usize> = measured.chain([testable.len()]).collect();
    let depth = mean(maps[Band::LastDepth].known()).unwrap_or(f64::NAN);
    let about_plane = stack.good_layers().next_back().and_then(|layer| {
        let depth = layer.firm_depth();
        mean(depth.combine(&depth.plane(), |depth, plane| (depth - plane).powi(2)).known())
    });
    let result = AreaResult {
        surveys: coverage[..surveys.len()].iter().filter(|&&nodes| nodes > 0).count(),
        depth,
        azimuth: pattern.azimuth,
        wavelength: dynamics.wavelength,
        shoaling: dynamics.level_trend.filter(|trend| trend.1).map(|trend| trend.0.value),
        shoaling_u95: dynamics.level_trend.map(|trend| trend.0.u95),
        migration: dynamics.migration,
        indicators: Indicators::new(&dynamics, plan.order.allowance(depth), plan.epoch()),
        migration_predictor: dynamics
            .wavelength
            .zip(dynamics.sine_residual)
            .zip(about_plane)
            .map(|((wavelength, sine), plane)| migration_predictor(wavelength, sine, plane)),
        regular: dynamics.wavelength.and(dynamics.sine_quotient).map(|quotient| quotient <= 1.0),
        profile: profile(&site, &maps),
        spots: spots(plan, &model, &maps),
        lines: dynamics.lines,
        findings: dynamics.findings,
        notes: dynamics.notes,
    };
    Ok(Some(Analysed { result, coverage, maps, model }))
}

/// The model of a corrected stack's nodes, without what the lines would show.
pub(super) fn model_only(plan: &Plan, quality: &Quality, stack: &Stack, waves: bool) -> Result<AreaModel> {
    let pattern = if waves { Pattern::of_area(stack, plan) } else { Pattern::none() };
    let site = Site { plan, stack, pattern, lines: &[], times: &plan.times() };
    Ok(model(&site, stack.grid, &mut shape::analyse(&site, quality)?))
}

/// The stack's index of each node of the window.
fn crop(site: &Site, window: Grid) -> Vec<usize> {
    (0..window.nodes()).map(|node| site.stack.grid.index(window.position(node)).unwrap_or(0)).collect()
}

fn model(site: &Site, window: Grid, dynamics: &mut Dynamics) -> AreaModel {
    let nodes = crop(site, window);
    let history = site.stack.layers.iter().map(|layer| History {
        depth: nodes
            .iter()
            .map(|&node| if site.stack.inside[node] { layer.depth.values[node] } else { f32::NAN })
            .collect(),
        variance: nodes.iter().map(|&node| layer.variance(node) as f32).collect(),
    });
    AreaModel {
        grid: window,
        epoch: site.plan.epoch(),
        nodes: nodes.iter().map(|&node| dynamics.nodes[node]).collect(),
        motion: dynamics.motion.take(),
        history: history.collect(),
        azimuth: site.pattern.azimuth,
        wavelength: site.pattern.wavelength,
        lines: std::mem::take(&mut dynamics.line_models),
    }
}

fn maps(site: &Site, changes: &[NodeChange], model: &AreaModel) -> NodeMaps {
    let nodes = crop(site, model.grid);
    let band = |value: fn(&NodeChange) -> Option<f64>| {
        Raster::from_fn(model.grid, |node| value(&changes[nodes[node]]).unwrap_or(f64::NAN) as f32)
    };
    let Prediction { depth, sigma } = model.predict(site.plan.predicted_for);
    let u95 = sigma.combine(&sigma, |sigma, _| Z95 as f32 * sigma);
    let shallowest = depth.combine(&u95, |depth, u95| depth - u95);
    NodeMaps(vec![
        band(|change| change.trend.map(|(rate, accepted)| if accepted { rate.value } else { 0.0 })),
        band(|change| change.trend.map(|(rate, _)| rate.u95)),
        band(|change| change.event.map(|(size, _)| size.value)),
        band(|change| change.event.map(|(size, _)| size.u95)),
        band(|change| change.event.map(|(_, date)| date.decimal_year())),
        depth,
        u95,
        shallowest,
        model.last_survey(),
        band(|change| change.detectable),
    ])
}

/// The node where `score` is largest.
fn largest(nodes: usize, score: impl Fn(usize) -> f32) -> Option<usize> {
    (0..nodes).filter(|&node| score(node).is_finite()).max_by(|&a, &b| score(a).total_cmp(&score(b)))
}

/// The line that passes the most change, or of equals the one nearest the middle.
fn profile(site: &Site, maps: &NodeMaps) -> Option<Profile> {
    let span = site.last_time() as f32;
    let change =
        maps[Band::Rate].combine(&maps[Band::Event], |rate, event| (rate * span).abs().max(event.abs()));
    let score = |line: &Line| {
        let changed: f64 =
            (0..line.nodes.len()).filter_map(|index| change.at(line.position(index))).map(f64::from).sum();
        changed + 1e-3 * line.count() as f64 - 1e-6 * line.across.abs() / line.step
    };
    let line = spread(site.lines, 40).max_by(|a, b| score(a).total_cmp(&score(b)))?;
    // A long line of short waves shows its first stretch, since thinning would hide them.
    let most =
        site.pattern.wavelength.map_or(usize::MAX, |wavelength| (wavelength / line.step / 8.0) as usize);
    let stride = line.nodes.len().div_ceil(PROFILE_POINTS).min(most).max(1);
    let depths = site.stack.layers.iter().map(|layer| {
        line.profile(&layer.depth)
            .into_iter()
            .step_by(stride)
            .take(PROFILE_POINTS)
            .map(|depth| depth as f32)
            .collect()
    });
    Some(Profile { start: line.position(0), step: line.step * stride as f64, depths: depths.collect() })
}

fn spots(plan: &Plan, model: &AreaModel, maps: &NodeMaps) -> Vec<Spot> {
    let (count, rate) = (model.grid.nodes(), &maps[Band::Rate].values);
    let shallowest = largest(count, |node| 0.0 * rate[node] - maps[Band::Predicted].values[node]);
    let fastest = largest(count, |node| if rate[node] > 0.0 { rate[node] } else { f32::NAN });
    let lead = plan.predicted_for.years_since(model.epoch);
    let dates = (0..=SPOT_MOMENTS)
        .map(|moment| model.epoch.plus_years(lead * f64::from(moment) / f64::from(SPOT_MOMENTS)));
    let predictions: Vec<_> = dates.map(|date| (date, model.predict(date))).collect();
    let estimate = |depth: f32, sigma: f32| Estimate { value: depth.into(), u95: Z95 * f64::from(sigma) };
    let spot = |(kind, node): (SpotKind, Option<usize>)| {
        let node = node?;
        let surveys =
            plan.dates.iter().zip(&model.history).filter(|(_, survey)| survey.depth[node].is_finite());
        Some(Spot {
            kind,
            position: model.grid.position(node),
            measured: surveys
                .map(|(&date, survey)| (date, estimate(survey.depth[node], survey.variance[node].sqrt())))
                .collect(),
            predicted: predictions
                .iter()
                .map(|(date, bed)| (*date, estimate(bed.depth.values[node], bed.sigma.values[node])))
                .collect(),
        })
    };
    [(SpotKind::Shallowest, shallowest), (SpotKind::FastestShoaling, fastest)]
        .into_iter()
        .filter_map(spot)
        .collect()
}
