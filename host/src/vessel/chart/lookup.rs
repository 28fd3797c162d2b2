//! The predicted bed at any place.

use shoalwatch_core::monitor::TileId;

use super::Chart;
use crate::Result;
use crate::survey::{Grid, Raster, Z95};

/// In metres: a sounder that gives only feet shows such a difference.
const PLAIN: f32 = 0.5;

impl Chart {
    /// Whether the bed at two places plainly differs in depth.
    pub(in crate::vessel) fn differs(&mut self, one: [f64; 2], other: [f64; 2]) -> Result<bool> {
        let both = self.expected(one)?.zip(self.expected(other)?);
        Ok(both.is_some_and(|([one, margin], [other, more])| (one - other).abs() > PLAIN + margin.max(more)))
    }

    /// The predicted depth and its margin at 95 %; `None` where there is no baseline.
    pub(in crate::vessel) fn expected(&mut self, position: [f64; 2]) -> Result<Option<[f32; 2]>> {
        let lattice = self.header().grid;
        if self.header().areas.is_empty() || lattice.index(position).is_none() {
            return Ok(None);
        }
        // The four nodes around it may lie in different areas.
        let [left, top] = lattice.fractional(position).map(|place| place.max(0.0) as usize);
        let around: Grid = lattice.part([left, top], [2, 2]);
        let (mut depth, mut sigma) = (Raster::unknown(around), Raster::unknown(around));
        for area in self.areas_near(TileId([left, top].map(|node| node as i32 / TileId::SIDE)), 1) {
            let area = self.area(area)?;
            for corner in 0..around.nodes() {
                if let Some(node) = area.index([left + corner % 2, top + corner / 2].map(|node| node as i32))
                {
                    depth.values[corner] = area.prediction.depth.values[node];
                    sigma.values[corner] = area.prediction.sigma.values[node];
                }
            }
        }
        let [depth, sigma] = [depth, sigma].map(|raster| {
            Some(raster.interpolate(position) as f32)
                .filter(|value| value.is_finite())
                .or(raster.at(position))
        });
        Ok(depth.zip(sigma).map(|(depth, sigma)| [depth, Z95 as f32 * sigma]))
    }

    /// An area's shallowest likely depths, as the results give them.
    pub(in crate::vessel) fn shallowest(&mut self, area: usize) -> Result<Raster> {
        Ok(self.area(area)?.model.likely(self.date).shallowest)
    }
}
