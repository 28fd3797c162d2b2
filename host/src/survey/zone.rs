//! Zones, and the depths that they are to be kept at.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::outline::{self, Edge, Outline};
use super::{Bounds, Grid, Raster};

/// Across a channel, from left to right as seen entering from seaward: outside and inside quarters.
pub(crate) const QUARTERS: [&str; 4] = ["LOQ", "LIQ", "RIQ", "ROQ"];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Zone {
    pub(crate) name: String,
    pub(crate) outline: Outline,
    pub(crate) bounds: Bounds,
    /// In metres, positive down.
    pub(crate) design: f64,
    /// Its reach, and its place among the [`QUARTERS`].
    pub(crate) quarter: Option<(String, usize)>,
    /// The edges that side slopes rise from.
    pub(crate) toes: Vec<Edge>,
}

/// The least depth that each place may have.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub(crate) zones: Vec<Zone>,
    /// Outside the zones.
    pub(crate) elsewhere: Option<f64>,
}

/// Names that differ. What has none gets its number, counted from `first`, and so does the end of a repeated one.
pub(crate) fn distinct_names(names: impl IntoIterator<Item = Option<String>>, first: usize) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let distinct = |(name, number): (Option<String>, usize)| {
        let mut name = name.filter(|name| !name.trim().is_empty()).unwrap_or_else(|| number.to_string());
        while !taken.insert(name.clone()) {
            name = format!("{name} ({number})");
        }
        name
    };
    names.into_iter().zip(first..).map(distinct).collect()
}

impl Zone {
    /// With a toe all round.
    pub(crate) fn new(name: String, outline: Outline, design: f64) -> Self {
        let toes = outline.iter().flat_map(|rings| outline::edges(rings)).collect();
        Self { name, bounds: outline::bounds(&outline), outline, design, quarter: None, toes }
    }

    pub(crate) fn contains(&self, position: [f64; 2]) -> bool {
        self.bounds.contains(position) && outline::contains(&self.outline, position)
    }

    pub(crate) fn touches(&self, bounds: &Bounds) -> bool {
        self.bounds.intersection(bounds).is_some()
    }

    /// The nodes of a grid that it holds.
    pub(crate) fn nodes(&self, grid: &Grid) -> impl Iterator<Item = usize> + use<> {
        let mask = if self.touches(&grid.bounds()) { outline::mask(&self.outline, grid) } else { Vec::new() };
        mask.into_iter().enumerate().filter_map(|(node, inside)| inside.then_some(node))
    }
}

impl Limits {
    pub(crate) fn is_empty(&self) -> bool {
        self.zones.is_empty() && self.elsewhere.is_none()
    }

    /// Where zones overlap, the deepest counts.
    pub(crate) fn at(&self, position: [f64; 2]) -> Option<f64> {
        let zones = self.zones.iter().filter(|zone| zone.contains(position));
        zones.map(|zone| zone.design).reduce(f64::max).or(self.elsewhere)
    }

    /// The same at each node; NaN where there is none.
    pub(crate) fn on(&self, grid: Grid) -> Raster {
        let mut limits = Raster::unknown(grid);
        for zone in &self.zones {
            zone.nodes(&grid)
                .for_each(|node| limits.values[node] = limits.values[node].max(zone.design as f32));
        }
        let elsewhere = self.elsewhere.unwrap_or(f64::NAN) as f32;
        limits.values.iter_mut().filter(|limit| limit.is_nan()).for_each(|limit| *limit = elsewhere);
        limits
    }
}
