//! The polygons of a file, or its one line.

use std::path::{Path, PathBuf};

use super::feature::{Feature, Features, Shape};
use super::placing::place;
use super::{geojson, geopackage, shapefile};
use crate::format::files::{extension, read_bytes, side_file};
use crate::format::lines;
use crate::survey::outline::{self, Outline, length};
use crate::survey::{Crs, Frame};
use crate::{Error, Progress, Result};

/// In metres: parts of a line whose ends lie this near each other are joined.
const JOINED: f64 = 1.0;

/// A GeoPackage may be named with one of its layers, as `FILE:LAYER`.
fn split_layer(name: &Path) -> (&Path, Option<&str>) {
    let parts = name.to_str().filter(|_| !name.exists()).and_then(|name| name.rsplit_once(':'));
    let parts = parts.filter(|(file, _)| extension(Path::new(file)) == "gpkg");
    parts.map_or((name, None), |(file, layer)| (Path::new(file), Some(layer)))
}

/// The files that a name stands for, which no result may replace.
pub(crate) fn vector_files(name: &Path) -> Vec<PathBuf> {
    let sides = ["dbf", "prj", "shx", "cpg"].into_iter().filter(|_| extension(name) == "shp");
    sides.filter_map(|ending| side_file(name, &[ending])).chain([split_layer(name).0.to_owned()]).collect()
}

