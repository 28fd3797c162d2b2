//! What the user may choose.

use std::path::PathBuf;

use serde::Serialize;

use crate::error::require;
use crate::{Date, Result};

/// Options of [`run`](super::run).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Options {
    /// GeoJSON, a shapefile or a GeoPackage with one line, or its corners as `X,Y,X,Y...` in the surveys' CRS.
    pub line: PathBuf,
    /// Metres between the points; by default from the spacing of the soundings.
    pub step: Option<f64>,
    /// Adds the forecast for this date, which is not before the last survey.
    pub date: Option<Date>,
    /// Dates of dredging or nourishment, for the forecast.
    pub dredged: Vec<Date>,
}

impl Options {
    /// The surveys along `line`, without a forecast.
    pub fn new(line: impl Into<PathBuf>) -> Self {
        Self { line: line.into(), step: None, date: None, dredged: Vec::new() }
    }

    pub(super) fn check(&self) -> Result<()> {
        require(
            self.step.is_none_or(|step| (0.001..1e7).contains(&step)),
            "--step must be a length in metres, of 0.001 or more",
        )?;
        require(
            self.dredged.is_empty() || self.date.is_some(),
            "--dredged is for the forecast; give --date too",
        )
    }
}
