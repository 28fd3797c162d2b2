//! Which CRS each file is in, and the one frame that all are brought into.

use std::collections::{BTreeMap, BTreeSet};

use super::crs::fits_degrees;
use super::layer::{Lattice, Layer};
use super::sources::Source;
use crate::survey::{Bounds, Crs, Frame, Grid, Projection};
use crate::{Error, Result};

/// The CRS of each layer, with a note of what was assumed.
pub(super) fn settle(layers: &mut [(&Source, Layer)]) -> Result<Vec<Crs>> {
    let mut known = Vec::new();
    for (source, layer) in layers.iter_mut() {
        known.push(own_crs(source, layer).map_err(|message| Error::in_file(&source.path, message))?);
    }
    let placed: Vec<(Crs, Bounds)> = known
        .iter()
        .zip(&*layers)
        .filter_map(|(crs, (_, layer))| Some((crs.clone()?, layer.extent())))
        .collect();
    let mapped = placed.iter().any(|(crs, _)| crs.proj.is_some());
    let settle = |(crs, (source, layer)): (Option<Crs>, &mut (&Source, Layer))| {
        let extent = layer.extent();
        match crs {
            Some(crs) if crs.proj.is_some() || !mapped => return Ok(crs),
            None if !mapped => {
                let doubt = fits_degrees(&extent)
                    && (extent.west.abs() > extent.width() || extent.south.abs() > extent.height());
                layer.notes.push(if doubt {
                    "warning: no CRS, so coordinates are local metres, yet they could be degrees; if so, give --crs EPSG:4326".into()
                } else {
                    "no CRS, so coordinates are local metres; --crs gives one".into()
                });
                return Ok(Crs::LOCAL);
            }
            _ => {}
        }
        let beside: BTreeSet<&Crs> = placed
            .iter()
            .filter(|(crs, other)| crs.proj.is_some() && other.intersection(&extent).is_some())
            .map(|(crs, _)| crs)
            .collect();
        match Vec::from_iter(beside).as_slice() {
            [crs] => {
                layer.notes.push(format!(
                    "no CRS, so {} is assumed, as for the surveys that it overlaps",
                    crs.label()
                ));
                Ok((*crs).clone())
            }
            _ => Err(Error::in_file(
                &source.path,
                "states no CRS, while other surveys do; give its own with --crs or in a project file",
            )),
        }
    };
    known.into_iter().zip(layers).map(settle).collect()
}

fn own_crs(source: &Source, layer: &mut Layer) -> Result<Option<Crs>, String> {
    let extent = layer.extent();
    let fits = fits_degrees(&extent);
    let tiny = fits && extent.width().max(extent.height()) < 1.0;
    let given = source.settings.crs.clone();
    // Names give no datum, and that of an old survey may lie 100 m off. A projected --crs is for other files.
    let is_left_to_us = |given: Option<&Crs>| match given {
        Some(crs) => crs.proj.is_some() && !crs.is_geographic(),
        None => layer.stated.degree_axes || !tiny,
    };
    let crs = match (source.own.crs.clone(), layer.stated.crs.clone(), given) {
        (Some(own), ..) => own,
        (None, Some(Ok(own)), given) if own.proj.is_some() || given.is_none() => {
            if let Some(given) = given.filter(|given| *given != own) {
                layer.notes.push(format!("states {}, so {} is not applied", own.label(), given.label()));
            }
            own
        }
        (None, Some(Err(why)), None) => return Err(why),
        (None, _, given) if layer.stated.degrees && fits && is_left_to_us(given.as_ref()) => {
            layer.notes.push("longitude and latitude are taken to be on WGS 84".into());
            Crs::wgs84()
        }
        (None, _, Some(given)) => given,
        (None, _, None) if tiny => {
            return Err("the coordinates look like longitude and latitude; give --crs EPSG:4326 if they are, or --crs local if they are metres".into());
        }
        // No survey has cells of a centimetre.
        (None, _, None)
            if fits && layer.stated.lattice.is_some_and(|cells| cells.column_step[0].abs() < 0.01) =>
        {
            layer.notes.push("no CRS, but cells this small can only be degrees, taken to be on WGS 84; --crs gives another".into());
            Crs::wgs84()
        }
        (None, _, None) => return Ok(None),
    };
    if crs.is_geographic() && !fits {
        return Err(format!(
            "{} is in degrees, but x runs from {} to {} and y from {} to {}; check --crs, or the order with --columns",
            crs.label(),
            extent.west,
            extent.east,
            extent.south,
            extent.north
        ));
    }
    if tiny && crs.proj.is_some() && !crs.is_geographic() && layer.stated.crs.is_none() {
        return Err(format!(
            "the coordinates look like longitude and latitude, not like {}; give --crs EPSG:4326",
            crs.label()
        ));
    }
    Ok(Some(crs))
}

