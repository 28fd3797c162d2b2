//! The default method: one free-form shape for all surveys, steps, and control of false findings.
//!
//! The area's sand waves are fitted first, as a whole. What they leave is tested node by node, and pits and shoals
//! that this finds are kept out of a second fit. The lines then have a shape of their own each.

mod adjustment;
mod averaging;
mod banks;
mod bases;
mod blocks;
mod consensus;
mod family;
mod follow;
mod least_depth;
mod line_fit;
mod lines;
mod maintenance;
mod nodes;
mod outlook;
mod proof;
mod rates;
mod scatter;
mod speckle;
mod spline;
mod surface;
mod verdict;
mod whole;

use shoalwatch_core::deformation::parameter::{LEVEL, SHIFT_ALONG};
use shoalwatch_core::deformation::{Change, Parameters, Reduced};

pub(super) use self::maintenance::Cycle;
use self::nodes::{NodeTest, Nodes};
use self::outlook::Common;
use self::rates::TakenOut;
pub(super) use self::scatter::{Scatter, level};
pub(super) use self::surface::Surface;
use self::whole::Whole;
use super::dynamics::{Dynamics, Site};
use super::indicators::detectable;
use super::quality::Quality;
use super::result::Migration;
use crate::Result;
use crate::robust::median;
use crate::survey::{Raster, Z95};

pub(super) fn analyse(site: &Site, quality: &Quality) -> Result<Dynamics> {
    let depths: Vec<Raster> = site.stack.layers.iter().map(|layer| layer.depth.clone()).collect();
    let fit = |cleaned: &[Raster]| -> Result<_> {
        let surface = Surface::fit(site, cleaned);
        let whole = Whole::test(site, quality, &surface, cleaned);
        let changing = surface.pattern.is_some() && whole.as_ref().is_some_and(Whole::waves_change);
        let residual = changing.then(|| without_waves(&depths, &surface));
        let credible =
            residual.as_ref().is_none_or(|residual| proof::are_waves(site, &surface, &depths, residual));
        let moving = residual.is_some();
        let mut nodes = Nodes::new(site, quality, residual.unwrap_or_else(|| depths.clone()));
        let events = nodes.first_look()?;
        Ok(((surface, whole, nodes, moving, credible), events))
    };
    let ((surface, whole, mut nodes, moving, credible), cleaned) = match fit(&depths)? {
        (first, None) => (first, depths.clone()),
        (_, Some(events)) => {
            let cleaned: Vec<Raster> = depths
                .iter()
                .zip(events)
                .map(|(depth, event)| depth.combine(&event, |depth, event| depth - event))
                .collect();
            (fit(&cleaned)?.0, cleaned)
        }
    };

    if !credible {
        return analyse(&Site { pattern: site.pattern.without_waves(), ..*site }, quality);
    }

    let mut dynamics = Dynamics::new(site);
    dynamics.wavelength = site.pattern.wavelength;
    dynamics.migration = if surface.lost { Migration::Lost } else { Migration::NoPattern };
    if let Some(whole) = &whole {
        dynamics.findings = whole.verdict.findings(site, quality, None, whole.ambiguous);
        dynamics.level_trend = whole.level_trend(site);
        dynamics.migration = whole.migration(site, &surface);
        dynamics.mdb_area = detectable(&whole.verdict.surveys, surface.parameters, 0.0);
        dynamics.motion = whole.motion(site, &surface).filter(|_| moving);
    }
    dynamics.notes = notes(site, &surface, dynamics.migration);
    lines::analyse(site, quality, &surface, whole.as_ref(), &cleaned, &mut dynamics);

    // A trend of the whole area is known far better than any node could know it.
    let mut common = whole.as_ref().and_then(|whole| common_course(&nodes, whole)).unwrap_or_default();
    common.rate_variance += whole.as_ref().map_or(0.0, |whole| whole.ambiguous.powi(2));
    nodes
        .depths
        .iter_mut()
        .zip(&common.levels)
        .for_each(|(depth, &level)| depth.values.iter_mut().for_each(|depth| *depth -= level as f32));
    let mut accepted = nodes.test()?;
    consensus::settle(&nodes, &mut accepted);

    // A survey that was not tested may lie before a step, and would turn it into a trend.
    let real = depths
        .iter()
        .zip(&nodes.depths)
        .map(|(depth, tested)| if tested.known().next().is_some() { depth.clone() } else { tested.clone() });
    let taken_out = TakenOut {
        real: nodes.with_depths(real.collect()),
        rate: (!common.levels.is_empty()).then_some(-common.rate),
        waves: moving,
    };
    dynamics.changes = rates::changes(&nodes, &taken_out, &accepted);
    consensus::take_last_outliers_as_steps(&nodes, &mut accepted);
    let fastest = rates::fastest_shoaling(&nodes, &dynamics.changes, &accepted);
    dynamics.nodes = outlook::models(&nodes, &accepted, &common);
    dynamics.sldr = least_depth::rate(
        &nodes,
        &accepted,
        &common,
        whole.as_ref(),
        dynamics.motion.as_ref().map(|motion| (&surface, motion)),
    );

    let area_rate = dynamics
        .level_trend
        .filter(|(rate, accepted)| *accepted && rate.value > 0.0)
        .map(|trend| (trend.0, None));
    // Where the least depth simply rises with the whole area, it is known as well as that.
    if let (Some(sldr), Some((area, _))) = (&mut dynamics.sldr, area_rate)
        && (sldr.value - area.value).abs() < area.u95
    {
        sldr.u95 = sldr.u95.min(area.u95);
    }
    if let Some((rate, node)) = fastest
        .into_iter()
        .chain(area_rate)
        .reduce(|nodes, area| if nodes.0.value > nodes.0.u95.max(area.0.value) { nodes } else { area })
    {
        dynamics.mesr = Some(rate);
        dynamics.fastest = node.map(|node| site.stack.grid.position(node));
        let lead = site.plan.time(site.plan.predicted_for) - site.last_time();
        dynamics.margin_growth = node
            .map_or(0.0, |node| {
                Z95 * (dynamics.nodes[node].sigma(lead) - dynamics.nodes[node].sigma(0.0)) / lead
            })
            .max(0.0);
    }
    Ok(dynamics)
}

