//! What the user may choose. Everything has a default taken from the data.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Date, Error, Order, Result};

/// Options of [`run`](super::run). Lengths are metres.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Options {
    /// The spacing of the nodes.
    pub cell: Option<f64>,
    /// The side of the automatic areas; 0 makes one area of everything.
    pub area_size: Option<f64>,
    /// A GeoJSON file of polygons, in place of automatic areas.
    pub areas: Option<PathBuf>,
    /// The direction across the crests, in degrees clockwise from grid north.
    pub azimuth: Option<f64>,
    /// The shortest and longest sand wave to look for.
    pub wavelength: Option<(f64, f64)>,
    /// How change is tested.
    pub method: Method,
    /// The date to predict; by default one mean survey interval after the last survey.
    pub predict: Option<Date>,
    /// The S-44 order that sets the allowance.
    pub order: Order,
    /// Dates of dredging or nourishment.
    pub dredged: Vec<Date>,
    /// Work on part `I` of `N` only, counted from 0, for [`merge`](super::merge) to join.
    #[serde(skip)]
    pub shard: Option<(usize, usize)>,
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

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        let faults = [
            (
                self.cell.is_some_and(|cell| !(0.001..=1e6).contains(&cell)),
                "--cell must be a length in metres, above 0",
            ),
            (
                self.area_size.is_some_and(|size| !(0.0..=1e8).contains(&size)),
                "--area-size must be a length in metres, or 0 for one area",
            ),
            (self.area_size.is_some() && self.areas.is_some(), "give either --areas or --area-size"),
            (
                self.azimuth.is_some_and(|azimuth| !(-360.0..=360.0).contains(&azimuth)),
                "--azimuth must be degrees clockwise from grid north, 0 to 360",
            ),
            (
                self.wavelength.is_some_and(|(least, most)| !(least > 0.0 && least < most && most < 1e7)),
                "--wavelength must be MIN:MAX in metres, with 0 < MIN < MAX",
            ),
            (
                self.shard.is_some_and(|(part, parts)| part >= parts),
                "--shard must be I/N, with I from 0 to N - 1",
            ),
            (
                self.method == Method::Dorst && !self.dredged.is_empty(),
                "--method dorst knows no steps; leave out either it or --dredged",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::input(fault.1)))
    }
}
