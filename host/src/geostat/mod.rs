//! Direction, covariance, neighbours and kriging.

mod covariance;
mod direction;
mod fit;
mod index;
mod kriging;
mod model;
mod nearest;
mod nested;
mod noise;
mod plan;
mod plane;
mod pyramid;
mod sampling;
mod search;
mod solver;
mod squares;
#[cfg(test)]
mod testing;
mod variogram;

pub(crate) use covariance::{Covariance, Shape};
pub(crate) use direction::{Direction, direction_of_raster, direction_of_soundings};
pub(crate) use index::{Index, z_sorted};
pub(crate) use kriging::{Kriged, Kriging, Neighbourhood, krige};
pub(crate) use model::Model;

pub(crate) use plane::Plane;
pub(crate) use sampling::{Cover, Sampling};
pub(crate) use solver::Drift;
pub(crate) use variogram::Variogram;
