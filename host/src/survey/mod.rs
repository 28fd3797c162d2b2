//! What a survey is: soundings, rasters, dates, coordinate frames and error models.
//!
//! Here and above, positions are metres (CRS coordinates times the CRS's unit) and depth is metres, positive down.

mod calibration;
mod cell_mean;
mod centreline;
mod correlated;
mod crs;
mod date;
pub(crate) mod datum;
mod error_model;
mod field;
mod frame;
mod geometry;
mod limits;
mod map;
mod nzmg;
pub(crate) mod outline;
mod patchwork;
mod pile;
mod projection;
mod raster;
mod rounding;
mod series;
mod shelf;
mod smoothing;
mod tiles;
mod zone;

pub(crate) use calibration::Calibration;
pub(crate) use cell_mean::CellMean;
pub(crate) use centreline::quarters;
pub(crate) use correlated::Correlated;
pub(crate) use crs::Crs;
pub use date::Date;
pub use error_model::Order;
pub(crate) use error_model::{ErrorModel, WATER_LEVEL_SIGMA};
pub(crate) use frame::Frame;
pub(crate) use geometry::{Azimuth, Bounds, Sounding, spanning, square_of};
pub(crate) use map::Map;
pub(crate) use outline::Outline;
pub(crate) use patchwork::Patchwork;
pub(crate) use pile::{Pile, Spill, no_room};
pub(crate) use projection::Projection;
pub(crate) use raster::{Grid, Raster};
pub(crate) use rounding::Rounding;
pub(crate) use series::{Below, Caveat, Head, InputFile, Series, Survey};
pub(crate) use shelf::Shelf;
pub(crate) use shoalwatch_core::stats::Z95;
pub(crate) use zone::{Limits, QUARTERS, Zone, distinct_names};
