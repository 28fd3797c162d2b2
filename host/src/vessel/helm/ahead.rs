//! The shallowest likely depth in a lane along the course.

use std::sync::Arc;

use serde::Serialize;

use super::sheets::Sheet;
use super::track::Vessel;
use crate::survey::{Azimuth, Bounds};

/// The lane is so many seconds long, within these metres; the longest lies well within the reach of the sheets.
const SECONDS: f64 = 180.0;
const LENGTHS: [f64; 2] = [300.0, 1500.0];
/// In metres a second, for the lane's length when rows have no times: a survey's 8 knots.
const USUAL_SPEED: f64 = 4.1;
/// Half its width: a beam and a fix's error in metres, and for each metre ahead a degree of yaw.
const HALF_WIDTH: [f64; 2] = [10.0, 0.0175];
/// In metres: the lane is told in steps of this.
const STEP: f64 = 5.0;
/// Without a limit, water is shoal if it is less deep than here by this share, and by so many metres. Sand waves
/// are seldom higher than a fifth of the depth.
const CLEARLY: [f32; 2] = [0.25, 1.0];

#[derive(Debug, Clone, Serialize)]
pub(super) struct Ahead {
    step: f64,
    /// At the vessel, and at the far end.
    half_widths: [f64; 2],
    steps: Vec<Step>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
struct Step {
    /// The least of what is known.
    depth: Option<f32>,
    /// Whether any of it is not.
    unknown: bool,
    /// The deepest that holds in it.
    limit: Option<f32>,
    shoal: Option<Shoal>,
}

/// The graver comes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Shoal {
    /// Clearly shallower than here, where no limit holds.
    Shallower,
    Limit,
}

/// The steps along the course.
pub(super) struct Lane {
    start: [f64; 2],
    towards: [f64; 2],
    steps: usize,
}

fn half_width(step: usize) -> f64 {
    HALF_WIDTH[0] + HALF_WIDTH[1] * STEP * step as f64
}

impl Lane {
    pub(super) fn of(vessel: &Vessel) -> Option<Self> {
        let length = (SECONDS * vessel.speed.unwrap_or(USUAL_SPEED)).clamp(LENGTHS[0], LENGTHS[1]);
        let towards = Azimuth::from_degrees(vessel.course?).unit();
        Some(Self { start: vessel.mark.position, towards, steps: (length / STEP).round() as usize })
    }

    fn place(&self, on: f64, right: f64) -> [f64; 2] {
        let ([x, y], [east, north]) = (self.start, self.towards);
        [x + on * east + right * north, y + on * north - right * east]
    }

    fn around(&self, step: usize) -> Bounds {
        Bounds::around([self.place(STEP * step as f64, 0.0)]).grown(STEP + half_width(step + 1))
    }

    pub(super) fn cover(&self) -> Vec<Bounds> {
        (0..self.steps).map(|step| self.around(step)).collect()
    }
}

impl Ahead {
    /// `None` without a course.
    pub(super) fn of(vessel: &Vessel, sheets: &[Arc<Sheet>]) -> Option<Self> {
        let lane = &Lane::of(vessel)?;
        let step = |index: usize, shallow: f32| {
            let (from, half, around) = (STEP * index as f64, half_width(index + 1), lane.around(index));
            let touches =
                |sheet: &&Arc<Sheet>| sheet.shallowest.grid.bounds().intersection(&around).is_some();
            let near: Vec<_> = sheets.iter().filter(touches).collect();
            // Points half a cell apart miss no cell, at any angle.
            let apart = near.iter().fold(STEP, |apart, sheet| apart.min(sheet.shallowest.grid.cell / 2.0));
            let spread = |from: f64, span: f64| {
                let count = (span / apart).ceil();
                (0..=count as usize).map(move |point| from + span * point as f64 / count)
            };
            let mut step = Step::default();
            for point in
                spread(from, STEP).flat_map(|on| spread(-half, 2.0 * half).map(move |it| lane.place(on, it)))
            {
                let known = near.iter().filter_map(|it| Some((it.shallowest.at(point)?, it.limit.at(point))));
                match known.min_by(|one, other| one.0.total_cmp(&other.0)) {
                    Some((depth, limit)) => step.include(depth, limit, shallow),
                    None => step.unknown = true,
                }
            }
            step
        };
        // Like against like, or a wide margin would pass for a shoal.
        let here = step(0, f32::NAN).depth.unwrap_or(vessel.mark.depth);
        let shallow = here - (CLEARLY[0] * here).max(CLEARLY[1]);
        let steps = (0..lane.steps).map(|index| step(index, shallow)).collect();
        Some(Self { step: STEP, half_widths: [0, lane.steps].map(half_width), steps })
    }
}

impl Step {
    fn include(&mut self, depth: f32, limit: Option<f32>, shallow: f32) {
        self.depth = Some(depth.min(self.depth.unwrap_or(depth)));
        self.limit = self.limit.into_iter().chain(limit).reduce(f32::max);
        self.shoal = self.shoal.max(match limit {
            Some(limit) => (depth < limit).then_some(Shoal::Limit),
            None => (depth < shallow).then_some(Shoal::Shallower),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::super::track::Track;
    use super::*;
    use crate::survey::{Grid, Raster};
    use crate::vessel::Ping;

    /// North-east from `[100, 100]` over 20 m of water, which is charted up to 500, with one cell of 12 m.
    fn ahead(rock: [f64; 2], limit: f32) -> Vec<Step> {
        let grid = Grid { west: 0.0, north: 500.0, cell: 4.0, columns: 125, rows: 125 };
        let shallowest =
            Raster::from_fn(grid, |node| if Some(node) == grid.index(rock) { 12.0 } else { 20.0 });
        let sheet = Sheet { area: 0, shallowest, limit: Raster::from_fn(grid, |_| limit) };
        let mut track = Track::default();
        track.follow(&Vec::from_iter((0..=100).map(|at| {
            crate::vessel::input::Item::Ping(Ping { time: 0, position: [at.into(); 2], depth: 20.0 })
        })));
        Ahead::of(&track.vessel.unwrap(), &[Arc::new(sheet)]).unwrap().steps
    }

    #[test]
    fn one_shoal_cell_in_the_lane_is_found_and_the_uncharted_is_unknown() {
        let first = |steps: &[Step]| steps.iter().enumerate().find_map(|(at, step)| Some((at, step.shoal?)));
        let steps = ahead([306.0, 294.0], 15.0);
        assert_eq!((first(&steps), steps[56].depth), (Some((56, Shoal::Limit)), Some(12.0)));
        assert_eq!(steps.iter().position(|step| step.unknown), Some(109));
        assert_eq!(steps[120], Step { unknown: true, ..Step::default() });
        assert_eq!(first(&ahead([306.0, 294.0], f32::NAN)), Some((56, Shoal::Shallower)));
        assert_eq!([first(&ahead([306.0, 294.0], 10.0)), first(&ahead([330.0, 270.0], 15.0))], [None; 2]);
    }
}
