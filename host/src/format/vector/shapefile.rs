//! Features from an Esri shapefile: the shapes in `.shp`, their properties in `.dbf`, and the CRS in `.prj`.

use std::io::Cursor;
use std::path::Path;

use serde_json::{Value, json};
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{FieldValue, ReaderBuilder};
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, ShapeReader};

use super::feature::{Feature, Features, Shape};
use crate::format::files::{read_bytes, read_small, side_file};
use crate::format::{crs, lines};
use crate::survey::outline::{self, Outline};

type Properties = Vec<(String, Value)>;

pub(super) fn read(path: &Path, bytes: &[u8]) -> Result<Features, String> {
    let side = |ending: &str| side_file(path, &[ending]);
    let text = |ending: &str| side(ending).map(|it| read_small(&it).map_err(|it| it.to_string())).transpose();
    let (shapes, code_page) = (shapes(bytes)?, text("cpg")?.unwrap_or_default());
    let table = match side("dbf") {
        Some(table) => records(&read_bytes(&table).map_err(|error| error.to_string())?, &code_page)?,
        None => vec![Vec::new(); shapes.len()],
    };
    // Properties go with shapes by their order alone.
    if table.len() != shapes.len() {
        let counts = format!("has {} shapes, and its .dbf {} rows", shapes.len(), table.len());
        return Err(format!("{counts}; export the layer again"));
    }
    let list = shapes.into_iter().zip(table).map(|(shape, properties)| Feature { shape, properties });
    Ok(Features { list: list.collect(), crs: text("prj")?.map(|text| crs::parse(&text)).transpose()? })
}

pub(in crate::format) fn shapes(bytes: &[u8]) -> Result<Vec<Shape>, String> {
    use shapefile::Shape::{Polygon, PolygonM, PolygonZ, Polyline, PolylineM, PolylineZ};
    fn path(points: &[impl HasXY]) -> outline::Path {
        points.iter().map(|point| [point.x(), point.y()]).collect()
    }
    fn lines<P: HasXY>(parts: &[Vec<P>]) -> Shape {
        Shape::Lines(parts.iter().map(|part| path(part)).collect())
    }
    fn polygons<P: HasXY>(rings: &[PolygonRing<P>]) -> Shape {
        let (outer, inner): (Vec<_>, Vec<_>) =
            rings.iter().partition(|it| matches!(it, PolygonRing::Outer(_)));
        let mut polygons: Outline = outer.iter().map(|ring| vec![path(ring.points())]).collect();
        for hole in inner.iter().map(|ring| path(ring.points())) {
            // A ring that runs the wrong way round, and lies in no other, is no hole.
            match polygons.iter_mut().find(|rings| hole.iter().any(|&at| outline::holds(rings, at))) {
                Some(rings) => rings.push(hole),
                None => polygons.push(vec![hole]),
            }
        }
        Shape::Polygons(polygons)
    }
    let damaged = |error| format!("is a damaged shapefile ({error}); export the layer again");
    check_counts(bytes).ok_or_else(|| damaged("a shape is cut short".to_owned()))?;
    let all = ShapeReader::new(Cursor::new(bytes)).and_then(ShapeReader::read);
    let shape = |shape: &shapefile::Shape| match shape {
        Polygon(it) => polygons(it.rings()),
        PolygonM(it) => polygons(it.rings()),
        PolygonZ(it) => polygons(it.rings()),
        Polyline(it) => lines(it.parts()),
        PolylineM(it) => lines(it.parts()),
        PolylineZ(it) => lines(it.parts()),
        _ => Shape::Other,
    };
    Ok(all.map_err(|error| damaged(error.to_string()))?.iter().map(shape).collect())
}

/// The crate allocates by the counts that a record states, so those must fit the record, and its parts be in order.
fn check_counts(bytes: &[u8]) -> Option<()> {
    let word = |bytes: &[u8], at: usize| bytes.get(at..)?.first_chunk::<4>().copied();
    let stated = 2 * u32::from_be_bytes(word(bytes, 24)?) as usize;
    let mut rest = bytes.get(100..stated)?;
    while !rest.is_empty() {
        let length = 2 * u32::from_be_bytes(word(rest, 4)?) as usize;
        let record;
        (record, rest) = rest[8..].split_at_checked(length)?;
        let number = |at: usize| word(record, at).map(|word| u32::from_le_bytes(word) as usize);
        match number(0)? {
            0 | 1 | 11 | 21 => {}
            3 | 5 | 13 | 15 | 23 | 25 => {
                let (parts, points) = (number(36)?, number(40)?);
                (44 + 4 * parts + 16 * points <= length).then_some(())?;
                let starts = (0..parts).filter_map(|part| number(44 + 4 * part)).chain([points]);
                starts.is_sorted_by(|a, b| a < b).then_some(())?;
            }
            _ => return None,
        }
    }
    Some(())
}

pub(in crate::format) fn records(bytes: &[u8], code_page: &str) -> Result<Vec<Properties>, String> {
    // This code page keeps every byte, so each text can be decoded on its own.
    let raw = encoding_rs::X_USER_DEFINED;
    let label = code_page.trim().trim_start_matches("ANSI ");
    let stated =
        [label.to_owned(), format!("cp{label}")].map(|it| encoding_rs::Encoding::for_label(it.as_bytes()));
    let decode = |text: &str| {
        let bytes = raw.encode(text).0;
        stated[0]
            .or(stated[1])
            .map_or_else(|| lines::to_string(&bytes), |it| it.decode(&bytes).0.into_owned())
    };
    let damaged = |error| format!("has a damaged .dbf ({error}); export the layer again");
    let mut table = ReaderBuilder::new()
        .with_encoding(EncodingRs::from(raw))
        .build(Cursor::new(bytes))
        .map_err(damaged)?;
    let names = Vec::from_iter(table.fields().iter().map(|field| field.name().to_owned()));
    let value = |value: Option<&FieldValue>| match value {
        Some(FieldValue::Character(Some(text))) => decode(text).into(),
        Some(&FieldValue::Integer(number)) => number.into(),
        Some(&FieldValue::Numeric(Some(number))) if number.fract() == 0.0 => json!(number as i64),
        Some(&(FieldValue::Numeric(Some(number)) | FieldValue::Double(number))) => json!(number),
        Some(&FieldValue::Float(Some(number))) => json!(number.to_string().parse::<f64>().ok()),
        _ => Value::Null,
    };
    let row =
        |row: shapefile::dbase::Record| names.iter().map(|it| (decode(it), value(row.get(it)))).collect();
    table.iter_records().map(|record| record.map(row).map_err(damaged)).collect()
}
