//! The zones that a port keeps at a depth, as a user names them.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::Value;

use super::files::listed;
use super::input::Unit;
use super::vector::{self, Feature, OWN_ID};
use crate::error::require;
use crate::stats::{quantile, spread};
use crate::survey::outline::{self, Outline};
use crate::survey::{Frame, QUARTERS, Survey, Zone, distinct_names, quarters};
use crate::{Error, Progress, Result};

const FIELD: &str = "design_m";
/// In metres, where no length is given.
const REACH: f64 = 1000.0;
/// Of a centreline. More would be a length in another unit.
const MOST_REACHES: f64 = 10_000.0;
/// A dBASE table cuts the names of its fields to so many letters.
const SHORT_NAME: usize = 10;
/// A design that lies so many times as deep as the deeper bed of its zone, and so many metres below it, looks like feet.
/// A channel that has lost half of its depth is still believed.
const LIKE_FEET: [f64; 2] = [2.2, 5.0];
/// Tiles of a survey that show the depth of a zone well enough for that.
const TILES: usize = 8;

/// Zones, each with the depth that it is to be kept at.
///
/// ```
/// let mut design = shoalwatch::Design::new("berths.gpkg");
/// design.depth_field = Some("depth_ft".into());
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Design {
    /// GeoJSON, a shapefile or a GeoPackage, in any CRS: polygons, or one centreline if there is a `width`.
    pub file: PathBuf,
    /// Of all zones, positive down.
    pub depth: Option<f64>,
    /// The property that holds each zone's own; by default `design_m`.
    pub depth_field: Option<String>,
    /// Of those depths. By default metres, unless the property's name or value says feet.
    pub units: Option<Unit>,
    /// In metres, between the toes of a channel along a centreline that runs from seaward.
    pub width: Option<f64>,
    /// In metres: of the reaches that such a channel is cut into, each with four quarters. By default 1,000.
    pub reach_length: Option<f64>,
}