/// Each survey less its sand waves; unknown where those are.
pub(super) fn without_waves(depths: &[Raster], surface: &Surface) -> Vec<Raster> {
    let less = |(survey, depth): (usize, &Raster)| {
        surface.waves(survey).map_or_else(
            || Raster::unknown(depth.grid),
            |waves| depth.combine(&waves, |depth, waves| depth - waves),
        )
    };
    depths.iter().enumerate().map(less).collect()
}

/// The area's accepted trend of the level, sized by its median node, so that a local shoal does not raise all.
fn common_course(nodes: &Nodes, whole: &Whole) -> Option<Common> {
    let (site, verdict) = (nodes.site, &whole.verdict);
    // A trend after a step, or between dredgings, belongs to the nodes that stepped.
    let steps = verdict.changes(LEVEL).filter(|change| matches!(change, Change::Step(_))).count();
    let steady = verdict.has_trend(LEVEL)
        && steps < 2
        && !verdict.changes(LEVEL).any(|change| matches!(change, Change::TrendAfter(_)));
    let reference = nodes.depths.iter().max_by_key(|depth| depth.known().count()).filter(|_| steady)?;
    let median_of = |depth: &Raster| {
        median(
            (0..depth.values.len())
                .filter(|&node| site.stack.testable(node))
                .map(|node| (depth.values[node] - reference.values[node]).into()),
        )
    };
    let series: Vec<_> = nodes
        .depths
        .iter()
        .zip(site.times)
        .map(|(depth, &time)| Reduced::node(time, median_of(depth).unwrap_or(f64::NAN), 1.0))
        .collect();
    let model =
        NodeTest::fit(&series, Parameters::LEVEL, &verdict.changes(LEVEL).map(level).collect::<Vec<_>>())
            .ok()?;
    let rate = model.rate(site.last_time()).mean[0];
    Some(Common {
        levels: site.times.iter().map(|time| rate * time).collect(),
        rate,
        rate_variance: verdict.model.rate(site.last_time()).covariance[LEVEL][LEVEL],
    })
}

fn notes(site: &Site, surface: &Surface, migration: Migration) -> Vec<String> {
    let first = surface.states.iter().position(Option::is_some).unwrap_or(0);
    let broken = surface.pattern.is_some()
        && site.stack.layers[..first].iter().any(|layer| layer.depth.known().next().is_some());
    let across_only = matches!(migration, Migration::Moving { .. })
        && !surface.parameters.has(SHIFT_ALONG)
        && site.stack.along_tracks.is_none();
    let hidden = if surface.crossed {
        "A bank or channel among the sand waves hides any movement along their crests"
    } else {
        "The crests are too straight to show movement along them"
    };
    let notes = [
        surface.lost.then(|| "The sand waves cannot be followed from one survey to the next, so no migration is given.".into()),
        broken.then(|| format!("The sand waves can be followed only from {} on; earlier surveys are left out of their tests.", site.plan.dates[first])),
        across_only.then(|| format!("{hidden}; migration is across the crests.")),
    ];
    notes.into_iter().flatten().collect()
}
