//! The result files.

use super::result::{Assessed, Channel};
use crate::Result;
use crate::format::{Cell, Geometry, row, write_csv, write_features, write_geojson};
use crate::run::ResultDir;

const CONDITION: &str = "zone,design_m,surveyed,coverage,least_depth_m,least_x,least_y,area_above_m2,volume_m3,\
    volume_u95,overdepth_m3,shoaling_m3_per_yr,shoaling_u95,limit_by,limit_by_earliest,outlook_m3,outlook_low_m3,\
    outlook_high_m3,status,slope_m3,spikes";
const SHOALS: &str = "zone,design_m,least_depth_m,x,y,area_m2,volume_m3";
const SPIKES: &str = "zone,survey,x,y,depth_m,bed_m";

fn place(channel: &Channel, position: Option<[f64; 2]>) -> [Cell; 2] {
    position.map_or([Cell::Empty, Cell::Empty], |it| channel.frame.to_crs(it).map(Cell::Coordinate))
}

pub(super) fn condition(dir: &ResultDir, channel: &Channel) -> Result<()> {
    let row = |it: &Assessed| {
        let (condition, rate) = (it.condition.as_ref(), it.rate());
        let volumes = condition.and_then(|condition| condition.volumes.as_ref());
        let [low, middle, high] = it.outlook().unwrap_or([f64::NAN; 3]);
        // A forecast knows no time of day.
        let [expected, earliest] = [it.loss.expected, it.loss.earliest]
            .map(|date| date.map(|date| it.surveyed.map_or(date, |seen| date.day().max(seen))));
        let mut row =
            row![it.zone.name.as_str(), it.zone.design, it.surveyed, it.coverage(), it.least_depth()];
        row.extend(place(channel, condition.and_then(|it| it.least).map(|least| least.0.position())));
        row.extend(row![
            volumes.map(|it| it.area_above),
            it.volume.map(|it| it.value),
            it.volume.map(|it| it.u95)
        ]);
        row.extend(row![volumes.map(|it| it.overdepth), rate.map(|it| it.value), rate.map(|it| it.u95)]);
        row.extend(row![expected, earliest, middle, low, high, it.status().name()]);
        row.extend(row![volumes.map(|it| it.on_slopes), condition.map(|it| it.spikes.len())]);
        (Geometry::Polygons(it.zone.outline.clone()), row)
    };
    write_features(&dir.path("condition"), &channel.frame, CONDITION, channel.zones.iter().map(row))
}

pub(super) fn shoals(dir: &ResultDir, channel: &Channel) -> Result<()> {
    let shoals = channel.zones.iter().flat_map(|it| {
        it.condition.iter().flat_map(|condition| &condition.shoals).map(|shoal| (&it.zone, shoal))
    });
    let features = shoals.map(|(zone, shoal)| {
        let mut row = row![zone.name.as_str(), zone.design, shoal.least_depth];
        row.extend(place(channel, Some(shoal.position)).into_iter().chain(row![shoal.area, shoal.volume]));
        (Geometry::Polygons(shoal.outline.clone()), SHOALS.split(',').zip(row).collect())
    });
    write_geojson(&dir.path("shoals.geojson"), &channel.frame, features)
}

pub(super) fn spikes(dir: &ResultDir, channel: &Channel) -> Result<()> {
    let spikes = channel.zones.iter().flat_map(|it| {
        it.condition.iter().flat_map(|condition| &condition.spikes).map(|spike| (&it.zone, spike))
    });
    let rows = spikes.map(|(zone, (spike, survey))| {
        let mut row = row![zone.name.as_str(), channel.surveys[*survey].0.as_str()];
        row.extend(
            place(channel, Some(spike.sounding.position()))
                .into_iter()
                .chain(row![spike.sounding.depth, spike.bed]),
        );
        row
    });
    write_csv(&dir.path("spikes.csv"), SPIKES, rows)
}
