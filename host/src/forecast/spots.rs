//! When each node passes the limit, and the nodes that matter most.

use super::result::{Depth, Spot, SpotKind};
use crate::dynamics::predict::{AreaModel, Likely};
use crate::survey::{Date, Z95};

fn shallowest(bed: &Likely, node: usize) -> f64 {
    bed.shallowest.values[node].into()
}

/// For each node, when the chance of being shallower than its limit first passes 2.5 %.
pub(super) fn first_passing(moments: &[Likely], limits: &[f32]) -> Vec<Option<Date>> {
    let first = |node: usize| {
        let limit = f64::from(limits[node]);
        let passed = moments.iter().position(|moment| shallowest(moment, node) < limit)?;
        let Some(before) = moments[..passed].last() else { return Some(moments[0].date) };
        let (from, to) = (shallowest(before, node), shallowest(&moments[passed], node));
        Some(
            before
                .date
                .plus_years(moments[passed].date.years_since(before.date) * (from - limit) / (from - to)),
        )
    };
    (0..moments[0].depth.values.len()).map(first).collect()
}

/// The area's most critical node of each kind, among those that were sounded. If there are `limits`, with
/// the dates of passing them, only nodes that have one count.
pub(super) fn critical(
    model: &AreaModel,
    dates: &[Date],
    moments: &[Likely],
    limits: Option<(&[f32], &[Option<Date>])>,
) -> Vec<Spot> {
    let (now, then) = (&moments[0], &moments[moments.len() - 1]);
    let rank = |kind: SpotKind, node: usize| match kind {
        SpotKind::NextToPass => {
            // A node that is as good as at the limit today tells nothing new.
            let clear = |date: &Date| *date > moments[1].date;
            let date = limits.and_then(|(_, passing)| passing[node]).filter(clear);
            date.map(|date| date.years_since(now.date) + 1e-9 * shallowest(then, node))
        }
        SpotKind::Shallowest => Some(shallowest(then, node)),
        SpotKind::MostShoaling => {
            Some(f64::from(then.depth.values[node] - now.depth.values[node])).filter(|&deeper| deeper < -0.01)
        }
    };
    let limit = |node: usize| limits.map(|(limits, _)| f64::from(limits[node]));
    let spot = |kind: SpotKind| {
        let nodes = (0..model.grid.nodes())
            .filter(|&node| model.is_sounded(node) && limit(node).is_none_or(f64::is_finite));
        let ranked = nodes.filter_map(|node| Some((node, rank(kind, node).filter(|rank| rank.is_finite())?)));
        let (node, rank) = ranked.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let measured = dates.iter().zip(&model.history).map(|(&date, survey)| {
            let (depth, u95) = (survey.depth[node].into(), Z95 * f64::from(survey.variance[node]).sqrt());
            Depth { date, depth, u95, shallowest: depth - u95 }
        });
        let predicted = moments.iter().map(|moment| Depth {
            date: moment.date,
            depth: moment.depth.values[node].into(),
            u95: moment.u95.values[node].into(),
            shallowest: shallowest(moment, node),
        });
        Some(Spot {
            kind,
            rank,
            limit: limit(node),
            position: model.grid.position(node),
            measured: measured.filter(|measured| measured.depth.is_finite()).collect(),
            predicted: predicted.collect(),
        })
    };
    [SpotKind::NextToPass, SpotKind::Shallowest, SpotKind::MostShoaling]
        .into_iter()
        .filter_map(spot)
        .collect()
}
