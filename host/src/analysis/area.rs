//! One area from soundings to results. It depends on no other area.

use super::areas::Area;
use super::dynamics::{Dynamics, Site};
use super::indicators::migration_predictor;
use super::lines::lay_out;
use super::maps::{Band, NodeMaps, maps};
use super::options::Method;
use super::pattern::Pattern;
use super::plan::Plan;
use super::quality::Quality;
use super::result::{AreaResult, Indicators};
use super::stack::Stack;
use super::views::{profile, spots};
use super::{dorst, shape};
use crate::Result;
use crate::baseline::{AreaModel, History};
use crate::robust::mean;
use crate::survey::{Grid, Survey};

/// All that is kept of a finished area.
pub(super) struct Analysed {
    pub(super) result: AreaResult,
    /// How many nodes each survey measured, and last how many any did.
    pub(super) coverage: Vec<usize>,
    pub(super) maps: NodeMaps,
    pub(super) model: AreaModel,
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
        spots: spots(plan, &model, &maps, dynamics.fastest),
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

fn model(site: &Site, window: Grid, dynamics: &mut Dynamics) -> AreaModel {
    let nodes = site.crop(window);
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
