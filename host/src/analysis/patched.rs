//! An area's results with what the patches add to them: change that its nodes could not show on their own.

use super::maps::{Band, NodeMaps};
use crate::dynamics::change::Patches;
use crate::dynamics::plan::Plan;

pub(super) fn maps(plan: &Plan, patches: &Patches, mut maps: NodeMaps) -> NodeMaps {
    let grid = maps[Band::Rate].grid;
    for node in 0..grid.nodes() {
        let (position, rate) = (grid.position(node), maps[Band::Rate].values[node]);
        let [trend, event] =
            patches.at(position).map(|member| member.filter(|member| rate.is_finite() && !member.own));
        if let Some(trend) = trend.as_ref().filter(|_| rate == 0.0) {
            maps[Band::Rate].values[node] = trend.size;
        }
        if let Some((event, survey)) = event.as_ref().and_then(|event| Some((event, event.patch.survey?)))
            && maps[Band::Event].values[node].is_nan()
        {
            maps.set_event(plan, node, [event.size, event.patch.peak.u95 as f32], survey);
        }
    }
    maps
}
