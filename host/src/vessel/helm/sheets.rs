//! The chart around the vessel: a sheet for each area of the baseline.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::Result;
use crate::page::{Keep, MAP_CELLS, merged};
use crate::survey::{Bounds, Grid, Limits, Raster};
use crate::vessel::chart::Chart;
use crate::vessel::swath::distance;

/// In metres: sheets are made within the first, and kept within the second, so that a turn makes none again.
const REACH: [f64; 2] = [2000.0, 2600.0];
/// They are chosen again after so many metres.
const MOVED: f64 = 100.0;
/// In metres. With no finer cells, all that is within reach takes some tens of megabytes at most.
const FINEST: f64 = 3.0;
/// Only areas of under 300 m come to so many; the furthest then stay unknown.
const MOST_SHEETS: usize = 200;
/// After so long, the next sheet waits until the watch has had so many times as long for its own work.
const BUDGET: (Duration, u32) = (Duration::from_millis(50), 3);
/// Sheets are made on the watch's thread, and one survey's tracks take seconds to krige. While a sheet takes so
/// long, only those on the course are made, whose areas the watch would soon need itself.
const SLOW: Duration = Duration::from_millis(500);

pub(super) struct Sheet {
    pub(super) area: usize,
    pub(super) shallowest: Raster,
    /// NaN where there is none.
    pub(super) limit: Raster,
}

impl Sheet {
    /// The depths and then the limits, as little-endian `f32`.
    pub(super) fn bytes(&self) -> Vec<u8> {
        self.shallowest
            .values
            .iter()
            .chain(&self.limit.values)
            .flat_map(|value| value.to_le_bytes())
            .collect()
    }
}

#[derive(Default)]
pub(super) struct Sheets {
    pub(super) held: Vec<Arc<Sheet>>,
    /// The areas that have none yet, the nearest last.
    wanted: Vec<usize>,
    chosen_at: Option<[f64; 2]>,
    resting_until: Option<Instant>,
    slow: bool,
}

impl Sheets {
    /// Whether those held may have changed. `lane` covers the water ahead.
    pub(super) fn follow(
        &mut self,
        here: [f64; 2],
        lane: &[Bounds],
        chart: &mut Chart,
        limits: &Limits,
    ) -> Result<bool> {
        if self.resting_until.is_some_and(|until| Instant::now() < until) {
            return Ok(false);
        }
        let moved = self.chosen_at.is_none_or(|there| distance(there, here) >= MOVED);
        if moved {
            self.choose(here, &chart.header().areas);
        }
        let (before, start) = (self.held.len(), Instant::now());
        while start.elapsed() < BUDGET.0
            && let Some(area) = self.next(lane, &chart.header().areas)
        {
            let fine = chart.shallowest(area)?;
            let block = (FINEST / fine.grid.cell).max((fine.grid.nodes() as f64 / MAP_CELLS).sqrt());
            let shallowest = merged(&fine, block.ceil() as usize, Keep::Least).into_owned();
            self.held.push(Arc::new(Sheet { area, limit: limits.on(shallowest.grid), shallowest }));
        }
        self.resting_until = Some(Instant::now() + start.elapsed() * BUDGET.1);
        let made = self.held.len() > before;
        if made {
            self.slow = start.elapsed() > SLOW;
        }
        Ok(moved || made)
    }

    fn next(&mut self, lane: &[Bounds], areas: &[(String, Grid)]) -> Option<usize> {
        let ahead =
            |&area: &usize| lane.iter().any(|part| part.intersection(&areas[area].1.bounds()).is_some());
        match self.wanted.iter().rposition(ahead) {
            Some(place) => Some(self.wanted.remove(place)),
            None => self.wanted.pop_if(|_| !self.slow),
        }
    }

    fn choose(&mut self, here: [f64; 2], areas: &[(String, Grid)]) {
        let range = |area: usize| {
            let bounds = areas[area].1.bounds();
            distance(
                here,
                [here[0].clamp(bounds.west, bounds.east), here[1].clamp(bounds.south, bounds.north)],
            )
        };
        let mut near: Vec<_> = (0..areas.len()).filter(|&area| range(area) <= REACH[1]).collect();
        near.sort_by(|&one, &other| range(one).total_cmp(&range(other)));
        near.truncate(MOST_SHEETS);
        self.held.retain(|sheet| near.contains(&sheet.area));
        near.retain(|&area| range(area) <= REACH[0] && self.held.iter().all(|sheet| sheet.area != area));
        near.reverse();
        (self.wanted, self.chosen_at) = (near, Some(here));
    }
}
