//! How much of an area's bed is likely to rise beyond the allowance, and how soon.

use crate::dynamics::plan::Plan;
use crate::survey::Raster;

/// Of the nine nodes around one that rises, three must rise: a track through them holds no more.
pub(super) const BORNE_OUT: f32 = 2.5 / 9.0;
/// A restless bed rises as often as it falls, by √(2/π) of its root mean square.
const RISING_PART: f32 = 0.4;

/// An area's results at its nodes.
pub(crate) struct Told<'a> {
    /// Zero where no trend was accepted.
    pub(crate) rate: &'a Raster,
    pub(crate) event: &'a Raster,
    /// Years from the survey before the event to the last.
    pub(crate) event_age: &'a Raster,
    pub(crate) restless: &'a Raster,
    pub(crate) depth: &'a Raster,
}

/// Larger is more urgent; bed under water comes first.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) struct Urgency {
    /// Square metres that are expected to pass the allowance by the next survey, under water and above it.
    pub(crate) wet: f64,
    pub(crate) dry: f64,
}

impl Told<'_> {
    /// How fast each node may rise, in metres a year. A past rise may come again, the less likely the longer ago.
    pub(crate) fn pace(&self, plan: &Plan) -> Raster {
        let interval = interval(plan) as f32;
        let pace = Raster::from_fn(self.rate.grid, |node| {
            let again = self.event.values[node] / self.event_age.values[node].max(interval);
            self.rate.values[node]
                .max(again)
                .max(RISING_PART * self.restless.values[node] / interval)
                .max(0.0)
        });
        let shared = pace.combine(&pace, |pace, _| f32::from(pace > 0.0)).local_mean(1);
        pace.combine(&shared, |pace, shared| if shared > BORNE_OUT { pace } else { 0.0 })
    }

    /// Of one node at a `pace`. Under the allowance it grows as the square of the rise, so that wide, slow silting
    /// does not outweigh a shoal that is near; beyond, as the volume.
    pub(crate) fn urgency(&self, plan: &Plan, node: usize, pace: f32) -> Urgency {
        let depth = f64::from(self.depth.values[node]);
        let rise = f64::from(pace) * interval(plan) / plan.order.allowance(depth.max(0.0));
        let area = self.depth.grid.cell.powi(2) * rise * rise / (1.0 + rise);
        if depth > 0.0 { Urgency { wet: area, dry: 0.0 } } else { Urgency { wet: 0.0, dry: area } }
    }
}

impl std::ops::AddAssign for Urgency {
    fn add_assign(&mut self, other: Self) {
        *self = Self { wet: self.wet + other.wet, dry: self.dry + other.dry };
    }
}

/// The mean time between surveys.
fn interval(plan: &Plan) -> f64 {
    plan.time(plan.epoch()) / (plan.dates.len() - 1) as f64
}
