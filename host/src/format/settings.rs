//! What a user says of files, on the command line or in a project file.

use std::path::{Path, PathBuf};

use super::files::{extension, read_small};
use super::input::{Positive, Uncertainty, Unit, WaterLevel};
use super::{crs, dates};
use crate::survey::{Crs, Date};
use crate::{Error, Result};

/// What a user says about files, on the command line or in a project file.
#[derive(Debug, Clone, Default)]
pub(super) struct Settings {
    pub(super) date: Option<Date>,
    pub(super) crs: Option<GivenCrs>,
    pub(super) positive: Option<Positive>,
    pub(super) units: Option<Unit>,
    pub(super) uncertainty: Option<Uncertainty>,
    pub(super) columns: Option<String>,
    /// Metres to add to each depth.
    pub(super) offset: Option<f64>,
    pub(super) vertical_datum: Option<String>,
    pub(super) water_level: Option<WaterLevel>,
    pub(super) tide_zone: Option<String>,
    pub(super) draught: Option<f64>,
}

/// A CRS as a user gives it.
#[derive(Debug, Clone)]
pub(super) struct GivenCrs {
    pub(super) horizontal: Crs,
    /// The name and unit of its vertical part.
    pub(super) vertical: Option<(String, Option<Unit>)>,
}

impl Settings {
    /// With the gaps filled from `other`.
    pub(super) fn or(&self, other: &Self) -> Self {
        let (own, other) = (self.clone(), other.clone());
        Self {
            date: own.date.or(other.date),
            crs: own.crs.or(other.crs),
            positive: own.positive.or(other.positive),
            units: own.units.or(other.units),
            uncertainty: own.uncertainty.or(other.uncertainty),
            columns: own.columns.or(other.columns),
            offset: own.offset.or(other.offset),
            vertical_datum: own.vertical_datum.or(other.vertical_datum),
            water_level: own.water_level.or(other.water_level),
            tide_zone: own.tide_zone.or(other.tide_zone),
            draught: own.draught.or(other.draught),
        }
    }

    /// Refuses a draught that no ship has, and a water level beyond that of the highest lakes.
    pub(super) fn check(&self) -> Result<(), String> {
        match (&self.water_level, self.draught) {
            (Some(WaterLevel::Constant(level)), _) if !(-5000.0..=5000.0).contains(level) => {
                Err(format!("a water level of {level} is out of range; give -5000 to 5000 metres"))
            }
            (_, Some(draught)) if !(0.0..=50.0).contains(&draught) => {
                Err(format!("a draught of {draught} is out of range; give 0 to 50 metres"))
            }
            _ => Ok(()),
        }
    }
}

/// A CRS as `--crs` takes it; a file's name is relative to `folder`.
pub(super) fn given_crs(text: &str, folder: &Path) -> Result<GivenCrs, String> {
    let file = folder.join(text);
    let text = match extension(&file).as_str() {
        "prj" | "wkt" => &read_small(&file).map_err(|error| error.to_string())?,
        _ => text,
    };
    Ok(GivenCrs { horizontal: crs::parse(text)?, vertical: crs::vertical(text) })
}

/// `FILE@DATE`, unless a file has that very name.
pub(super) fn split_date(name: &Path) -> Result<(PathBuf, Option<Date>)> {
    match name.to_str().and_then(|name| name.rsplit_once('@')) {
        Some((file, date))
            if !name.exists() && !date.contains(std::path::MAIN_SEPARATOR)
                || !name.exists() && Path::new(file).exists() =>
        {
            let date = dates::typed(date).map_err(|message| Error::in_file(Path::new(file), message))?;
            Ok((file.into(), Some(date)))
        }
        _ => Ok((name.to_owned(), None)),
    }
}
