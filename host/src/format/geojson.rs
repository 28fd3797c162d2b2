//! GeoJSON: features out, polygons in.

use std::io::{BufWriter, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::files::read_small;
use super::{Cell, crs};
use crate::survey::{Bounds, Crs, Frame};
use crate::{Error, Progress, Result};

/// Polygons, each an outer ring followed by its holes.
type Polygons = Vec<Vec<Vec<[f64; 2]>>>;

/// A shape in working metres.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Geometry {
    Point([f64; 2]),
    Line(Vec<[f64; 2]>),
    Polygons(Polygons),
}

impl Geometry {
    fn json(&self, frame: &Frame) -> Value {
        let point = |position: &[f64; 2]| frame.to_crs(*position).map(|value| (value * 1e3).round() / 1e3);
        let ring = |ring: &Vec<[f64; 2]>| -> Vec<_> {
            ring.iter().chain(ring.first().filter(|first| Some(*first) != ring.last())).map(point).collect()
        };
        let polygon = |rings: &Vec<Vec<[f64; 2]>>| rings.iter().map(ring).collect::<Vec<_>>();
        let (kind, coordinates) = match self {
            Self::Point(position) => ("Point", json!(point(position))),
            Self::Line(line) => ("LineString", json!(line.iter().map(point).collect::<Vec<_>>())),
            Self::Polygons(all) if all.len() == 1 => ("Polygon", json!(polygon(&all[0]))),
            Self::Polygons(all) => ("MultiPolygon", json!(all.iter().map(polygon).collect::<Vec<_>>())),
        };
        json!({ "type": kind, "coordinates": coordinates })
    }
}

