//! The map's colours, for the result files in QGIS.

use super::layers::{event_scale, rate_scale};
use super::priority;
use crate::Result;
use crate::analysis::result::Maps;
use crate::page::style::{self, Mark};
use crate::page::{Colour, Scale};
use crate::run::ResultDir;

pub(in crate::analysis) fn styles(maps: &Maps, dir: &ResultDir) -> Result<()> {
    for (file, scale, unit) in [
        ("trend.tif", rate_scale(&maps.rate), "m/yr"),
        ("events.tif", event_scale(&maps.event), "m"),
        ("prediction.tif", Scale::depth(&maps.depth.values), "m"),
        (
            "migration.tif",
            Scale::change(&maps.velocity[0].values).ends("westward", "eastward").zero("none"),
            "m/yr",
        ),
    ] {
        style::raster(&dir.path(file), &scale, unit)?;
    }
    let rule = |class: u8| {
        (
            format!("priority = {class}"),
            format!("{class}: {}", priority::meaning(class)),
            priority::colour(class),
        )
    };
    let rules = Vec::from_iter((1..=5).map(rule).chain([(
        "priority IS NULL".into(),
        "not known".into(),
        Colour::GREY,
    )]));
    style::features(&dir.path("areas.geojson"), Mark::Place("area"), &rules)?;
    style::patches(&dir.path("patches.geojson"))
}
