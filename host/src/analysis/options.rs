//! What the user may choose. Everything has a default taken from the data.

use std::path::PathBuf;

use serde::Serialize;

use crate::dynamics::plan::{Choices, Method};
use crate::error::require;
use crate::format::vector_files;
use crate::{Date, Design, Order, Result};

/// Options of [`run`](super::run). Lengths are metres.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Options {
    /// The spacing of the nodes.
    pub cell: Option<f64>,
    /// The side of the automatic areas; 0 makes one area of everything.
    pub area_size: Option<f64>,
    /// Polygons, as GeoJSON, a shapefile or a GeoPackage, in place of automatic areas.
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
    /// Zones with design depths. Areas that lose theirs are ranked first.
    pub design: Option<Design>,
    #[serde(skip)]
    pub(super) stated: Stated,
}

/// Which options were chosen, even if they have their default.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Stated {
    pub(super) method: bool,
    pub(super) order: bool,
}

impl Options {
    /// Sets `method`, so that even the default replaces that of an earlier result.
    pub fn set_method(&mut self, method: Method) {
        (self.method, self.stated.method) = (method, true);
    }

    /// Sets `order`, so that even the default replaces that of an earlier result.
    pub fn set_order(&mut self, order: Order) {
        (self.order, self.stated.order) = (order, true);
    }

    /// The files that they name.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let areas = self.areas.iter().flat_map(|name| vector_files(name));
        areas.chain(self.design.iter().flat_map(Design::files)).collect()
    }

    pub(super) fn choices(&self) -> Result<Choices> {
        require(self.area_size.is_none() || self.areas.is_none(), "give either --areas or --area-size")?;
        self.design.iter().try_for_each(Design::check)?;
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
