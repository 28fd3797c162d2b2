//! One theme of a map.

use super::{Colour, Scale};
use crate::survey::Raster;

/// A raster, or a colour for each of the map's places.
pub(crate) struct Layer {
    pub(super) name: String,
    pub(super) about: String,
    pub(super) raster: Option<Painted>,
    /// By place: a fill and a short label.
    pub(super) fills: Vec<Option<(Colour, String)>>,
    pub(super) keys: Vec<(Colour, String)>,
}

pub(super) struct Painted {
    pub(super) raster: Raster,
    pub(super) scale: Scale,
    pub(super) unit: String,
}

impl Layer {
    /// `unit` is that of the values and of the scale, such as `m`.
    pub(crate) fn raster(name: &str, unit: &str, raster: &Raster, scale: Scale) -> Self {
        let painted = Painted { raster: raster.clone(), scale, unit: unit.to_owned() };
        Self { raster: Some(painted), ..Self::places(name, Vec::new()) }
    }

    /// For each of the map's places a fill and a label of a few letters, or `None` if it is not known.
    pub(crate) fn places(name: &str, fills: Vec<Option<(Colour, String)>>) -> Self {
        Self { name: name.to_owned(), about: String::new(), raster: None, fills, keys: Vec::new() }
    }

    /// A sentence or two under the map on how to read the layer.
    pub(crate) fn about(self, text: impl Into<String>) -> Self {
        Self { about: text.into(), ..self }
    }

    /// Adds a colour to the legend.
    pub(crate) fn key(mut self, colour: Colour, meaning: &str) -> Self {
        self.keys.push((colour, meaning.to_owned()));
        self
    }
}
