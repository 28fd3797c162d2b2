//! The XML in a BAG: ISO 19139 from version 1.5, and a schema of its own before.

use crate::format::input::{Positive, Unit};
use crate::format::layer::{Lattice, Layer, MAX_DENSE_CELLS, Stated};
use crate::format::xml::Element;
use crate::format::{crs, dates};
use crate::survey::Date;

/// The cells, whose first row is the southern one. All else that the metadata says goes into `layer`.
pub(in crate::format) fn read(
    xml: &str,
    columns: usize,
    rows: usize,
    layer: &mut Layer,
) -> Result<Lattice, String> {
    let root = Element::parse(xml);
    let stated = &mut layer.stated;
    for system in root.all("referenceSystemInfo") {
        match (system.first("projection"), system.first("code")) {
            (Some(projection), _) => state_old_crs(system, projection.text(), stated),
            (None, Some(code)) if !code.text().is_empty() => stated.described(code.text()),
            _ => {}
        }
    }
    (stated.positive, stated.marks_no_data) = (Some(Positive::Up), true);
    match stated.unit.replace(Unit::Metre) {
        None | Some(Unit::Metre) => {}
        Some(other) => {
            let doubt = format!("a BAG holds metres, but its vertical CRS is in {other}");
            (stated.unit, stated.unit_doubt) = (None, Some(doubt));
        }
    }

    let end = |name: &str| dates::typed(root.first("TimePeriod")?.first(name)?.text()).ok();
    stated.date = match (end("beginPosition"), end("endPosition")) {
        (Some(begin), Some(end)) if begin != end => Some((
            Date::from_seconds(begin.seconds().midpoint(end.seconds())).day(),
            "the middle of its survey period",
        )),
        (begin, end) => begin.or(end).map(|date| (date, "its metadata")),
    };
    let code = root.first("BAG_VertUncertCode").and_then(|code| code.attribute("codeListValue"));
    let kind = code.or(root.first("verticalUncertaintyType").map(Element::text)).unwrap_or_default();
    stated.one_sigma = kind.to_lowercase().replace([' ', '_'], "").contains("stddev");

    let cells = lattice(&root, columns, rows)
        .ok_or("its metadata gives no corner point and resolution; export it again")?;
    cells.checked(MAX_DENSE_CELLS)
}

/// From the south-west node and the resolution, as some writers get the north-east node wrong.
fn lattice(root: &Element, columns: usize, rows: usize) -> Option<Lattice> {
    let grid = root.first("MD_Georectified")?;
    let dimensions = grid.all("MD_Dimension");
    let step = |name: &str, usual: usize| {
        let is_named =
            |dimension: &&&Element| dimension.first("dimensionName").is_some_and(|own| own.text() == name);
        let dimension = dimensions.iter().find(is_named).or(dimensions.get(usual))?;
        dimension.first("resolution")?.text().parse::<f64>().ok().filter(|step| *step > 0.0)
    };
    let corners = grid.first("cornerPoints")?.text().split([',', ' ', '\t', '\r', '\n']);
    let mut numbers = corners.filter(|word| !word.is_empty()).map(|word| word.parse().ok());
    Some(Lattice::upright(
        [numbers.next()??, numbers.next()??],
        [step("column", 1)?, step("row", 0)?],
        columns,
        rows,
    ))
}

fn state_old_crs(system: &Element, projection: &str, stated: &mut Stated) {
    let text = |name: &str| system.first(name).map_or("", Element::text);
    let datum = text("datum").to_uppercase().replace([' ', '-', '_'], "");
    let zone = text("zone").parse::<i32>().ok().filter(|zone| (1..=60).contains(&zone.unsigned_abs()));
    let south = zone.is_some_and(|zone| zone < 0) || text("falseNorthing").parse() == Ok(1e7);
    let code = match (projection.to_uppercase().as_str(), datum.as_str(), zone.map(i32::unsigned_abs)) {
        ("UTM", "WGS84", Some(zone)) => Some(zone + if south { 32700 } else { 32600 }),
        ("UTM", "WGS72", Some(zone)) => Some(zone + if south { 32300 } else { 32200 }),
        ("UTM", "NAD83", Some(zone @ ..=23)) if !south => Some(zone + 26900),
        ("GEODETIC", "WGS84", _) => Some(4326),
        ("GEODETIC", "NAD83", _) => Some(4269),
        _ => None,
    };
    let unknown = format!(
        "its projection \"{projection:.40}\" on \"{datum:.40}\" is not one that we know; give it with --crs"
    );
    if !projection.is_empty() {
        stated.crs = Some(code.ok_or(unknown).and_then(crs::from_code));
    }
    stated.vertical_datum = Some(text("verticalDatum").to_owned()).filter(|name| !name.is_empty());
}
