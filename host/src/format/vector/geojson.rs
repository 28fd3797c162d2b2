//! Features from GeoJSON (RFC 7946, and the older `crs` member, which the `geojson` crate drops).

use serde_json::Value;

use super::feature::{Feature, Features, OWN_ID, Shape};
use crate::format::crs;

pub(in crate::format) fn read(text: &str) -> Result<Features, String> {
    let root: Value = serde_json::from_str(text).map_err(|error| {
        format!("is not GeoJSON ({error}); export it as GeoJSON, a shapefile or a GeoPackage")
    })?;
    let feature = |feature: &Value| {
        let properties = feature["properties"].as_object().into_iter().flatten();
        let properties = properties.map(|(key, value)| (key.clone(), value.clone()));
        Feature {
            shape: shape(feature.get("geometry").unwrap_or(feature)).unwrap_or(Shape::Other),
            properties: properties
                .chain(feature.get("id").map(|id| (OWN_ID.to_owned(), id.clone())))
                .collect(),
        }
    };
    let features = root["features"].as_array().map_or(std::slice::from_ref(&root), Vec::as_slice);
    let crs = root["crs"]["properties"]["name"].as_str().map(crs::parse).transpose()?;
    Ok(Features { list: features.iter().map(feature).collect(), crs })
}

fn shape(geometry: &Value) -> Option<Shape> {
    fn each<T>(list: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        list.as_array()?.iter().map(read).collect()
    }
    // Scripts that start from a table often leave the numbers in quotes.
    let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    let path = |path: &Value| each(path, |point| Some([number(&point[0])?, number(&point[1])?]));
    let (paths, coordinates) = (|paths: &Value| each(paths, path), &geometry["coordinates"]);
    Some(match geometry["type"].as_str()? {
        "Polygon" => Shape::Polygons(vec![paths(coordinates)?]),
        "MultiPolygon" => Shape::Polygons(each(coordinates, paths)?),
        "LineString" => Shape::Lines(vec![path(coordinates)?]),
        "MultiLineString" => Shape::Lines(paths(coordinates)?),
        "GeometryCollection" => Shape::joined(each(&geometry["geometries"], shape)?),
        _ => return None,
    })
}
