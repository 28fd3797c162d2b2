//! How an area stands to its design depths, and when it loses one.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::dynamics::indicators::Loss;
use crate::dynamics::plan::{Area, Plan};
use crate::dynamics::predict::AreaModel;
use crate::geostat::Index;
use crate::survey::{Date, Order, Survey, Zone};

/// A sounding is borne out by so many of so many nearest, as a line across a shoal has one on either side.
const WITNESSES: [usize; 2] = [2, 8];

/// Of the zone that is lost first, as far as it lies in the area.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Clearance {
    pub(crate) zone: String,
    pub(crate) design: f64,
    /// As last sounded.
    pub(crate) least_depth: f64,
    /// When the least depth is expected to reach the design depth; the last survey's date if it has.
    pub(crate) limit_by: Option<Date>,
    /// Whether it may have by the date of the prediction.
    pub(crate) at_risk: bool,
}

impl Clearance {
    /// Larger is more urgent: what is lost, soonest and furthest first; then what may be; then all else alike.
    pub(super) fn urgency(&self) -> (u8, i64, f64) {
        match self.limit_by {
            Some(date) => (2, -date.seconds(), self.design - self.least_depth),
            None => (self.at_risk.into(), 0, 0.0),
        }
    }
}

/// The shallowest sounding of a node's cell that counts.
#[derive(Clone, Copy)]
struct Least {
    depth: f64,
    survey: usize,
}

/// `None` if no zone has a sounding in the area.
pub(super) fn clearance(
    (plan, area): (&Plan, &Area),
    model: &AreaModel,
    zones: &[Zone],
    surveys: &[Survey],
) -> Result<Option<Clearance>> {
    let grid = model.grid;
    let zones = Vec::from_iter(zones.iter().filter(|zone| zone.touches(&grid.bounds())));
    if zones.is_empty() {
        return Ok(None);
    }
    let inside = area.mask(&grid);
    let (mut parts, mut sounded) = (Vec::new(), Vec::new());
    for zone in zones {
        let least = least_depths(zone, model, &inside, surveys)?;
        let Some(least_depth) = least.iter().flatten().map(|it| it.depth).reduce(f64::min) else { continue };
        // The model is of a cell's mean, which has to stay as much deeper as its least depth lies above it.
        let proud = |node: usize| {
            least[node].map_or(0.0, |it| (model.history[it.survey].depth[node] - it.depth as f32).max(0.0))
        };
        parts.push(Vec::from_iter(zone.nodes(&grid).map(|node| (node, zone.design as f32 + proud(node)))));
        sounded.push((zone, least_depth));
    }
    let losses = Loss::of(model, plan.time(plan.epoch()), &parts);
    let all = sounded.into_iter().zip(losses).map(|((zone, least_depth), loss)| {
        let tidy =
            |date: Date| if plan.predicted_for == plan.predicted_for.day() { date.day() } else { date };
        // In single precision, as grids hold their depths: a bed at just the design depth has not passed it.
        let passed = (least_depth as f32) < zone.design as f32;
        Clearance {
            zone: zone.name.clone(),
            design: zone.design,
            least_depth,
            limit_by: passed.then(|| plan.epoch()).or(loss.expected.map(|it| tidy(it).max(plan.epoch()))),
            at_risk: loss.earliest.is_some_and(|date| date <= plan.predicted_for),
        }
    });
    let order = |it: &Clearance| (it.urgency(), it.design - it.least_depth);
    Ok(all.reduce(|most, next| if order(&next) > order(&most) { next } else { most }))
}

/// At each node, from the latest survey that has one there within the zone. A grid's cells count as they are.
fn least_depths(
    zone: &Zone,
    AreaModel { grid, .. }: &AreaModel,
    inside: &[bool],
    surveys: &[Survey],
) -> Result<Vec<Option<Least>>> {
    let mut least: Vec<Option<Least>> = vec![None; grid.nodes()];
    let Some(bounds) = zone.bounds.intersection(&grid.bounds()) else { return Ok(least) };
    for (number, survey) in surveys.iter().enumerate().rev() {
        let soundings = survey.within(&bounds.grown(grid.cell))?;
        let index = std::cell::LazyCell::new(|| Index::new(soundings.iter().map(|it| it.position())));
        for sounding in &soundings {
            let Some(node) = grid.index(sounding.position()).filter(|&node| inside[node]) else { continue };
            let is_borne_out = || {
                // Two good soundings of one place differ by no more than a harbour survey may be wrong.
                let deepest = sounding.depth + Order::Special.allowance(sounding.depth.max(0.0));
                let near = index.nearest(sounding.position(), 1 + WITNESSES[1]);
                near.iter().filter(|it| soundings[it.item].depth <= deepest).count() > WITNESSES[0]
            };
            if least[node].is_none_or(|it| it.survey == number && sounding.depth < it.depth)
                && zone.contains(sounding.position())
                && (survey.footprint.is_some() || is_borne_out())
            {
                least[node] = Some(Least { depth: sounding.depth, survey: number });
            }
        }
    }
    Ok(least)
}
