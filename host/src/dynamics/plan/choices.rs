//! What the user may choose of a run. Everything has a default taken from the data.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::survey::{Date, Order, Outline};
use crate::{Error, Result};

/// As in the options of `analyse`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Choices {
    pub(crate) cell: Option<f64>,
    pub(crate) area_size: Option<f64>,
    pub(crate) azimuth: Option<f64>,
    pub(crate) wavelength: Option<(f64, f64)>,
    pub(crate) method: Method,
    pub(crate) predict: Option<Date>,
    pub(crate) order: Order,
    pub(crate) dredged: Vec<Date>,
    /// Two surveys are compared, and only their order counts.
    pub(crate) pair: bool,
    pub(crate) stable: Option<Outline>,
    /// Ground that is never taken for stable, as it silts and is dredged.
    pub(crate) worked: Option<Outline>,
}

/// How change is tested. Written `shape` or `dorst`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// One free-form shape for all surveys, with false findings controlled over each area.
    #[default]
    Shape,
    /// As Dorst (2009) published it: a sine, and each test at its own level.
    Dorst,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Shape => "shape",
            Self::Dorst => "dorst",
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        [Self::Shape, Self::Dorst]
            .into_iter()
            .find(|method| method.to_string().eq_ignore_ascii_case(text))
            .ok_or_else(|| Error::input(format!("\"{text}\" is no method; use shape or dorst")))
    }
}

impl Choices {
    pub(crate) fn check(&self) -> Result<()> {
        let Self { cell, area_size, azimuth, wavelength, method, .. } = *self;
        require(
            cell.is_none_or(|cell| (0.001..=1e6).contains(&cell)),
            "--cell must be a length in metres, above 0",
        )?;
        require(
            area_size.is_none_or(|size| (0.0..=1e8).contains(&size)),
            "--area-size must be a length in metres, or 0 for one area",
        )?;
        require(
            azimuth.is_none_or(|azimuth| azimuth.abs() <= 360.0),
            "--azimuth must be degrees clockwise from grid north, 0 to 360",
        )?;
        require(
            wavelength.is_none_or(|(least, most)| least > 0.0 && least < most && most < 1e7),
            "--wavelength must be MIN:MAX in metres, with 0 < MIN < MAX",
        )?;
        require(
            method != Method::Dorst || self.dredged.is_empty(),
            "--method dorst knows no steps; leave out either it or --dredged",
        )
    }
}