/// Writes one feature a line, in the CRS's own coordinates.
pub(crate) fn write_geojson<'a>(
    path: &Path,
    frame: &Frame,
    features: impl IntoIterator<Item = (Geometry, Vec<(&'a str, Cell)>)>,
) -> Result<()> {
    let name = match frame.epsg {
        Some(code) => format!("urn:ogc:def:crs:EPSG::{code}"),
        // Without it, a GIS would take even local metres for degrees.
        None => crs::to_wkt(frame).unwrap_or_else(|| frame.label()),
    };
    let write = || -> std::io::Result<()> {
        let mut file = BufWriter::new(std::fs::File::create(path)?);
        let crs = json!({ "type": "name", "properties": { "name": name } });
        write!(file, r#"{{"type":"FeatureCollection","crs":{crs},"features":["#)?;
        for (index, (geometry, cells)) in features.into_iter().enumerate() {
            let properties: Value = cells.iter().map(|(name, cell)| (*name, cell.json())).collect();
            let feature =
                json!({ "type": "Feature", "properties": properties, "geometry": geometry.json(frame) });
            write!(file, "{}\n{feature}", if index > 0 { "," } else { "" })?;
        }
        writeln!(file, "\n]}}")?;
        file.flush()
    };
    write().map_err(Error::io(path))
}

/// One table as both `stem`.csv and `stem`.geojson.
pub(crate) fn write_features(
    stem: &Path,
    frame: &Frame,
    header: &str,
    rows: impl Iterator<Item = (Geometry, Vec<Cell>)> + Clone,
) -> Result<()> {
    super::table::write_csv(&stem.with_extension("csv"), header, rows.clone().map(|row| row.1))?;
    let features = rows.map(|(geometry, cells)| (geometry, header.split(',').zip(cells).collect()));
    write_geojson(&stem.with_extension("geojson"), frame, features)
}

/// The named polygons of a file, in working metres.
///
/// Without a `crs` member, coordinates that all fit longitude and latitude are those (RFC 7946), and others are
/// the surveys' own: no projected survey lies within a few hundred units of its origin.
pub(crate) fn read_polygons(
    path: &Path,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<(Option<String>, Polygons)>> {
    polygons(&read_small(path)?, frame, progress).map_err(|message| Error::in_file(path, message))
}

pub(super) fn polygons(
    text: &str,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<(Option<String>, Polygons)>, String> {
    let root: Value = serde_json::from_str(text)
        .map_err(|error| format!("is not GeoJSON ({error}); export the polygons as GeoJSON"))?;
    let features = root["features"].as_array().map_or(std::slice::from_ref(&root), Vec::as_slice);
    let mut areas = Vec::new();
    for (index, feature) in features.iter().enumerate() {
        let shapes = shapes(feature.get("geometry").unwrap_or(feature)).ok_or_else(|| {
            format!("feature {} is no polygon of three or more corners; redraw or remove it", index + 1)
        })?;
        areas.push((name(feature), shapes));
    }
    if areas.is_empty() {
        return Err("holds no polygon; draw at least one".into());
    }
    let all = Bounds::around(areas.iter().flat_map(|(_, shapes)| shapes.iter().flatten().flatten().copied()));
    let degrees = crs::fits_degrees(&all);
    let own = match root["crs"]["properties"]["name"].as_str() {
        Some(name) => crs::parse(name)?,
        None if degrees && frame.proj.is_some() => Crs::wgs84(),
        None if degrees && all.width().max(all.height()) < 1.0 => Crs::wgs84(),
        None => frame.crs(),
    };
    // A GIS labels local metres as WGS 84 when it is given no CRS.
    let own = if own.is_geographic() && !degrees && frame.proj.is_none() { Crs::LOCAL } else { own };
    let projection = match (&own.proj, &frame.proj) {
        (Some(_), Some(_)) if own != frame.crs() => {
            Some(crs::into_frame(&own, all.centre(), frame, progress)?)
        }
        (Some(_), None) if own.is_geographic() => {
            return Err("is in longitude and latitude, but the surveys have no CRS; give --crs".into());
        }
        _ => None,
    };
    for position in areas.iter_mut().flat_map(|(_, shapes)| shapes.iter_mut().flatten().flatten()) {
        let [x, y] = *position;
        *position = match &projection {
            None => frame.to_metres([x, y]),
            Some(projection) => projection.forward(x, y).ok_or_else(|| {
                format!("({x}, {y}) is no position in {}; correct the crs member", own.label())
            })?,
        };
    }
    Ok(areas)
}

fn name(feature: &Value) -> Option<String> {
    let properties = feature["properties"].as_object();
    let named = |wanted: &str| Some(properties?.iter().find(|(key, _)| key.eq_ignore_ascii_case(wanted))?.1);
    [named("name"), named("area"), named("id"), feature.get("id")].into_iter().flatten().find_map(|value| {
        match value {
            Value::String(text) if !text.trim().is_empty() => Some(text.trim().to_owned()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        }
    })
}

fn shapes(geometry: &Value) -> Option<Polygons> {
    fn each<T>(list: &Value, least: usize, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        list.as_array().filter(|list| list.len() >= least)?.iter().map(read).collect()
    }
    let point = |point: &Value| Some([point[0].as_f64()?, point[1].as_f64()?]);
    let polygon = |rings: &Value| each(rings, 1, |ring| each(ring, 3, point));
    match geometry["type"].as_str()? {
        "Polygon" => Some(vec![polygon(&geometry["coordinates"])?]),
        "MultiPolygon" => each(&geometry["coordinates"], 1, polygon),
        "GeometryCollection" => Some(each(&geometry["geometries"], 1, shapes)?.concat()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;

    #[test]
    fn polygons_come_back_as_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("areas.geojson");
        for frame in [Frame::local(), Frame::of(&Crs::from_epsg(2264).unwrap())] {
            let ring = [[10.0, 10.0], [90.0, 10.0], [90.0, 50.0], [10.0, 10.0]].map(|at| frame.to_metres(at));
            let shapes = vec![vec![ring.to_vec()]];
            write_geojson(&path, &frame, [(Geometry::Polygons(shapes.clone()), vec![("area", "A".into())])])
                .unwrap();
            assert_eq!(read_polygons(&path, &frame, &Silent).unwrap(), [(Some("A".to_owned()), shapes)]);
        }
    }

    #[test]
    fn degrees_are_projected_or_refused() {
        let text = r#"{"type":"Polygon","coordinates":[[[3,0],[3.1,0],[3.1,0.1],[3,0]]]}"#;
        let [x, y] = polygons(text, &Frame::of(&Crs::utm([3.0, 1.0])), &Silent).unwrap()[0].1[0][0][0];
        assert!(f64::hypot(x - 500_000.0, y) < 1e-3);
        assert!(polygons(text, &Frame::local(), &Silent).unwrap_err().contains("--crs"));
    }
}
