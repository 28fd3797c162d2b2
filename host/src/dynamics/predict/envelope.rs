//! The shallowest and the deepest that the bed is likely to be at any time until a date.

use super::forecaster::Forecaster;
use crate::survey::{Date, Raster};

/// A course may leave its interval at any of several crests, so it is widened to that of 1.25 % a side (Bonferroni).
const WIDER: f32 = 1.15;
/// Moments to a passing wave: between them a crest is missed by under 1 % of its amplitude.
const MOMENTS_A_WAVE: f64 = 24.0;
/// After several waves have passed, more moments show nothing new.
const MOMENTS: [f64; 2] = [12.0, 120.0];

impl Forecaster {
    /// `[shallowest, deepest]`, from the last survey on. Unknown where the bed is at any time.
    pub(crate) fn envelope(&self, date: Date) -> [Raster; 2] {
        let (grid, years) = (self.model.grid, date.years_since(self.model.epoch));
        let moments = (MOMENTS_A_WAVE * self.model.pace() * years).ceil().clamp(MOMENTS[0], MOMENTS[1]);
        let mut envelope = [f32::INFINITY, f32::NEG_INFINITY].map(|start| Raster::from_fn(grid, |_| start));
        for moment in 0..=moments as u32 {
            let bed = self.likely(self.model.epoch.plus_years(years * f64::from(moment) / moments));
            for node in 0..grid.nodes() {
                let (depth, margin) = (bed.depth.values[node], WIDER * bed.u95.values[node]);
                let [shallowest, deepest] = envelope.each_mut().map(|raster| &mut raster.values[node]);
                let unknown = 0.0 * depth + if shallowest.is_nan() { f32::NAN } else { 0.0 };
                *shallowest = shallowest.min(depth - margin).min(bed.shallowest.values[node]) + unknown;
                *deepest = deepest.max(depth + margin) + unknown;
            }
        }
        envelope
    }
}
