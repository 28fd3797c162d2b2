//! Nodes from all over the site, less their sand waves, to compare the surveys on.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::analysis::dynamics::Site;
use crate::analysis::lines::spread;
use crate::analysis::pattern::Pattern;
use crate::analysis::plan::Plan;
use crate::analysis::shape::{Surface, without_waves};
use crate::analysis::stack::Stack;
use crate::survey::{Raster, Survey};
use crate::work::{attempt, in_turn};
use crate::{Error, Progress, Result};

const SAMPLE_AREAS: usize = 12;
const NODES_PER_AREA: usize = 4000;

/// One node of the sample: each survey's depth, less any sand waves, and its modelled variance. NaN if not firm.
pub(super) type Sample = Vec<[f32; 2]>;

/// For each area that was sampled, what [`sample`] gives.
pub(super) fn take(
    plan: &Plan,
    surveys: &[Survey],
    progress: &dyn Progress,
) -> Result<Vec<(Vec<Sample>, f64)>> {
    let (chosen, sampled) = (choose_areas(plan, surveys), Mutex::new(BTreeMap::new()));
    progress.stage("Comparing surveys", chosen.len() as u64);
    in_turn(&chosen, |&area| {
        let nodes =
            attempt(|| Ok(plan.stack(surveys, &plan.areas[area])?.map(|stack| sample(plan, &stack))))?;
        // An area that fails here fails again in its own turn, and is reported there.
        if let Ok(Some(nodes)) = nodes {
            sampled.lock().map_err(Error::failed)?.insert(area, nodes);
        }
        progress.advance(1);
        Ok(())
    })?;
    Ok(sampled.into_inner().map_err(Error::failed)?.into_values().collect())
}

/// Areas evenly spread, and more until each survey is in a few of them.
fn choose_areas(plan: &Plan, surveys: &[Survey]) -> Vec<usize> {
    let all: Vec<usize> = (0..plan.areas.len()).collect();
    let mut chosen: Vec<usize> = spread(&all, SAMPLE_AREAS).copied().collect();
    for survey in surveys {
        let tiles = survey.tiles();
        let holds = |area: &usize| {
            plan.areas[*area].window.is_some_and(|window| {
                survey.bounds.intersection(&window.bounds()).is_some()
                    && tiles.iter().any(|(tile, _)| tile.intersection(&window.bounds()).is_some())
            })
        };
        if chosen.iter().filter(|area| holds(area)).count() < 3 {
            chosen.extend(spread(&all.iter().copied().filter(holds).collect::<Vec<_>>(), 3));
        }
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

/// Some nodes of an area, and the share of their noise that fitting the sand waves left in them.
fn sample(plan: &Plan, stack: &Stack) -> (Vec<Sample>, f64) {
    let site = Site { plan, stack, pattern: Pattern::of_area(stack, plan), lines: &[], times: &plan.times() };
    let mut depths: Vec<Raster> = stack.layers.iter().map(|layer| layer.depth.clone()).collect();
    let mut kept = 1.0;
    if site.pattern.wavelength.is_some() {
        let surface = Surface::fit(&site, &depths);
        if surface.has_waves() {
            depths = without_waves(&depths, &surface);
            kept = 1.0
                - 0.8 * surface.travel()
                    / depths.iter().filter(|depth| depth.known().next().is_some()).count().max(2) as f64;
        }
    }
    let own: Vec<usize> = (0..stack.grid.nodes()).filter(|&node| stack.testable(node)).collect();
    let node = |&node: &usize| {
        stack
            .layers
            .iter()
            .zip(&depths)
            .map(|(layer, depth)| {
                if layer.firm[node] {
                    [depth.values[node], layer.variance(node) as f32]
                } else {
                    [f32::NAN; 2]
                }
            })
            .collect()
    };
    (spread(&own, NODES_PER_AREA).map(node).collect(), kept)
}
