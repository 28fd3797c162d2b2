//! How an area's shallowest likely depth has run, and will.

use shoalwatch_core::deformation::parameter::AMPLITUDE;
use shoalwatch_core::deformation::{Change, Parameters, Reduced};
use shoalwatch_core::stats::chi_square_tail;

use super::fastest::OF_MANY;
use super::likely::{Likely, least_depth_rate};
use super::urgency::BORNE_OUT;
use crate::dynamics::change::{Changes, Whole};
use crate::dynamics::plan::Site;
use crate::dynamics::predict::Motion;
use crate::dynamics::stack::Layer;
use crate::stats::{ALPHA_95, Estimate, NodeTest, level, spread};
use crate::survey::Raster;

/// Of a long series, this many surveys stand for all.
const MOMENTS: usize = 16;

/// The shallowest likely depth rate of the accepted trends (Dorst 2009, section 6.3.4). It is zero without any.
///
/// Each node runs back from where it is now at its present rate, so that no past event counts.
pub(super) fn rate(changes: &Changes, motion: Option<&Motion>) -> Option<Estimate> {
    let (Changes { nodes, accepted, found, surface, .. }, whole) = (changes, changes.whole.as_ref());
    let (site, mut series) = (nodes.site, Vec::new());
    let (epoch, ahead) = (site.last_time(), site.plan.time(site.plan.predicted_for));
    let surveys: Vec<usize> = (whole.map_or(0, Whole::first_since_dredging)..site.times.len())
        .filter(|&survey| motion.is_none() || surface.states[survey].is_some())
        .collect();
    let mut moments: Vec<(f64, Option<Raster>)> =
        spread(&surveys, MOMENTS).map(|&survey| (site.times[survey], None)).collect();
    moments.push((ahead, None));
    // One node's trend may be a few stray soundings.
    let steady =
        Raster::from_fn(site.stack.grid, |node| f32::from(found.changes[node].trend.is_some_and(|it| it.1)));
    let shared = steady.local_mean(1);
    if let (Some(motion), Some(whole)) = (motion, whole) {
        // The waves only grow here. Moving them would bring crests in and out of the area, which is the other rate's matter.
        let amplitude = |time: f64| whole.verdict.model.predict(time).mean[AMPLITUDE].max(0.0);
        for (time, waves) in &mut moments {
            *waves = Some(motion.pattern.combine(&motion.pattern, |value, _| {
                value * (amplitude(*time) / amplitude(epoch).max(0.1)) as f32
            }));
        }
    }
    let mut least = vec![Likely { time: 0.0, depth: f64::INFINITY, variance: 0.0 }; moments.len()];
    for node in (0..site.stack.grid.nodes()).filter(|&node| site.stack.testable(node)) {
        nodes.series(node, 1.0, &mut series);
        let Some(first) = series.iter().position(|survey| survey.count() > 0) else { continue };
        let Ok(model) = NodeTest::fit(&series, Parameters::LEVEL, &accepted[node]) else { continue };
        let borne_out = steady.values[node] > 0.0 && shared.values[node] > BORNE_OUT;
        // A growing shoal among moving waves is partly taken for one of them.
        let own = (motion.is_some() && accepted[node].contains(&level(Change::Trend)))
            .then(|| straight(site, node))
            .flatten();
        let (has_waves, model) = (own.is_none(), own.unwrap_or(model));
        let relief = f64::from(site.stack.roughness[node] + site.stack.shared[node]);
        let misfit = model.overall_quotient().unwrap_or(1.0).max(1.0);
        let variance = OF_MANY.powi(2) * (site.stack.layers[first].variance(node) * misfit + relief)
            + nodes.offset_variance;
        let now = model.predict(epoch).depth([1.0], relief).shallowest_likely();
        let rate = if borne_out { model.rate(epoch).mean[0] } else { 0.0 };
        for ((time, waves), least) in moments.iter().zip(&mut least) {
            let waves = waves.as_ref().filter(|_| has_waves).map_or(0.0, |waves| waves.values[node].into());
            let depth = now + rate * (time - epoch) + waves;
            if depth < least.depth {
                *least = Likely { time: *time, depth, variance };
            }
        }
    }
    least_depth_rate(least.into_iter())
}

/// The line through a node's surveys, sand waves and all, if they keep to it.
fn straight(site: &Site, node: usize) -> Option<NodeTest> {
    let survey = |(layer, &time): (&Layer, &f64)| {
        Reduced::node(time, layer.depth.values[node].into(), layer.variance(node))
    };
    let series = Vec::from_iter(site.stack.layers.iter().zip(site.times).map(survey));
    let line = NodeTest::fit(&series, Parameters::LEVEL, &[level(Change::Trend)]).ok()?;
    let squares = line.overall_quotient()? * f64::from(line.redundancy());
    (chi_square_tail(squares, line.redundancy()) > ALPHA_95).then_some(line)
}
