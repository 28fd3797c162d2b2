//! The map of an analysis.

use maud::{Markup, html};

use super::outline::{MOST_LISTED, Report};
use super::record::Record;
use super::{answer, detail, events, patches, priority, stories};
use crate::dynamics::change::Migration;
use crate::page::{Layer, Map, Scale, words};
use crate::survey::{Azimuth, Raster};

pub(super) fn map<'a>(report: &Report<'a>, record: &'a Record) -> Map<'a> {
    let (analysis, maps) = (report.analysis, &report.analysis.maps);
    let ahead = report.pace.date(analysis.predicted_for);
    // Far from every track, a depth is only interpolated.
    let surveyed = Raster::from_fn(maps.depth.grid, |node| {
        let is_sounded = |(_, bed): &(String, Raster)| bed.at(maps.depth.grid.position(node)).is_some();
        let is_known = maps.rate.values[node].is_finite() || record.beds.iter().any(is_sounded);
        if is_known { maps.depth.values[node] } else { f32::NAN }
    });
    let some = match record.beds.len() {
        shown if shown < report.dates.len() => format!("In {shown} of {} surveys", report.dates.len()),
        _ => "In each survey".to_owned(),
    };
    // One scale for both, so that switching between them shows the margin.
    let depths = Scale::depth(&maps.depth.values);
    let map = Map::new(&analysis.frame, &surveyed)
        .surveys(&record.beds, &format!("{some}, net of its offset."))
        .overview(overview(report, record))
        .layer(patches::outlined(report, change(report, record)))
        .layer(priorities(report))
        .layer(rate(report))
        .layer(sudden_changes(report))
        .layer(migration(report))
        .layer(Layer::raster("Depth", "m", &surveyed, depths.clone()).about("At the last survey of each place."))
        .layer(Layer::raster("Shallowest likely", "m", &maps.shallowest_likely, depths).about(format!(
            "The shallow end of the 95 % interval of the depth predicted for {ahead}: one chance in forty that the \
             bed is shallower. Between tracks it is interpolated, with a wider margin. The contours are those of the last survey."
        )))
        .layer(Layer::raster("Detectable change", "m", &maps.detectable, Scale::amount(&maps.detectable.values)).about(
            "The smallest change at one place that one more survey like the last would show. Where it is large, \
             finding no change says little.",
        ));
    detail::places(report).into_iter().fold(map, Map::place)
}

/// Empty without patches, so that the most urgent area stands in its place.
fn overview(report: &Report, record: &Record) -> Markup {
    html! {
        @if !report.analysis.patches.is_empty() {
            (stories::cards(report, record))
            @if let Some(waves) = answer::migration(report) { p { (waves) } }
        }
    }
}

fn change(report: &Report, record: &Record) -> Layer {
    let maps = &report.analysis.maps;
    let found =
        Raster::from_fn(maps.rate.grid, |node| match (maps.rate.values[node], maps.event.values[node]) {
            (rate, event) if event.is_nan() && (rate == 0.0 || rate.is_nan()) => rate,
            _ => record.shoaling.values[node],
        });
    Layer::raster("Change", "m", &found, Scale::change(&found.values).zero("no change found"))
        .about("From the first to the last survey of each place, wherever a change passed its test. Moving sand waves show as stripes of both signs.")
}

fn priorities(report: &Report) -> Layer {
    let classes = report.areas.iter().map(|area| area.result.map(|result| result.indicators.priority));
    let fills = classes.map(|class| class.map(|class| (priority::colour(class), class.to_string())));
    (1..=5)
        .fold(Layer::places("Priority", fills.collect()).where_surveyed(), |layer, class| {
            layer.key(priority::colour(class), &format!("{class}: {}", priority::meaning(class)))
        })
        .about("A priority speaks only for what was surveyed of an area. Choose an area to see its findings.")
}

pub(super) fn rate_scale(rate: &Raster) -> Scale {
    Scale::change(&rate.values).ends("deepening", "shoaling").zero("no trend found")
}

pub(super) fn event_scale(sizes: &Raster) -> Scale {
    Scale::change(&sizes.values).zero("none found")
}

fn rate(report: &Report) -> Layer {
    let yearly = &report.analysis.maps.rate;
    let rate = Raster::from_fn(yearly.grid, |node| report.pace.convert(yearly.values[node].into()) as f32);
    Layer::raster("Shoaling rate", &report.pace.unit(), &rate, rate_scale(&rate)).about(
        "Only trends that passed the test are coloured. Moving sand waves show as stripes of both signs.",
    )
}

fn sudden_changes(report: &Report) -> Layer {
    let maps = &report.analysis.maps;
    // Only where change was tested does no event mean that there was none.
    let sizes = maps
        .event
        .combine(&maps.rate, |event, rate| if event.is_nan() && rate.is_finite() { 0.0 } else { event });
    let layer = Layer::raster("Steps and outliers", "m", &sizes, event_scale(&sizes)).about(
        "The largest sudden change at each place. A step lasts, as after dredging; an outlier shows in one survey only.",
    );
    events::largest(report)
        .iter()
        .fold(layer, |layer, event| layer.marker(event.position, &event.label(report.pace)))
}

fn migration(report: &Report) -> Layer {
    let pace = report.pace;
    let marked = match report.areas.len() > MOST_LISTED {
        true => "Only the areas in the table are marked.",
        false => "An analysed area without a mark has no sand waves.",
    };
    let about =
        format!("Arrows show where the sand waves move, with their speed in {}. {marked}", pace.unit());
    let layer = field(report, Layer::plain("Migration").about(about));
    report.analysed().take(MOST_LISTED).fold(layer, |layer, (area, result)| match result.migration {
        Migration::Moving { speed, towards } => {
            let label = words::estimate(pace.convert(speed.value), pace.convert(speed.u95));
            layer.arrow(area.row.centre, towards, speed.value, &label)
        }
        Migration::Still { .. } => layer.note(area.row.centre, "still"),
        Migration::Lost => layer.note(area.row.centre, "not known"),
        Migration::NoPattern | Migration::Uneven { .. } => layer,
    })
}

/// Arrows on a lattice, if the sand waves of any area do not move as one.
fn field(report: &Report, layer: Layer) -> Layer {
    /// Along the map's longer side: as many as have room for their figures.
    const ARROWS: usize = 11;
    let [east, north] = &report.analysis.maps.velocity;
    if !report.analysed().any(|(_, result)| matches!(result.migration, Migration::Uneven { .. })) {
        return layer;
    }
    let lattice = east.grid.merged(east.grid.columns.max(east.grid.rows).div_ceil(ARROWS));
    let places = (0..lattice.nodes()).map(|node| lattice.position(node));
    places.filter_map(|at| Some((at, [east.at(at)?, north.at(at)?].map(f64::from)))).fold(
        layer,
        |layer, (at, way)| {
            let speed = way[0].hypot(way[1]);
            layer.arrow(at, Azimuth::of(way), speed, &words::number(report.pace.convert(speed)))
        },
    )
}