impl Design {
    /// The polygons of a file, with their depths in the property `design_m`.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self {
            file: file.into(),
            depth: None,
            depth_field: None,
            units: None,
            width: None,
            reach_length: None,
        }
    }

    /// The files that it is read from.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        vector::vector_files(&self.file)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_length = |length: Option<f64>| length.is_none_or(|it| (0.01..1e7).contains(&it));
        require(is_length(self.width), "--width must be a length in metres, above 0")?;
        require(is_length(self.reach_length), "--reach-length must be a length in metres, above 0")?;
        require(self.depth.is_none_or(is_depth), "--design-depth must be metres, positive down")?;
        require(
            self.depth.is_none() || self.depth_field.is_none(),
            "give --design-depth or --depth-field, not both",
        )?;
        require(self.width.is_none() || self.depth.is_some(), "--centreline needs --design-depth")?;
        require(
            self.width.is_some() || self.reach_length.is_none(),
            "--reach-length needs --centreline and --width",
        )
    }

    /// The zones, checked against the `surveys` if there are any. What is assumed or in doubt goes to `notes`.
    pub(crate) fn read(
        &self,
        (frame, surveys): (&Frame, &[Survey]),
        notes: &mut Vec<String>,
        progress: &dyn Progress,
    ) -> Result<Vec<Zone>> {
        self.check()?;
        let (said, mut stated) = (notes.len(), self.units.is_some());
        let for_all = self.depth.map(|depth| depth * self.units.map_or(1.0, Unit::metres));
        let zones = match self.width.zip(for_all) {
            Some((width, depth)) => self.along_line(width, depth, frame, progress)?,
            None => {
                let (features, outlines): (Vec<_>, Vec<_>) =
                    vector::polygons(&self.file, frame, progress)?.into_iter().unzip();
                let (names, mut zones) = (distinct_names(features.iter().map(Feature::label), 1), Vec::new());
                for ((feature, outline), name) in features.iter().zip(outlines).zip(names) {
                    let (depth, unit) =
                        for_all.map_or_else(|| self.depth_of(feature, &name), |it| Ok((it, None)))?;
                    if let Some(unit) = unit.filter(|&unit| !stated && unit != Unit::Metre) {
                        notes.push(format!(
                            "{}: design depths are in {unit}, as it says",
                            self.file.display()
                        ));
                        stated = true;
                    }
                    self.check_shape(&name, &outline, frame, notes)?;
                    zones.push(Zone { quarter: quarter(feature), ..Zone::new(name, outline, depth) });
                }
                zones
            }
        };
        if !surveys.is_empty() {
            self.check_against(&zones, (frame, surveys), stated)?;
        }
        notes[said..].iter().for_each(|note| progress.note(note));
        Ok(zones)
    }

    fn refuse(&self, message: String) -> Error {
        Error::in_file(&self.file, message)
    }

    fn along_line(
        &self,
        width: f64,
        depth: f64,
        frame: &Frame,
        progress: &dyn Progress,
    ) -> Result<Vec<Zone>> {
        let (line, reach) =
            (vector::read_line(&self.file, frame, progress)?, self.reach_length.unwrap_or(REACH));
        let length: f64 = line.array_windows().copied().map(outline::length).sum();
        if length > MOST_REACHES * reach {
            return Err(self.refuse(format!(
                "is {length:.0} m long, or over {MOST_REACHES} reaches; give a larger --reach-length"
            )));
        }
        quarters(&line, width, reach, depth).map_err(|at| {
            let [x, y] = frame.to_crs(at);
            self.refuse(format!("bends too sharply at ({x:.0}, {y:.0}) for a width of {width} m; ease the bend, or draw polygons for --design"))
        })
    }

    /// In metres, with the unit that the file names.
    fn depth_of(&self, feature: &Feature, name: &str) -> Result<(f64, Option<Unit>)> {
        let field = self.depth_field.as_deref().unwrap_or(FIELD);
        let value = feature.property(field).or_else(|| feature.property(field.get(..SHORT_NAME)?));
        let (number, unit) = match value {
            Some(Value::String(text)) => {
                let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
                let unit = Some(unit).filter(|unit| !unit.is_empty()).map(str::parse::<Unit>).transpose();
                (number.trim().replace(',', ".").parse().ok().filter(|_| unit.is_ok()), unit.ok().flatten())
            }
            value => (value.and_then(Value::as_f64), None),
        };
        let in_name =
            || field.split(|it: char| !it.is_alphanumeric()).skip(1).find_map(|word| word.parse().ok());
        let unit = unit.or(self.units).or_else(in_name);
        // Tables write 0 where they have no number.
        let depth = number.filter(|&it| it != 0.0).map(|it| it * unit.map_or(1.0, Unit::metres));
        depth.filter(|&depth| is_depth(depth)).map(|depth| (depth, unit)).ok_or_else(|| {
            let keys = feature.properties.iter().map(|(key, _)| key.clone()).filter(|key| key != OWN_ID);
            self.refuse(match value {
                Some(value) => format!("zone {name} has {value} as its {field}, which is no depth; fill it in, or give --design-depth for all"),
                None => format!("zone {name} has no {field} among its properties [{}]; name the one that holds the design depth with --depth-field, or give --design-depth for all", listed(&Vec::from_iter(keys), 12)),
            })
        })
    }

    fn check_shape(
        &self,
        name: &str,
        outline: &Outline,
        frame: &Frame,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let is_flat = |rings: &Vec<outline::Path>| {
            outline::edges(&rings[..1]).all(|edge| outline::side(edge, rings[0][0]).abs() < 1e-4)
        };
        if outline.iter().all(is_flat) {
            return Err(self.refuse(format!("zone {name} has no area; redraw or remove it")));
        }
        notes.extend(outline.iter().find_map(|rings| outline::crossing(rings)).map(|at| {
            let (file, [x, y]) = (self.file.display(), frame.to_crs(at));
            format!("warning: zone {name} of {file} is no valid polygon, as its edges cross at ({x:.0}, {y:.0}); it holds what they enclose once, and not what they enclose twice")
        }));
        Ok(())
    }

    /// Refuses a design that misses the surveys, or that has another sign or unit than they.
    fn check_against(
        &self,
        zones: &[Zone],
        (frame, surveys): (&Frame, &[Survey]),
        stated: bool,
    ) -> Result<()> {
        let mut beds = Vec::new();
        for zone in zones {
            beds.extend(bed_of(zone, surveys)?.map(|bed| (zone, bed)));
        }
        if beds.is_empty() {
            let [[x, y], [east, north]] =
                [zones[0].bounds, surveys[0].bounds].map(|it| frame.to_crs(it.centre()));
            return Err(self.refuse(format!(
                "no zone holds a sounding, so all are not surveyed: {} lies at ({x:.0}, {y:.0}) in {}, and {} at ({east:.0}, {north:.0}); check the CRS of both, and `shoalwatch info`",
                zones[0].name, frame.label(), surveys[0].name
            )));
        }
        let mostly = |odd: fn(f64, f64) -> bool| {
            let odd = Vec::from_iter(beds.iter().filter(|(zone, bed)| odd(zone.design, *bed)));
            odd.first().filter(|_| 2 * odd.len() > beds.len()).map(|(zone, bed)| {
                format!(
                    "zone {} has a design depth of {:.2} m, over a bed {bed:.1} m deep",
                    zone.name, zone.design
                )
            })
        };
        if let Some(odd) = mostly(|design, bed| design < 0.0 && bed > -design / 2.0) {
            return Err(self.refuse(format!("{odd}; give design depths positive down, not as levels")));
        }
        match mostly(|design, bed| design > LIKE_FEET[0] * bed && design > bed + LIKE_FEET[1] && bed > 0.0) {
            Some(odd) if !stated => Err(self.refuse(format!(
                "{odd}; if that is in feet give --design-units ft, and if not, --design-units m"
            ))),
            _ => Ok(()),
        }
    }
}

fn is_depth(depth: f64) -> bool {
    (-5000.0..=12_000.0).contains(&depth)
}

/// The depth of a zone's deeper bed, in the latest survey that has a sounding there.
fn bed_of(zone: &Zone, surveys: &[Survey]) -> Result<Option<f64>> {
    for survey in surveys.iter().rev().filter(|survey| zone.touches(&survey.bounds)) {
        let tiles = Vec::from_iter(survey.tiles().into_iter().map(|it| it.0).filter(|it| zone.touches(it)));
        let mut depths = Vec::new();
        // A narrow zone may miss those that are spread over its bounds.
        for (tried, tile) in spread(&tiles, TILES).chain(&tiles).enumerate() {
            if tried < TILES || depths.is_empty() {
                let soundings = survey.within(tile)?.into_iter();
                depths.extend(soundings.filter(|it| zone.contains(it.position())).map(|it| it.depth));
            }
        }
        if !depths.is_empty() {
            return Ok(quantile(depths, 0.75));
        }
    }
    Ok(None)
}

/// From the properties `reach` and `quarter`, or from a name such as `Cut-4 LOQ`.
fn quarter(feature: &Feature) -> Option<(String, usize)> {
    let place = |word: &str| QUARTERS.iter().position(|quarter| quarter.eq_ignore_ascii_case(word));
    let stated = || Some((feature.text("reach")?, place(&feature.text("quarter")?)?));
    stated().or_else(|| {
        let name = feature.label()?;
        let (reach, word) = name.rsplit_once([' ', '_', '-'])?;
        Some((reach.to_owned(), place(word)?))
    })
}
