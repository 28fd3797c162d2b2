//! An area's results at its nodes.

use serde::{Deserialize, Serialize};

use crate::dynamics::change::{Found, NodeChange};
use crate::dynamics::plan::{Plan, Site};
use crate::dynamics::predict::{AreaModel, Likely};
use crate::survey::Raster;

/// The node results on the area's window, in the order of [`Band`].
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct NodeMaps(pub(super) Vec<Raster>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Band {
    Rate,
    RateU95,
    Event,
    EventU95,
    EventYear,
    Predicted,
    PredictedU95,
    ShallowestLikely,
    LastDepth,
    Detectable,
    /// Years from the survey before the event to the last.
    EventAge,
    Restless,
    MigrationEast,
    MigrationNorth,
    MigrationU95,
}

impl std::ops::Index<Band> for NodeMaps {
    type Output = Raster;

    fn index(&self, band: Band) -> &Raster {
        &self.0[band as usize]
    }
}

impl std::ops::IndexMut<Band> for NodeMaps {
    fn index_mut(&mut self, band: Band) -> &mut Raster {
        &mut self.0[band as usize]
    }
}

impl NodeMaps {
    /// `survey` is the outlying one, or the first after the step.
    pub(super) fn set_event(&mut self, plan: &Plan, node: usize, [size, u95]: [f32; 2], survey: usize) {
        let (year, age) = (
            plan.dates[survey].decimal_year(),
            plan.epoch().years_since(plan.dates[survey.saturating_sub(1)]),
        );
        for (band, value) in [
            (Band::Event, size),
            (Band::EventU95, u95),
            (Band::EventYear, year as f32),
            (Band::EventAge, age as f32),
        ] {
            self[band].values[node] = value;
        }
    }
}

pub(super) fn maps(site: &Site, Found { changes, velocity, .. }: &Found, model: &AreaModel) -> NodeMaps {
    let nodes = site.stack.crop(model.grid);
    let band = |value: fn(&NodeChange) -> Option<f64>| {
        Raster::from_fn(model.grid, |node| value(&changes[nodes[node]]).unwrap_or(f64::NAN) as f32)
    };
    let Likely { depth, u95, shallowest, .. } = model.likely(site.plan.predicted_for);
    let unknown = || Raster::unknown(model.grid);
    let mut maps = NodeMaps(vec![
        band(|change| change.trend.map(|(rate, accepted)| if accepted { rate.value } else { 0.0 })),
        band(|change| change.trend.map(|(rate, _)| rate.u95)),
        unknown(),
        unknown(),
        unknown(),
        depth,
        u95,
        shallowest,
        model.last_survey(),
        band(|change| change.detectable),
        unknown(),
        band(|change| change.restless),
    ]);
    maps.0.extend(
        (0..3).map(|part| velocity.as_ref().map_or_else(unknown, |it| it.0[part].window(model.grid))),
    );
    for (node, event) in nodes.iter().enumerate().filter_map(|(node, &own)| Some((node, changes[own].event?)))
    {
        maps.set_event(site.plan, node, [event.size.value as f32, event.size.u95 as f32], event.survey);
    }
    maps
}
