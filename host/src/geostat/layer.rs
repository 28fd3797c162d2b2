//! Soundings of one resolution.

use super::Sampling;
use super::plane::Tensor;
use super::solver::Datum;
use crate::survey::Sounding;

#[derive(Debug, Clone)]
pub(crate) struct Layer {
    pub(crate) soundings: Vec<Sounding>,
    /// The side of the square that each sounding is the average of, if they are the cells of a grid.
    pub(crate) footprint: Option<f64>,
    pub(crate) sampling: Sampling,
}

impl Layer {
    pub(crate) fn new(mut soundings: Vec<Sounding>, footprint: Option<f64>) -> Self {
        soundings.retain(is_usable);
        Self { sampling: Sampling::of(&soundings), soundings, footprint }
    }
}

pub(super) fn is_usable(sounding: &Sounding) -> bool {
    (sounding.x + sounding.y + sounding.depth).is_finite() && sounding.sigma.is_none_or(f32::is_finite)
}

/// The usable soundings, as the solver takes them.
pub(super) fn points(soundings: &[Sounding], footprint: Option<f64>, default_sigma: f64) -> Vec<Datum> {
    let point = |sounding: &Sounding| Datum {
        position: sounding.position(),
        depth: sounding.depth,
        noise: sounding.sigma.map_or(default_sigma, f64::from).powi(2),
        nugget_share: 1.0,
        spread: Tensor::round(footprint.unwrap_or(0.0).powi(2) / 12.0),
    };
    let mut points = Vec::with_capacity(soundings.len());
    points.extend(soundings.iter().filter(|sounding| is_usable(sounding)).map(point));
    points
}

pub(super) fn joined(layers: Vec<Vec<Datum>>) -> Vec<Datum> {
    let append = |mut all: Vec<Datum>, more| {
        all.extend(more);
        all
    };
    layers.into_iter().reduce(append).unwrap_or_default()
}
