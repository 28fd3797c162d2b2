//! Crest and trough lines, as GeoJSON.

use super::tables::coordinates;
use crate::Result;
use crate::bedforms::measure::{Field, Line};
use crate::bedforms::result::Study;
use crate::bedforms::surface::Surface;
use crate::format::{Cell, Geometry, write_geojson};
use crate::page::Colour;
use crate::page::style::{self, Mark};
use crate::run::ResultDir;

type Feature = (Geometry, Vec<(&'static str, Cell)>);

pub(in crate::bedforms) fn lines(dir: &ResultDir, study: &Study) -> Result<()> {
    let fields = || {
        study.scales().flat_map(|(number, scale, part)| {
            scale.fields.iter().zip(&study.surveys).map(move |(field, (_, date))| {
                (field, &part.surface, [("scale", Cell::from(number)), ("date", Cell::from(*date))])
            })
        })
    };
    let crests = fields().flat_map(|(field, surface, common)| {
        field.crests.iter().zip(sizes(field)).enumerate().map(move |(place, (line, [length, height]))| {
            let (geometry, mut properties) = feature(surface, "crest", &common, place, line);
            let [x, y] = coordinates(study, surface, line.least.map(|least| least.position));
            let least = line.least.map(|least| least.depth).into();
            properties.extend([("length_m", length.into()), ("height_m", height.into())]);
            properties.extend([("least_depth_m", least), ("least_x", x), ("least_y", y)]);
            (geometry, properties)
        })
    });
    write_geojson(&dir.path("crests.geojson"), &study.frame, crests)?;
    // Along a profile, a crest is a point.
    let has_lines = fields().any(|(field, ..)| field.crests.iter().any(|line| line.points.len() > 1));
    let mark = if has_lines { Mark::Line } else { Mark::Point };
    style::features(&dir.path("crests.geojson"), mark, &[("", "crest", Colour::RED)])?;
    style::features(&dir.path("troughs.geojson"), mark, &[("", "trough", Colour::INK)])?;
    let troughs = fields().flat_map(|(field, surface, common)| {
        (0..).zip(&field.troughs).map(move |(place, line)| feature(surface, "trough", &common, place, line))
    });
    write_geojson(&dir.path("troughs.geojson"), &study.frame, troughs)
}

fn feature(
    surface: &Surface,
    kind: &'static str,
    common: &[(&'static str, Cell)],
    place: usize,
    line: &Line,
) -> Feature {
    let points: Vec<_> = line.points.iter().map(|&point| surface.position(point)).collect();
    let geometry = if let [point] = points[..] { Geometry::Point(point) } else { Geometry::Line(points) };
    let joins: Vec<String> = line.joins.iter().map(|stem| (stem + 1).to_string()).collect();
    let joins = Some(joins.join(" ")).filter(|joins| !joins.is_empty());
    let own = [("kind", kind.into()), (kind, (place + 1).into()), ("joins", joins.into())];
    (geometry, [common, &own].concat())
}

/// The mean length and height of the bedforms along each crest line; NaN if none is whole.
fn sizes(field: &Field) -> Vec<[f64; 2]> {
    let mut sums = vec![[0.0; 3]; field.crests.len()];
    for form in field.forms() {
        sums[form.line].iter_mut().zip([form.length, form.height, 1.0]).for_each(|(sum, term)| *sum += term);
    }
    sums.into_iter().map(|[length, height, count]| [length / count, height / count]).collect()
}