fn read(
    name: &Path,
    wanted: fn(&Shape) -> bool,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<Feature>> {
    place(features(name, wanted)?, frame, progress)
        .map_err(|message| Error::in_file(split_layer(name).0, message))
}

/// The CRS that a file states for its line, or else for its polygons.
pub(in crate::format) fn stated_crs(name: &Path, of_line: bool) -> Result<Option<Crs>> {
    let wanted: [fn(&Shape) -> bool; 2] =
        [|shape| matches!(shape, Shape::Polygons(_)), |shape| matches!(shape, Shape::Lines(_))];
    Ok(features(name, wanted[usize::from(of_line)])?.crs)
}

fn features(name: &Path, wanted: fn(&Shape) -> bool) -> Result<Features> {
    let (path, layer) = split_layer(name);
    let features = match &read_bytes(path)?[..] {
        bytes if bytes.starts_with(b"SQLite format 3\0") => geopackage::read(path, layer, wanted),
        bytes @ [0, 0, 0x27, 0x0a, ..] => shapefile::read(path, bytes),
        [b'P', b'K', 3, 4, ..] => {
            Err("is an archive; unpack it, and name the .shp or other file in it".into())
        }
        bytes => geojson::read(&lines::decode(bytes).replace('\x1a', "")),
    };
    features.map_err(|message| Error::in_file(path, message))
}

/// Every feature must be one.
pub(in crate::format) fn polygons(
    path: &Path,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<(Feature, Outline)>> {
    let polygon = |(mut feature, number): (Feature, usize)| match std::mem::replace(
        &mut feature.shape,
        Shape::Other,
    ) {
        Shape::Polygons(all)
            if !all.is_empty()
                && all.iter().all(|it| !it.is_empty() && it.iter().all(|ring| ring.len() >= 3)) =>
        {
            Ok((feature, all))
        }
        _ => Err(Error::in_file(
            path,
            format!(
                "feature {number} is no polygon of three or more corners and straight edges; redraw or remove it"
            ),
        )),
    };
    let features = read(path, |shape| matches!(shape, Shape::Polygons(_)), frame, progress)?;
    if features.is_empty() {
        return Err(Error::in_file(path, "holds no polygon; draw at least one"));
    }
    features.into_iter().zip(1..).map(polygon).collect()
}

/// Zones, each with its name or else its first text.
pub(crate) fn read_polygons(
    path: &Path,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<(Option<String>, Outline)>> {
    Ok(polygons(path, frame, progress)?.into_iter().map(|(feature, it)| (feature.label(), it)).collect())
}

/// The same, but those of a GeoJSON file that have no name stay numbered, as scripts know them.
pub(crate) fn read_areas(
    path: &Path,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<(Option<String>, Outline)>> {
    let is_text = !["shp", "gpkg"].contains(&extension(split_layer(path).0).as_str());
    let name = if is_text { Feature::name } else { Feature::label };
    Ok(polygons(path, frame, progress)?.into_iter().map(|(feature, it)| (name(&feature), it)).collect())
}

/// The one line of a file, or of a list `X,Y,X,Y...` that stands in a file's place.
pub(crate) fn read_line(name: &Path, frame: &Frame, progress: &dyn Progress) -> Result<outline::Path> {
    let refuse = |message: &str| Error::in_file(name, message);
    let text = name.to_str().filter(|_| !name.exists()).unwrap_or("none");
    let words = text.split([',', ' ', ';']).filter(|word| !word.is_empty());
    let features = match words.map(str::parse).collect::<Result<Vec<f64>, _>>() {
        Ok(numbers) => {
            let (points @ [_, _, ..], []) = numbers.as_chunks() else {
                return Err(refuse("is no line; give two or more corners, as X,Y,X,Y"));
            };
            let list = vec![Feature { shape: Shape::Lines(vec![points.to_vec()]), properties: Vec::new() }];
            place(Features { list, crs: None }, frame, progress).map_err(|message| refuse(&message))?
        }
        Err(_) => read(name, |shape| matches!(shape, Shape::Lines(_)), frame, progress)?,
    };
    let Shape::Lines(mut parts) = Shape::joined(features.into_iter().map(|feature| feature.shape)) else {
        return Err(refuse("holds no line, or other shapes beside it; draw one line, with straight legs"));
    };
    parts.retain(|part| !part.is_empty());
    let mut line = if parts.is_empty() { Vec::new() } else { parts.remove(0) };
    while !parts.is_empty() {
        let meets = |a: &[[f64; 2]], b: &[[f64; 2]]| length([a[a.len() - 1], b[0]]) <= JOINED;
        let Some(next) = parts.iter().position(|part| meets(&line, part) || meets(part, &line)) else {
            return Err(refuse("holds several lines that do not follow each other; keep one"));
        };
        let part = parts.remove(next);
        line = if meets(&line, &part) { [&line, &part[1..]].concat() } else { [&part, &line[1..]].concat() };
    }
    line.dedup();
    if line.len() < 2 { Err(refuse("has a line without any length; draw it again")) } else { Ok(line) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;
    use crate::format::{Geometry, write_geojson};
    use crate::survey::Crs;

    #[test]
    fn polygons_come_back_as_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("areas.geojson");
        for frame in [Frame::local(), Frame::of(&Crs::from_epsg(2264).unwrap())] {
            let ring = [[10.0, 10.0], [90.0, 10.0], [90.0, 50.0], [10.0, 10.0]].map(|at| frame.to_metres(at));
            let shapes = vec![vec![ring.to_vec()]];
            write_geojson(&path, &frame, [(Geometry::Polygons(shapes.clone()), vec![("berth", "A".into())])])
                .unwrap();
            assert_eq!(
                read_polygons(&path, &frame, &Silent).unwrap(),
                [(Some("A".to_owned()), shapes.clone())]
            );
            assert_eq!(read_areas(&path, &frame, &Silent).unwrap(), [(None, shapes)]);
        }
    }

    #[test]
    fn quoted_numbers_and_padded_names_are_read() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let geometry = r#"{"type": "Polygon", "coordinates": [[["0", "0"], ["90.5", "0"], ["0", "50"]]]}"#;
        std::fs::write(&file, format!(r#"{{"properties": {{"name": "A \u0000"}}, "geometry": {geometry}}}"#))
            .unwrap();
        let ring = vec![[0.0, 0.0], [90.5, 0.0], [0.0, 50.0]];
        let read = read_polygons(file.path(), &Frame::local(), &Silent).unwrap();
        assert_eq!(read, [(Some("A".to_owned()), vec![vec![ring]])]);
    }

    #[test]
    fn degrees_are_projected_or_refused() {
        let line = Path::new("3,0,3.1,0.1");
        let [x, y] = read_line(line, &Frame::of(&Crs::utm([3.0, 1.0])), &Silent).unwrap()[0];
        assert!(f64::hypot(x - 500_000.0, y) < 1e-3);
        assert!(read_line(line, &Frame::local(), &Silent).unwrap_err().to_string().contains("--crs"));
    }
}
