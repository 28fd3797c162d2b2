//! The map of an analysis.

use super::{Report, priority};
use crate::report::kit::{Layer, Map, Scale};
use crate::survey::Raster;

pub(super) fn map<'a>(report: &Report<'a>) -> Map<'a> {
    let depth = &report.analysis.maps.depth;
    let map = Map::new(depth).layer(priorities(report)).layer(rate(report)).layer(Layer::raster(
        "Depth",
        "m",
        depth,
        Scale::depth(&depth.values),
    ));
    report.areas.iter().fold(map, |map, area| map.place(&area.row.name, &area.row.outline, area.row.centre))
}

fn priorities(report: &Report) -> Layer {
    let classes = report.areas.iter().map(|area| area.result.map(|result| result.indicators.priority));
    let fills = classes.map(|class| class.map(|class| (priority::colour(class), class.to_string())));
    (1..=5).fold(Layer::places("Priority", fills.collect()), |layer, class| {
        layer.key(priority::colour(class), &format!("{class}: {}", priority::meaning(class)))
    })
}

fn rate(report: &Report) -> Layer {
    let yearly = &report.analysis.maps.rate;
    let values = yearly.values.iter().map(|&rate| report.pace.convert(rate.into()) as f32).collect();
    let rate = Raster { grid: yearly.grid, values };
    Layer::raster(
        "Shoaling rate",
        &report.pace.unit(),
        &rate,
        Scale::change(&rate.values).zero("no trend found"),
    )
    .about("Only trends that passed the test are coloured.")
}
