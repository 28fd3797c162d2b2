//! An area's results with what the patches add to them: change that its nodes could not show on their own.

use super::maps::{Band, NodeMaps};
use crate::dynamics::change::Atlas;
use crate::dynamics::plan::Plan;

/// The `plan` is the area's own.
pub(super) fn maps(plan: &Plan, patches: &Atlas, mut maps: NodeMaps) -> NodeMaps {
    let grid = maps[Band::Rate].grid;
    for node in 0..grid.nodes() {
        let (position, rate) = (grid.position(node), maps[Band::Rate].values[node]);
        let [trend, event] = patches.at(position).map(|member| member.filter(|_| rate.is_finite()));
        // A past event is no rate, at its rim either.
        let is_rim = rate != 0.0 && event.as_ref().is_some_and(|event| event.is_rim);
        if is_rim {
            maps[Band::Rate].values[node] = 0.0;
        }
        let (trend, event) = (trend.filter(|it| !it.own), event.filter(|it| !it.own || is_rim));
        if let Some(trend) = trend.as_ref().filter(|_| rate == 0.0) {
            maps[Band::Rate].values[node] = trend.size;
        }
        if let Some((event, survey)) = event.as_ref().and_then(|event| Some((event, event.patch.survey?)))
            && maps[Band::Event].values[node].is_nan()
        {
            maps.set_event(
                plan,
                node,
                [event.size, event.patch.peak.u95 as f32],
                plan.place(survey).min(plan.dates.len() - 1),
            );
        }
    }
    maps
}
