//! Features from an OGC GeoPackage: an SQLite database whose geometries are well-known binary behind a short header.

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};
use serde_json::{Value, json};

use super::feature::{Feature, Features, Shape};
use crate::format::crs;
use crate::survey::outline;

/// A table of features.
struct Layer {
    name: String,
    column: String,
    /// Its CRS, as a code or as WKT.
    crs: Option<String>,
}

/// The layer that is `named`, or else the only one that has a shape which is `wanted`.
pub(super) fn read(path: &Path, named: Option<&str>, wanted: fn(&Shape) -> bool) -> Result<Features, String> {
    let damaged = |error| format!("is no GeoPackage that can be read ({error}); export the layer again");
    let file = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(damaged)?;
    let (all, mut found) = (layers(&file).map_err(damaged)?, Vec::new());
    for layer in all.iter().filter(|layer| named.is_none_or(|name| layer.name == name)) {
        let list = features(&file, layer).map_err(damaged)?;
        if named.is_some() || all.len() == 1 || list.iter().any(|feature| wanted(&feature.shape)) {
            found.push((layer, list));
        }
    }
    let Ok([(layer, list)]) = <[_; 1]>::try_from(found) else {
        let names = Vec::from_iter(all.iter().map(|layer| layer.name.as_str())).join(", ");
        return Err(format!("has the layers [{names}]; name the one to use, as {}:LAYER", path.display()));
    };
    Ok(Features { list, crs: layer.crs.as_deref().map(crs::parse).transpose()? })
}

fn layers(file: &Connection) -> rusqlite::Result<Vec<Layer>> {
    // Systems 0 and −1 are undefined.
    let mut query = file.prepare(
        "SELECT table_name, column_name, CASE
           WHEN srs_id <= 0 THEN NULL
           WHEN upper(organization) = 'EPSG' THEN 'EPSG:' || organization_coordsys_id
           ELSE nullif(definition, 'undefined') END
         FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name",
    )?;
    query
        .query_map([], |row| Ok(Layer { name: row.get(0)?, column: row.get(1)?, crs: row.get(2)? }))?
        .collect()
}

fn features(file: &Connection, layer: &Layer) -> rusqlite::Result<Vec<Feature>> {
    let mut query = file.prepare(&format!("SELECT * FROM \"{}\"", layer.name.replace('"', "\"\"")))?;
    // The query's own list of names panics on one that is not UTF-8.
    let mut columns = file.prepare("SELECT name FROM pragma_table_xinfo(?1) WHERE hidden != 1")?;
    let name = |row: &rusqlite::Row| Ok(String::from_utf8_lossy(row.get_ref(0)?.as_bytes()?).into_owned());
    let names = columns.query_map([&layer.name], name)?.collect::<rusqlite::Result<Vec<_>>>()?;
    let feature = |row: &rusqlite::Row| {
        let mut feature = Feature { shape: Shape::Other, properties: Vec::new() };
        for (index, name) in names.iter().enumerate() {
            let value = match row.get_ref(index)? {
                ValueRef::Blob(bytes) if name.eq_ignore_ascii_case(&layer.column) => {
                    feature.shape = geometry(bytes).unwrap_or(Shape::Other);
                    continue;
                }
                ValueRef::Integer(number) => number.into(),
                ValueRef::Real(number) => json!(number),
                ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
                ValueRef::Null | ValueRef::Blob(_) => Value::Null,
            };
            feature.properties.push((name.clone(), value));
        }
        Ok(feature)
    };
    query.query_map([], feature)?.collect()
}

pub(in crate::format) fn geometry(bytes: &[u8]) -> Option<Shape> {
    let [b'G', b'P', _, flags, ..] = *bytes else { return None };
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
    Binary { rest: bytes.get(8 + envelope..)?, little: true }.shape(0)
}

/// Well-known binary. The `wkb` crate would bring the `geo` traits with it, for these four kinds.
struct Binary<'a> {
    rest: &'a [u8],
    little: bool,
}

impl Binary<'_> {
    /// Least significant first.
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk::<N>()?;
        self.rest = rest;
        if !self.little {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn each<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..u32::from_le_bytes(self.bytes()?)).map(|_| read(self)).collect()
    }

    /// With so many `more` numbers to a point, such as a height.
    fn path(&mut self, more: usize) -> Option<outline::Path> {
        self.each(|binary| {
            let point = [binary.bytes()?, binary.bytes()?].map(f64::from_le_bytes);
            binary.rest = binary.rest.get(8 * more..)?;
            Some(point)
        })
    }

    fn shape(&mut self, nested: u8) -> Option<Shape> {
        self.little = self.bytes()? == [1];
        let kind = u32::from_le_bytes(self.bytes()?);
        let more = *[0, 1, 1, 2].get(kind as usize / 1000)?;
        match kind % 1000 {
            2 => Some(Shape::Lines(vec![self.path(more)?])),
            3 => Some(Shape::Polygons(vec![self.each(|binary| binary.path(more))?])),
            5..=7 | 11 | 12 if nested < 2 => Some(Shape::joined(self.each(|it| it.shape(nested + 1))?)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_name_that_is_not_utf_8_does_no_harm() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let tables = "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
            CREATE TABLE gpkg_geometry_columns AS SELECT 'zones' AS table_name, 'geom' AS column_name, 0 AS srs_id;
            CREATE TABLE zones AS SELECT NULL AS geom, 1 AS hoXhe, 12.5 AS design_m;";
        Connection::open(&file).unwrap().execute_batch(tables).unwrap();
        let mut bytes = std::fs::read(&file).unwrap();
        let at = bytes.windows(5).position(|word| word == b"hoXhe").unwrap();
        bytes[at + 2] = 0xf6;
        std::fs::write(&file, bytes).unwrap();
        let features = read(file.path(), None, |_| true).unwrap();
        assert_eq!(features.list[0].property("design_m"), Some(&json!(12.5)));
    }
}