/// The projected CRS that most files are in, else the UTM zone of their middle.
pub(super) fn frame(
    systems: &[Crs],
    extents: impl Iterator<Item = Bounds>,
    notes: &mut Vec<String>,
) -> Frame {
    let mut votes = BTreeMap::new();
    for crs in systems.iter().filter(|crs| !crs.is_geographic()) {
        *votes.entry(crs).or_insert(0) += 1;
    }
    let mercator = |crs: &Crs| crs.parameter("nadgrids") == Some("@null");
    let most =
        votes.into_iter().rev().max_by_key(|&(crs, count)| (!mercator(crs), count, crs.epsg.is_some()));
    let crs = most.map(|(crs, _)| crs.clone()).unwrap_or_else(|| {
        // Directions, not longitudes, are averaged, because of the date line.
        let (mut east, mut north, mut latitude, mut ends) = (0.0, 0.0, 0.0, 0.0);
        for extent in extents {
            for longitude in [extent.west, extent.east] {
                east += longitude.to_radians().sin();
                north += longitude.to_radians().cos();
            }
            latitude += extent.centre()[1];
            ends += 2.0;
        }
        // At 10° from the central meridian, UTM stretches lengths by up to 1.5 %.
        if f64::hypot(east, north) < ends * 10_f64.to_radians().cos() {
            notes.push("warning: the surveys span far more than one UTM zone, which distorts lengths; work on a smaller region".into());
        }
        Crs::utm([(f64::atan2(east, north).to_degrees() * 1e9).round() / 1e9, latitude])
    });
    if mercator(&crs) {
        notes.push("warning: Web Mercator stretches lengths by 1/cos(latitude), and so wavelengths and migration; reproject to UTM".into());
    }
    if crs.parameter("axis").is_some_and(|axes| axes != "enu") {
        notes.push(format!(
            "warning: the axes of {} do not point east and north, so azimuths and maps are turned; reproject to UTM",
            crs.label()
        ));
    }
    crs.frame()
}

/// Brings a file's coordinates into working metres.
#[derive(Debug)]
pub(super) struct Placement {
    unit: f64,
    projection: Option<Projection>,
}

impl Placement {
    pub(super) fn new(crs: &Crs, frame: &Frame, notes: &mut Vec<String>) -> Result<Self, String> {
        let unit = crs.metres_per_unit();
        let (Some(from), Some(to), true) = (&crs.proj, &frame.proj, crs.proj != frame.proj) else {
            return Ok(Self { unit, projection: None });
        };
        let (own, label) = (crs.label(), frame.label());
        let projection = Projection::between(from, to)
            .ok_or(format!("cannot convert {own} to {label}; reproject the file, as with gdalwarp"))?;
        notes.push(format!("positions are converted from {own} to {label}"));
        let target = frame.crs();
        let american = |crs: &Crs| {
            crs.parameter("datum") == Some("NAD83")
                || crs.epsg.is_some_and(|code| (6318..=6625).contains(&code))
        };
        if crs.datum() != target.datum() {
            notes.push(format!("warning: the datum shift from {own} to {label} is approximate; positions may be off by metres, which can look like migration"));
        } else if american(crs) != american(&target) {
            notes.push(
                "warning: no datum shift is made between NAD83 and WGS 84, which lie 1 to 2 m apart".into(),
            );
        }
        Ok(Self { unit, projection: Some(projection) })
    }

    pub(super) fn place(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        // Adding zero drops the sign of a negative zero, which would sort apart.
        let (x, y) = (x * self.unit + 0.0, y * self.unit + 0.0);
        let placed = self.projection.as_ref().map_or(Some([x, y]), |projection| projection.forward(x, y));
        placed.filter(|[x, y]| x.abs() < 1e9 && y.abs() < 1e9)
    }

    /// The side of a square as large as the middle cell.
    pub(super) fn footprint(&self, cells: &Lattice) -> Option<f64> {
        let (column, row) = ((cells.columns / 2) as f64, (cells.rows / 2) as f64);
        let ([a, b], [c, d]) = if self.projection.is_none() {
            (cells.column_step.map(|step| step * self.unit), cells.row_step.map(|step| step * self.unit))
        } else {
            let [x, y] = self.place(cells.position(column, row))?;
            let step = |column, row| {
                self.place(cells.position(column, row)).map(|[east, north]| [east - x, north - y])
            };
            (step(column - 1.0, row)?, step(column, row - 1.0)?)
        };
        Some((a * d - b * c).abs().sqrt())
    }

    /// The cells, if they are square and north-up in the frame.
    pub(super) fn grid(&self, cells: &Lattice) -> Option<Grid> {
        let Lattice { column_step: [dx, tilt_x], row_step: [tilt_y, dy], columns, rows, .. } = *cells;
        let square = (dx.abs() - dy.abs()).abs() * rows as f64 <= 1e-3 * dx.abs();
        let edges = cells.bounds();
        (self.projection.is_none() && square && tilt_x == 0.0 && tilt_y == 0.0).then(|| Grid {
            west: edges.west * self.unit,
            north: edges.north * self.unit,
            cell: dx.abs() * self.unit,
            columns,
            rows,
        })
    }
}
