//! All surveys of an area on one grid.

mod between;
mod binning;
mod gridding;
mod layers;
mod reach;
mod sparse;

pub(super) use binning::Bins;
pub(super) use gridding::{Gridding, LEAST_SIGMA, Noise};
pub(super) use layers::Layer;
pub(crate) use layers::Stack;
