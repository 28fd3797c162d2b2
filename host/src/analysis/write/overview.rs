//! The node results at a size that a report can hold.

use crate::analysis::maps::{Band, NodeMaps};
use crate::analysis::result::Maps;
use crate::survey::{Grid, Raster};

impl Maps {
    pub(super) fn unknown(grid: Grid) -> Self {
        let [depth, rate, rate_u95, event, event_year, shallowest_likely, detectable, east, north] =
            std::array::from_fn(|_| Raster::unknown(grid));
        Self {
            depth,
            rate,
            rate_u95,
            event,
            event_year,
            shallowest_likely,
            detectable,
            velocity: [east, north],
        }
    }

    /// Where nodes are merged, the one that matters most to a ship stays.
    pub(super) fn add(&mut self, nodes: &NodeMaps) {
        let (grid, window) = (self.depth.grid, nodes[Band::Rate].grid);
        for (node, cell) in
            (0..window.nodes()).filter_map(|node| Some((node, grid.index(window.position(node))?)))
        {
            let value = |band: Band| nodes[band].values[node];
            self.depth.values[cell] = self.depth.values[cell].min(value(Band::LastDepth));
            self.shallowest_likely.values[cell] =
                self.shallowest_likely.values[cell].min(value(Band::ShallowestLikely));
            self.detectable.values[cell] = self.detectable.values[cell].max(value(Band::Detectable));
            if value(Band::MigrationEast).is_finite() {
                self.velocity[0].values[cell] = value(Band::MigrationEast);
                self.velocity[1].values[cell] = value(Band::MigrationNorth);
            }
            if outweighs(value(Band::Rate), self.rate.values[cell]) {
                (self.rate.values[cell], self.rate_u95.values[cell]) =
                    (value(Band::Rate), value(Band::RateU95));
            }
            if outweighs(value(Band::Event), self.event.values[cell]) {
                (self.event.values[cell], self.event_year.values[cell]) =
                    (value(Band::Event), value(Band::EventYear));
            }
        }
    }
}

/// Any shoaling before any deepening, and the larger before the smaller.
fn outweighs(change: f32, kept: f32) -> bool {
    kept.is_nan() || (change > 0.0, change.abs()) > (kept > 0.0, kept.abs())
}
