//! What the user may choose.

use std::path::PathBuf;
use std::str::FromStr;

use crate::geostat::{self, Shape};
use crate::survey::Azimuth;
use crate::{Error, Result};

/// The most neighbours of a node. Time grows with their cube.
pub(super) const MAX_NEIGHBOURS: usize = 2000;

/// How to grid. Whatever is left out is taken from the data.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The side of a cell, in metres.
    pub cell: Option<f64>,
    /// The outer edges, in the CRS: west, south, east, north.
    pub bounds: Option<[f64; 4]>,
    /// A text file of points, to be used instead of cells.
    pub at: Option<PathBuf>,
    /// Nodes further than this from every sounding stay empty, in metres.
    pub reach: Option<f64>,
    /// What is assumed of the mean depth.
    pub kriging: Option<Kriging>,
    /// Use exactly so many of the nearest soundings.
    pub neighbours: Option<usize>,
    /// Replaces the fitted covariance.
    pub covariance: Option<Covariance>,
}

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        for (flag, length) in [("--cell", self.cell), ("--reach", self.reach)] {
            if let Some(length) = length.filter(|length| !(1e-3..1e8).contains(length)) {
                return Err(Error::input(format!(
                    "{flag} {length} is no length; give metres, 0.001 or more"
                )));
            }
        }
        let ordered = |[west, south, east, north]: [f64; 4]| west < east && south < north;
        require(
            self.bounds.is_none_or(|bounds| ordered(bounds) && bounds.iter().all(|edge| edge.abs() < 1e10)),
            "--bounds must be XMIN,YMIN,XMAX,YMAX, each minimum below its maximum",
        )?;
        require(
            self.at.is_none() || (self.cell.is_none() && self.bounds.is_none()),
            "--at gives the nodes itself; leave out --cell and --bounds",
        )?;
        require(
            self.neighbours.is_none_or(|count| (1..=MAX_NEIGHBOURS).contains(&count)),
            &format!("--neighbours must be from 1 to {MAX_NEIGHBOURS}"),
        )
    }

    /// Whether the options leave it open to average full coverage instead of kriging it.
    pub(super) fn allow_averaging(&self) -> bool {
        *self == Self { cell: self.cell, bounds: self.bounds, ..Self::default() }
    }
}

pub(super) fn require(condition: bool, cure: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::input(cure)) }
}

/// The kind of kriging. Written `simple`, `ordinary` or `universal`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kriging {
    /// The mean is known: that of the soundings, or the covariance's `mean=`.
    Simple,
    /// The mean is constant around each node.
    Ordinary,
    /// The mean is a plane around each node.
    Universal,
}

impl FromStr for Kriging {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "simple" => Ok(Self::Simple),
            "ordinary" => Ok(Self::Ordinary),
            "universal" => Ok(Self::Universal),
            _ => Err(Error::input("use simple, ordinary or universal")),
        }
    }
}

/// A covariance function with the conventions of gstat.
///
/// ```
/// let text = "gaussian,sill=2,range=80,nugget=0.05,azimuth=30,ratio=0.5";
/// assert!(text.parse::<shoalwatch::grid::Covariance>().is_ok());
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Covariance {
    pub(super) function: geostat::Covariance,
    /// For simple kriging.
    pub(super) mean: Option<f64>,
}

impl FromStr for Covariance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        const KEYS: [&str; 7] = ["sill", "range", "nugget", "azimuth", "ratio", "kappa", "mean"];
        let text = text.to_ascii_lowercase();
        let mut parts = text.split(',').map(str::trim);
        let name = parts.next().unwrap_or_default();
        let mut values = [None; KEYS.len()];
        for part in parts {
            let (key, value) = part.split_once('=').unwrap_or((part, ""));
            let slot = KEYS.iter().position(|known| *known == key.trim()).ok_or_else(|| {
                Error::input(format!("\"{key}\" is no parameter of a covariance; use {}", KEYS.join(", ")))
            })?;
            let value = value.trim().parse().ok().filter(|value: &f64| value.abs() < 1e12);
            require(value.is_some(), &format!("\"{part}\" needs a number, as in {key}=2"))?;
            require(values[slot].is_none(), &format!("{key} is given twice"))?;
            values[slot] = value;
        }
        let [sill, range, nugget, azimuth, ratio, kappa, mean] = values;
        let shape = match (name, kappa) {
            ("gaussian", None) => Shape::Gaussian,
            ("spherical", None) => Shape::Spherical,
            ("exponential", None) | ("matern", None | Some(0.5)) => Shape::Exponential,
            ("matern", Some(1.5)) => Shape::Matern32,
            ("matern", Some(2.5)) => Shape::Matern52,
            (_, Some(_)) => return Err(Error::input("kappa belongs to matern, and is 0.5, 1.5 or 2.5")),
            _ => return Err(Error::input("start with gaussian, exponential, spherical or matern")),
        };
        let (Some(sill), Some(range)) = (sill, range) else {
            return Err(Error::input(format!("give a sill and a range, as in {name},sill=2,range=80")));
        };
        let (nugget, ratio) = (nugget.unwrap_or(0.0), ratio.unwrap_or(1.0));
        require(sill >= 0.0 && nugget >= 0.0, "sill and nugget are variances, and cannot be negative")?;
        require(sill + nugget > 1e-12 && range > 1e-6, "the sill and the range must be above 0")?;
        require(
            (1e-6..=1.0).contains(&ratio),
            "ratio is the short range over the long, above 0 and at most 1",
        )?;
        let azimuth = Azimuth::from_degrees(azimuth.unwrap_or(0.0));
        Ok(Self { function: geostat::Covariance { shape, sill, range, nugget, azimuth, ratio }, mean })
    }
}
