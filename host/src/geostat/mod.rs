//! Direction, covariance, neighbours and kriging.

mod blend;
mod choice;
mod covariance;
mod direction;
mod field;
mod fit;
mod holdout;
mod index;
mod kriging;
mod lanes;
mod layer;
mod loess;
mod model;
mod nearest;
mod nested;
mod noise;
mod parameters;
mod plan;
mod plane;
mod pyramid;
mod sampling;
mod search;
mod solver;
mod spherical;
mod spikes;
mod squares;
#[cfg(test)]
mod testing;
mod variogram;

pub(crate) use blend::ease;
pub(crate) use covariance::{Covariance, Shape};
pub(crate) use direction::direction_of_raster;
pub(crate) use holdout::Holdout;
pub(crate) use index::{Index, z_sorted};
pub(crate) use kriging::{Kriging, Neighbourhood};
pub(crate) use layer::Layer;
pub(crate) use loess::Loess;
pub(crate) use model::Model;
pub(crate) use plane::Plane;
pub(crate) use sampling::{Cover, Sampling};
pub(crate) use solver::{Drift, Kriged};
pub(crate) use spikes::{Screen, Spike};
pub use variogram::Estimator;
pub(crate) use variogram::Variogram;
