//! Which surveys to read, and what their files leave unsaid.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use crate::survey::Order;
use crate::{Error, Result};

/// The surveys of a job.
///
/// ```
/// let mut input = shoalwatch::Input::new(["2019.xyz", "spring.xyz@2020-04-01"]);
/// input.crs = Some("EPSG:2264".into());
/// input.units = Some(shoalwatch::Unit::UsFoot);
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Input {
    /// Files, folders or project files. A file or folder may end in `@DATE`.
    #[serde(serialize_with = "lossy")]
    pub surveys: Vec<PathBuf>,
    /// For files that state none: `EPSG:32631`, a PROJ string, WKT, or `local`.
    pub crs: Option<String>,
    /// The direction in which the files' values grow.
    pub positive: Option<Positive>,
    /// Of the depths.
    pub units: Option<Unit>,
    /// Of one sounding. It replaces the files' own.
    pub uncertainty: Option<Uncertainty>,
    /// The columns of text files, as `y,x,-,depth` or `x=East,y=North,depth=4`.
    pub columns: Option<String>,
    /// For sonar files and vessel logs. Jobs need it, unless a file proves that it is reduced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub water_level: Option<WaterLevel>,
    /// The time zone of a file of water levels that does not give its own: `Europe/Amsterdam`, or `+01:00`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tide_zone: Option<String>,
    /// For vessel logs: the depth of the transducer in metres, or of the keel for depths below the keel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub draught: Option<f64>,
}

impl Input {
    /// With everything else taken from the files.
    pub fn new(surveys: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { surveys: surveys.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

fn lossy<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// The water's height above chart datum. Written as a number or as a file's name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum WaterLevel {
    /// In metres.
    Constant(f64),
    /// A table of times in UTC and levels.
    Series(PathBuf),
}

impl FromStr for WaterLevel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(text.parse().map_or_else(|_| Self::Series(text.into()), Self::Constant))
    }
}

impl Serialize for WaterLevel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Constant(metres) => serializer.collect_str(metres),
            Self::Series(path) => serializer.collect_str(&path.display()),
        }
    }
}

/// The direction in which values grow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Positive {
    /// Depths.
    Down,
    /// Elevations.
    Up,
}

impl fmt::Display for Positive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Down { "down" } else { "up" })
    }
}

impl FromStr for Positive {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "down" => Ok(Self::Down),
            "up" => Ok(Self::Up),
            _ => {
                Err(Error::input(format!("\"{text}\" is no direction; use down (depths) or up (elevations)")))
            }
        }
    }
}

/// A unit of depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// `m`
    Metre,
    /// `dm`
    Decimetre,
    /// `cm`
    Centimetre,
    /// `mm`
    Millimetre,
    /// `ft`, 0.3048 m.
    Foot,
    /// `usft`, 1200/3937 m.
    UsFoot,
    /// `fathom`, six feet.
    Fathom,
}

impl Unit {
    /// The unit that is so many metres long.
    pub(crate) fn of_metres(length: f64) -> Option<Self> {
        use Unit::*;
        let all = [Metre, Decimetre, Centimetre, Millimetre, Foot, UsFoot, Fathom];
        all.into_iter().find(|unit| (unit.metres() / length - 1.0).abs() < 1e-6)
    }

    pub(crate) fn metres(self) -> f64 {
        match self {
            Self::Metre => 1.0,
            Self::Decimetre => 0.1,
            Self::Centimetre => 0.01,
            Self::Millimetre => 0.001,
            Self::Foot => 0.3048,
            Self::UsFoot => 1200.0 / 3937.0,
            Self::Fathom => 1.8288,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Metre => "m",
            Self::Decimetre => "dm",
            Self::Centimetre => "cm",
            Self::Millimetre => "mm",
            Self::Foot => "ft",
            Self::UsFoot => "usft",
            Self::Fathom => "fathom",
        })
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word: String = text.to_lowercase().chars().filter(|letter| letter.is_alphanumeric()).collect();
        Ok(match word.as_str() {
            "m" | "metre" | "metres" | "meter" | "meters" => Self::Metre,
            "dm" | "decimetres" | "decimeter" | "decimeters" | "dezimeter" => Self::Decimetre,
            "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" | "zentimeter" => {
                Self::Centimetre
            }
            "mm" | "millimetres" | "millimeters" => Self::Millimetre,
            "ft" | "foot" | "feet" | "ift" => Self::Foot,
            "usft" | "ftus" | "usfeet" | "footus" | "ussurveyfoot" | "ussurveyfeet" => Self::UsFoot,
            "fathom" | "fathoms" | "fm" | "fms" | "fath" => Self::Fathom,
            _ => {
                return Err(Error::input(format!(
                    "\"{text}\" is no unit; use m, ft, usft, fathom, dm, cm or mm"
                )));
            }
        })
    }
}

impl Serialize for Unit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The uncertainty of one sounding.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Uncertainty {
    /// Metres at 95 %, written `0.25`.
    Metres(f64),
    /// The limit of an IHO S-44 order, written `s44:1a`.
    S44(Order),
    /// The single-beam budget of Dorst (2009), eq. 4.11, written `sbes`.
    SingleBeam,
    /// A `calibration.json`. Its bias is also taken out of the depths.
    Calibration(PathBuf),
}

impl fmt::Display for Uncertainty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Metres(u95) => write!(f, "{u95}"),
            Self::S44(order) => write!(f, "s44:{order}"),
            Self::SingleBeam => f.write_str("sbes"),
            Self::Calibration(path) => path.display().fmt(f),
        }
    }
}

impl FromStr for Uncertainty {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim().to_lowercase();
        if word == "sbes" {
            return Ok(Self::SingleBeam);
        }
        if let Some(order) = word.strip_prefix("s44:").or(word.strip_prefix("s-44:")) {
            return order.trim().parse().map(Self::S44);
        }
        match word.replace(',', ".").parse() {
            Ok(u95) if (0.0..1e4).contains(&u95) => Ok(Self::Metres(u95)),
            Err(_) if word.ends_with(".json") => Ok(Self::Calibration(text.trim().into())),
            _ => Err(Error::input(format!(
                "\"{text}\" is no uncertainty; give metres at 95 % (0.25), s44:1a, sbes or a calibration.json"
            ))),
        }
    }
}

impl Serialize for Uncertainty {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
