//! The profile and the spots by which a report shows an area.

use super::maps::{Band, NodeMaps};
use super::result::{Profile, Spot, SpotKind};
use crate::dynamics::pattern::Line;
use crate::dynamics::plan::{Plan, Site};
use crate::dynamics::predict::AreaModel;
use crate::stats::{Estimate, spread};
use crate::survey::Z95;

/// About one to a pixel of the report's plot.
const PROFILE_POINTS: usize = 400;
/// Straight pieces that draw the widening margin.
const SPOT_MOMENTS: u32 = 4;
/// Neighbouring lines show the same, so only so many are weighed.
const CANDIDATE_LINES: usize = 40;
/// Fewer would not draw a wave's steep side.
const POINTS_A_WAVE: f64 = 8.0;
/// Among lines without change, the longer wins, and then the nearer to the middle. Both are far below a metre of
/// change.
const TIE_BREAKS: [f64; 2] = [1e-3, 1e-6];

/// The node where `score` is largest.
fn largest(nodes: usize, score: impl Fn(usize) -> f32) -> Option<usize> {
    (0..nodes).filter(|&node| score(node).is_finite()).max_by(|&a, &b| score(a).total_cmp(&score(b)))
}

/// The line that passes the most change, or of equals the one nearest the middle.
pub(super) fn profile(site: &Site, maps: &NodeMaps) -> Option<Profile> {
    let span = site.last_time() as f32;
    let change =
        maps[Band::Rate].combine(&maps[Band::Event], |rate, event| (rate * span).abs().max(event.abs()));
    let score = |line: &Line| {
        let changed: f64 =
            (0..line.nodes.len()).filter_map(|index| change.at(line.position(index))).map(f64::from).sum();
        changed + TIE_BREAKS[0] * line.count() as f64 - TIE_BREAKS[1] * line.across.abs() / line.step
    };
    let line = spread(site.lines, CANDIDATE_LINES).max_by(|a, b| score(a).total_cmp(&score(b)))?;
    // A long line of short waves shows its first stretch, since thinning would hide them.
    let most = site
        .pattern
        .wavelength
        .map_or(usize::MAX, |wavelength| (wavelength / line.step / POINTS_A_WAVE) as usize);
    let stride = line.nodes.len().div_ceil(PROFILE_POINTS).min(most).max(1);
    let thinned =
        |profile: Vec<f64>| profile.into_iter().step_by(stride).take(PROFILE_POINTS).map(|it| it as f32);
    let depths = site.stack.layers.iter().map(|layer| thinned(line.profile(&layer.depth)).collect());
    Some(Profile { start: line.position(0), step: line.step * stride as f64, depths: depths.collect() })
}

/// `fastest` is the place of the maximum shoaling rate, where the method names one.
pub(super) fn spots(plan: &Plan, model: &AreaModel, maps: &NodeMaps, fastest: Option<[f64; 2]>) -> Vec<Spot> {
    let (count, rate) = (model.grid.nodes(), &maps[Band::Rate].values);
    let shallowest = largest(count, |node| {
        if model.is_sounded(node) { 0.0 * rate[node] - maps[Band::Predicted].values[node] } else { f32::NAN }
    });
    let fastest = fastest
        .and_then(|place| model.grid.index(place))
        .or_else(|| largest(count, |node| if rate[node] > 0.0 { rate[node] } else { f32::NAN }));
    let lead = plan.predicted_for.years_since(model.epoch);
    let dates = (0..=SPOT_MOMENTS)
        .map(|moment| model.epoch.plus_years(lead * f64::from(moment) / f64::from(SPOT_MOMENTS)));
    let predictions: Vec<_> = dates.map(|date| model.likely(date)).collect();
    let estimate = |depth: f32, sigma: f32| Estimate { value: depth.into(), u95: Z95 * f64::from(sigma) };
    let spot = |(kind, node): (SpotKind, Option<usize>)| {
        let node = node?;
        let surveys =
            plan.dates.iter().zip(&model.history).filter(|(_, survey)| survey.depth[node].is_finite());
        let at = |depths: &[f32], sigma: f32| estimate(depths[node], sigma);
        let measured = surveys.map(|(&date, it)| (date, at(&it.depth, it.variance[node].sqrt()))).collect();
        let predicted =
            predictions.iter().map(|it| (it.date, at(&it.depth.values, it.u95.values[node] / Z95 as f32)));
        let predicted = predicted.filter(|(_, depth)| depth.value.is_finite());
        Some(Spot { kind, position: model.grid.position(node), measured, predicted: predicted.collect() })
    };
    [(SpotKind::Shallowest, shallowest), (SpotKind::FastestShoaling, fastest)]
        .into_iter()
        .filter_map(spot)
        .collect()
}
