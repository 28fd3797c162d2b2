//! The latest depths in and around the zones, for the map.

use std::collections::BTreeSet;

use super::result::Assessed;
use crate::Result;
use crate::dynamics::plan::Alone;
use crate::survey::{Bounds, Raster};

/// As many as a screen shows, and few enough to krige in a second.
const CELLS: f64 = 3e5;
/// Around the zones, as a share of their diagonal.
const MARGIN: f64 = 0.08;

/// From the surveys that the `zones` rest on.
pub(super) fn depth(zones: &[Assessed], surveys: &[Alone]) -> Result<Raster> {
    let (mut used, mut extent) = (BTreeSet::new(), Bounds::EMPTY);
    for (zone, condition) in zones.iter().filter_map(|it| Some((&it.zone, it.condition.as_ref()?))) {
        for &survey in &condition.surveys {
            used.insert(survey);
            extent = zone
                .bounds
                .intersection(&surveys[survey].survey.bounds)
                .map_or(extent, |both| both.union(&extent));
        }
    }
    let newest = &surveys[used.last().copied().unwrap_or(0)];
    let extent = if used.is_empty() { newest.survey.bounds } else { extent };
    let extent = extent.grown(MARGIN * extent.diagonal() + 2.0 * newest.cell);
    let mut depth = Raster::unknown(newest.grid(&extent, (extent.width() * extent.height() / CELLS).sqrt())?);
    for alone in used.into_iter().rev().map(|survey| &surveys[survey]) {
        let own = alone.grid(&extent, depth.grid.cell)?;
        for tile in Alone::tiles(own) {
            let sheet = alone.sheet(tile.padded(2), alone.soundings(&tile.bounds(), tile.cell)?)?.depth;
            let Some(window) = depth.grid.touched(&tile.bounds()) else { continue };
            for position in (0..window.nodes()).map(|node| window.position(node)) {
                if let Some(node) = depth.grid.index(position).filter(|&node| depth.values[node].is_nan()) {
                    depth.values[node] = sheet.at(position).unwrap_or(f32::NAN);
                }
            }
        }
    }
    Ok(depth)
}
