//! Alarms on a chart: GPX for a plotter, GeoJSON for a GIS. Each file is replaced whole, so it is always valid.

use std::fmt::Write;
use std::path::Path;

use quick_xml::escape::escape;

use crate::format::{Cell, Geometry, write_geojson};
use crate::page::Colour;
use crate::page::style::{self, Mark};
use crate::run::replace_file;
use crate::survey::Frame;
use crate::vessel::Alarm;
use crate::{Error, Result};

pub(super) fn write_gpx<'a>(path: &Path, alarms: impl Iterator<Item = &'a Alarm>) -> Result<()> {
    let mut text = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <gpx version=\"1.1\" creator=\"shoalwatch\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n",
    );
    for (alarm, number) in alarms.zip(1..) {
        let Some((lat, lon)) = alarm.lat.zip(alarm.lon) else { continue };
        // Rounded to the shallow side, as on a chart.
        let charted = alarm.depth_m.map(|depth| (10.0 * depth + 1e-6).floor() / 10.0);
        let depth = charted.map(|depth| format!(" {depth:.1} m")).unwrap_or_default();
        // A `String` takes all that is written to it.
        let _ = writeln!(
            text,
            "<wpt lat=\"{lat:.7}\" lon=\"{lon:.7}\"><time>{}</time><name>{number} {kind}{depth}</name>\
             <desc>{}</desc><type>{kind}</type></wpt>",
            escape(&alarm.time),
            escape(&alarm.message),
            kind = alarm.kind,
        );
    }
    replace_file(path, &[], |draft| std::fs::write(draft, text + "</gpx>\n").map_err(Error::io(path)))
}

pub(super) fn write_points<'a>(
    path: &Path,
    frame: &Frame,
    alarms: impl Iterator<Item = &'a Alarm>,
) -> Result<()> {
    let features = alarms.filter_map(|alarm| {
        let cells: Vec<(&str, Cell)> = vec![
            ("kind", alarm.kind.to_string().into()),
            ("time", alarm.time.as_str().into()),
            ("depth_m", alarm.depth_m.into()),
            ("expected_m", alarm.expected_m.into()),
            ("u95", alarm.u95.into()),
            ("rise_m", alarm.rise_m.into()),
            ("extent_m", alarm.extent_m.into()),
            ("message", alarm.message.as_str().into()),
        ];
        Some((Geometry::Point(frame.to_metres([alarm.x?, alarm.y?])), cells))
    });
    replace_file(path, &[], |draft| write_geojson(draft, frame, features))?;
    let rules = [
        ("kind IN ('unexpected', 'limit')", "shallower than predicted, or than the limit", Colour::RED),
        ("kind = 'shoaling'", "shoaling, as predicted", Colour::BLUE),
        ("kind IN ('offset', 'no-data')", "an offset, or no data", Colour::GREY),
    ];
    style::features(path, Mark::Point, &rules)
}
