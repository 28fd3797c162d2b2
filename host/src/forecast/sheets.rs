//! An area's rasters, and all of them at a size that a report can hold.

use serde::{Deserialize, Serialize};

use super::result::Maps;
use crate::survey::{Grid, Raster};

const MOST_MAP_CELLS: f64 = 6e5;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Sheets {
    pub(super) depth: Raster,
    pub(super) u95: Raster,
    pub(super) shallowest_likely: Raster,
    /// Since the last survey.
    pub(super) shoaling: Raster,
    pub(super) probability: Raster,
    pub(super) year: Raster,
    /// The shallowest and the deepest until the date.
    pub(super) envelope: [Raster; 2],
}

impl Maps {
    pub(super) fn over(full: &Grid) -> Self {
        let grid = full.overview(MOST_MAP_CELLS);
        let [depth, u95, shallowest_likely, shoaling, probability, year, play] =
            std::array::from_fn(|_| Raster::unknown(grid));
        Self { depth, u95, shallowest_likely, shoaling, probability, year, play }
    }

    /// Where nodes are merged, the one that matters most to a ship stays.
    pub(super) fn add(&mut self, area: &Sheets) {
        let merge = |map: &mut Raster, area: &Raster, worst: fn(f32, f32) -> f32| {
            for (node, &value) in area.values.iter().enumerate() {
                if let Some(at) = map.grid.index(area.grid.position(node)) {
                    map.values[at] = worst(map.values[at], value);
                }
            }
        };
        merge(&mut self.depth, &area.depth, f32::min);
        merge(&mut self.u95, &area.u95, f32::max);
        merge(&mut self.shallowest_likely, &area.shallowest_likely, f32::min);
        merge(&mut self.shoaling, &area.shoaling, f32::max);
        merge(&mut self.probability, &area.probability, f32::max);
        merge(&mut self.year, &area.year, f32::min);
        let [shallowest, deepest] = &area.envelope;
        merge(
            &mut self.play,
            &deepest.combine(shallowest, |deepest, shallowest| deepest - shallowest),
            f32::max,
        );
    }
}
