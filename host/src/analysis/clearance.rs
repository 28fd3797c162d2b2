//! How an area stands to its design depths, and when it loses one.

use serde::{Deserialize, Serialize};

use crate::dynamics::indicators::Loss;
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Alone, Area};
use crate::dynamics::predict::AreaModel;
use crate::geostat::Screen;
use crate::survey::{Date, Zone};
use crate::{Error, Result};

/// In metres: less is the rounding of a depth that equals the design depth.
const LEVEL: f64 = 5e-4;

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
    /// Whether the last soundings show it.
    pub(super) fn is_lost(&self) -> bool {
        self.design - self.least_depth > LEVEL
    }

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

/// `None` if no zone has a sounding in the area. `surveys` has those of the series that reach a zone's area.
pub(super) fn clearance(
    (Study { plan, quality, .. }, area): (&Study, &Area),
    model: &AreaModel,
    zones: &[Zone],
    surveys: &[Option<Alone>],
) -> Result<Option<Clearance>> {
    let grid = model.grid;
    let zones = Vec::from_iter(zones.iter().filter(|zone| zone.touches(&grid.bounds())));
    if zones.is_empty() {
        return Ok(None);
    }
    let (inside, now) = (area.mask(&grid), model.predict(model.epoch).depth.values);
    let (mut parts, mut sounded) = (Vec::new(), Vec::new());
    for zone in zones {
        let least = least_depths(zone, model, &inside, surveys)?;
        let Some(least_depth) = least.iter().flatten().map(|it| it.depth).reduce(f64::min) else { continue };
        // The model is of a cell's mean, which has to stay as much deeper as its least depth lies above it.
        let proud = |node: usize| {
            least[node].map_or(0.0, |Least { depth, survey }| {
                let surveyed = model.history[survey].depth[node]
                    + quality.taken_off(model.surveys[survey], grid.position(node)) as f32;
                surveyed.max(now[node]) - depth as f32
            })
        };
        parts.push(Vec::from_iter(zone.nodes(&grid).map(|node| (node, zone.design as f32 + proud(node)))));
        sounded.push((zone, least_depth));
    }
    let (last, losses) =
        (model.epoch, Loss::of(model, model.epoch.years_since(plan.dates[model.surveys[0]]), &parts));
    let all = sounded.into_iter().zip(losses).map(|((zone, least_depth), loss)| {
        // A forecast knows no time of day.
        let expected = loss.expected.map(|date| date.day().max(last));
        Clearance {
            zone: zone.name.clone(),
            design: zone.design,
            least_depth,
            limit_by: if zone.design - least_depth > LEVEL { Some(last) } else { expected },
            at_risk: loss.earliest.is_some_and(|date| date <= plan.predicted_for),
        }
    });
    let order = |it: &Clearance| (it.urgency(), it.design - it.least_depth);
    Ok(all.reduce(|most, next| if order(&next) > order(&most) { next } else { most }))
}

/// At each node, within the zone and without spikes, from the latest survey that reached it.
fn least_depths(
    zone: &Zone,
    AreaModel { grid, history, surveys: numbers, .. }: &AreaModel,
    inside: &[bool],
    surveys: &[Option<Alone>],
) -> Result<Vec<Option<Least>>> {
    let (mut least, mut open) = (vec![None::<Least>; grid.nodes()], inside.to_vec());
    let Some(window) = grid.touched(&zone.bounds) else { return Ok(least) };
    for (survey, &number) in numbers.iter().enumerate().rev() {
        let alone =
            surveys[number].as_ref().ok_or_else(|| Error::failed("a survey in a zone was not probed"))?;
        let soundings = alone.soundings(&window.bounds(), window.cell)?;
        let screen = Screen::new(&soundings, alone.sigma(), alone.cell);
        for (item, sounding) in soundings.iter().enumerate() {
            if let Some(node) = grid.index(sounding.position()).filter(|&node| open[node])
                && least[node].is_none_or(|it| sounding.depth < it.depth)
                && zone.contains(sounding.position())
                && (alone.survey.is_published || screen.spike(item).is_none())
            {
                least[node] = Some(Least { depth: sounding.depth, survey });
            }
        }
        // What an older survey found there may have been dredged since.
        soundings.iter().filter_map(|it| grid.index(it.position())).for_each(|node| open[node] = false);
        open.iter_mut().zip(&history[survey].depth).for_each(|(open, depth)| *open &= depth.is_nan());
    }
    Ok(least)
}
