//! Features of results, as GeoJSON.

use std::io::{BufWriter, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::{Cell, crs};
use crate::survey::Frame;
use crate::survey::outline::Outline;
use crate::{Error, Result};

/// A shape in working metres.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Geometry {
    Point([f64; 2]),
    Line(Vec<[f64; 2]>),
    Polygons(Outline),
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
