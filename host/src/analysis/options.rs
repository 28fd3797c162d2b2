//! What the user may choose. Everything has a default taken from the data.

use std::path::PathBuf;

use serde::Serialize;

use crate::dynamics::plan::{Choices, Method};
use crate::error::require;
use crate::{Date, Order, Result};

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

impl Options {
    pub(super) fn choices(&self) -> Result<Choices> {
        require(self.area_size.is_none() || self.areas.is_none(), "give either --areas or --area-size")?;
        require(
            self.shard.is_none_or(|(part, parts)| part < parts),
            "--shard must be I/N, with I from 0 to N - 1",
        )?;
        let Self { cell, area_size, azimuth, wavelength, method, predict, order, .. } = *self;
        let choices = Choices {
            cell,
            area_size,
            azimuth,
            wavelength,
            method,
            predict,
            order,
            dredged: self.dredged.clone(),
            ..Choices::default()
        };
        choices.check().map(|()| choices)
    }
}
