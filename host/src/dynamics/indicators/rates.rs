//! An area's shallowest likely depth rate (SLDR) and maximum estimated shoaling rate (MESR), by either method.

use super::fastest::fastest_shoaling;
use super::least_depth;
use super::likely::{Likely, least_depth_rate, rate};
use crate::dynamics::change::{Changes, TestedLine};
use crate::dynamics::plan::Site;
use crate::dynamics::predict::{AreaModel, Motion};
use crate::stats::Estimate;
use crate::survey::{Date, Z95};

#[derive(Default)]
pub(crate) struct Rates {
    pub(crate) sldr: Option<Estimate>,
    pub(crate) mesr: Option<Estimate>,
    /// Where that is, if at one node.
    pub(crate) fastest: Option<[f64; 2]>,
    /// How much faster than the bed itself its shallowest likely depth rises, where it shoals fastest.
    pub(crate) margin_growth: f64,
}

impl Rates {
    pub(crate) fn of(changes: &Changes, motion: Option<&Motion>) -> Self {
        let (Changes { found, .. }, site) = (changes, changes.nodes.site);
        let mut sldr = least_depth::rate(changes, motion);
        let area =
            found.level_trend.filter(|(rate, accepted)| *accepted && rate.value > 0.0).map(|trend| trend.0);
        // Where the least depth simply rises with the whole area, it is known as well as that.
        if let (Some(sldr), Some(area)) = (&mut sldr, area)
            && (sldr.value - area.value).abs() < area.u95
        {
            sldr.u95 = sldr.u95.min(area.u95);
        }
        let (mesr, node) = fastest_shoaling(site.stack.grid, &found.changes)
            .filter(|(rate, _)| area.is_none_or(|area| rate.value > rate.u95.max(area.value)))
            .map_or((area, None), |(rate, node)| (Some(rate), node));
        Self { sldr, mesr, fastest: node.map(|node| site.stack.grid.position(node)), margin_growth: 0.0 }
    }

    /// From the area's `model`, until `date`.
    pub(crate) fn add_margin_growth(&mut self, model: &AreaModel, date: Date) {
        let lead = date.years_since(model.epoch);
        let growth =
            |node: usize| Z95 * (model.variance(node, lead).sqrt() - model.variance(node, 0.0).sqrt()) / lead;
        self.margin_growth =
            self.fastest.and_then(|place| model.grid.index(place)).map_or(0.0, growth).max(0.0);
    }

    /// From the nodes of the lines, with the variance of the `morphology` that a sine leaves (Dorst 2009, section 6.3.4).
    pub(crate) fn published(site: &Site, lines: &[TestedLine], morphology: f64) -> Self {
        let (ahead, mut series) = (site.plan.time(site.plan.predicted_for), Vec::new());
        for (line, unit, tested) in lines {
            let present = (0..site.times.len()).filter(|&survey| tested.surveys[survey].count() > 0);
            let past = present.map(|survey| (site.times[survey], tested.in_survey(survey)));
            let states: Vec<_> = past.chain([(ahead, tested.model.predict(ahead))]).collect();
            for (index, node) in
                line.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, (*node)?)))
            {
                let relief = morphology + f64::from(site.stack.roughness[node] + site.stack.shared[node]);
                let likely = |(time, state): &(f64, _)| {
                    let depth = unit.depth(state, line.along(index), relief);
                    Likely { time: *time, depth: depth.shallowest_likely(), variance: depth.sigma.powi(2) }
                };
                series.push(states.iter().map(likely).collect::<Vec<_>>());
            }
        }
        let mesr = series.iter().filter_map(|node| rate(node)).max_by(|a, b| a.value.total_cmp(&b.value));
        Self { sldr: least_depth_rate(series.iter().flatten().copied()), mesr, ..Self::default() }
    }
}
