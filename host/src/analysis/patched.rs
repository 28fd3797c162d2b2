//! An area's results with what the patches add to them: change that its nodes could not show on their own.

use super::maps::{Band, NodeMaps};
use crate::dynamics::change::Patches;
use crate::dynamics::plan::Plan;
use crate::dynamics::predict::AreaModel;
use crate::stats::mean;

/// How much shallower a node's prediction gets from its patches, at the last survey and each year after.
fn rise(plan: &Plan, patches: &Patches) -> impl Fn([f64; 2]) -> [f32; 2] {
    // Without a course of its own, a node was predicted from the mean of its surveys.
    let since_middle = (plan.time(plan.epoch()) - mean(plan.times()).unwrap_or(0.0)) as f32;
    move |position| {
        let [trend, event] = patches.at(position).map(|member| member.filter(|member| !member.own));
        let rate = trend.map_or(0.0, |trend| trend.size);
        let step = event
            .and_then(|event| Some(event.size * event.patch.step_at()? as f32 / plan.dates.len() as f32));
        [rate * since_middle + step.unwrap_or(0.0), rate]
    }
}

pub(super) fn maps(plan: &Plan, patches: &Patches, mut maps: NodeMaps) -> NodeMaps {
    let (grid, rise) = (maps[Band::Rate].grid, rise(plan, patches));
    let lead = plan.predicted_for.years_since(plan.epoch()) as f32;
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
        if trend.is_some() || event.is_some() {
            let [now, yearly] = rise(position);
            [Band::Predicted, Band::ShallowestLikely]
                .into_iter()
                .for_each(|band| maps[band].values[node] -= now + yearly * lead);
        }
    }
    maps
}

pub(super) fn model(plan: &Plan, patches: &Patches, mut model: AreaModel) -> AreaModel {
    let rise = rise(plan, patches);
    for (node, own) in model.nodes.iter_mut().enumerate().filter(|(_, own)| own.measured) {
        let [now, yearly] = rise(model.grid.position(node));
        (own.level, own.rate) = (own.level - now, own.rate - yearly);
    }
    model
}
