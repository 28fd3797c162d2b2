//! A survey as a raster: its own cells, gridded soundings, or a profile or tracks laid out as one row.

use std::sync::Arc;

use rayon::prelude::*;

use super::route::Route;
use super::row::resampled;
use crate::geostat::{Cover, Kriging, Model, Sampling};
use crate::stats::spread;
use crate::survey::{Azimuth, Bounds, CellMean, Grid, Raster, Rounding, Sounding, Survey};
use crate::{Error, Result};

/// Along its longer side, a survey needs this many cells to show two waves.
const FEWEST: usize = 16;
const MOST: usize = 400_000_000;
/// A larger survey shows its pattern in one tile, and is averaged in cells instead of kriged.
const LARGE: u64 = 1_000_000;
/// The rows that are averaged at a time: about three tiles of a grid.
const STRIP: usize = 128;
/// Cells to the shortest wave; Nyquist's limit is 2.
const RESOLVED: f64 = 3.0;
/// In spacings: cells this large are seldom empty.
const FILLED: f64 = 1.5;
/// Ten to the shortest wave that tracks resolve.
const CELLS_A_GAP: f64 = 5.0;
/// In gaps: past the middle, also where tracks wander.
const REACH: f64 = 0.75;
/// The share of its length by which a profile may stray, which lengthens it by a few per cent.
const STRAIGHT: f64 = 0.1;
/// In steps, for coordinates that were rounded.
const ON_LATTICE: f64 = 0.02;
/// The cells that any survey may have, and those more for each sounding.
const ROOM: [usize; 2] = [30_000_000, 50];
/// Cells beside a profile's line, beyond which a sounding is far enough off to be mentioned.
const ASTRAY: f64 = 2.0;

/// The straight line of a profile. Its raster has the distance along the line as x, and y = 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Axis {
    /// The point of the line that is nearest to the origin.
    foot: [f64; 2],
    pub(crate) azimuth: Azimuth,
}

impl Axis {
    pub(crate) fn position(&self, along: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.foot[axis] + along * self.azimuth.unit()[axis])
    }

    /// The distance along the line, and to its left.
    pub(super) fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ([east, north], x, y) = (self.azimuth.unit(), x - self.foot[0], y - self.foot[1]);
        [x * east + y * north, y * east - x * north]
    }
}

pub(crate) struct Surface {
    pub(crate) depth: Raster,
    /// As `depth`, or the shoalest sounding in the cell if that is less; `None` if the survey is this grid.
    shoalest: Option<Raster>,
    pub(crate) axis: Option<Axis>,
    /// If the raster is the row of these tracks.
    pub(crate) route: Option<Arc<Route>>,
    /// How the soundings lie, if they were kriged.
    pub(super) kriged: Option<Sampling>,
    /// The shortest wavelength that the soundings can show.
    resolved: f64,
}

impl Surface {
    /// `like` is the newest survey of the series, whose line a profile has to follow.
    pub(super) fn of(survey: &Survey, like: Option<&Self>, notes: &mut Vec<String>) -> Result<Self> {
        let refuse = |why: &str| Error::input(format!("{}: {why}", survey.name));
        if survey.count < FEWEST as u64 {
            return Err(refuse(
                "has too few soundings to show bedforms; give a grid, dense soundings or a profile",
            ));
        }
        let mut note = |text: String| notes.push(format!("{}: {text}", survey.name));
        let full = survey
            .grid
            .filter(|grid| grid.columns.min(grid.rows) > 1 && survey.count > grid.nodes() as u64 / 2);
        let surface = match full {
            Some(grid) => Self::area(averaged(survey, grid)?, 0.0),
            None => Self::of_soundings(survey, like.and_then(|like| like.axis), &mut note)?
                .with_shoalest(survey)?,
        };
        let Grid { columns, rows, .. } = surface.depth.grid;
        if columns.max(rows) < FEWEST || surface.depth.known().nth(FEWEST - 1).is_none() {
            return Err(refuse(&format!(
                "fills too little of {columns} × {rows} cells to show bedforms; give a larger or denser survey"
            )));
        }
        if like.is_some_and(|like| like.axis.is_some() != surface.axis.is_some()) {
            return Err(refuse("profiles and areas cannot be compared; run bedforms on each kind alone"));
        }
        Ok(surface)
    }

    fn area(depth: Raster, gap: f64) -> Self {
        Self {
            resolved: (2.0 * gap).max(RESOLVED * depth.grid.cell),
            depth,
            shoalest: None,
            axis: None,
            route: None,
            kriged: None,
        }
    }

    /// The row of `route`, from `points` of a distance in it and a depth; `None` if they are too few.
    pub(super) fn along(route: &Arc<Route>, points: &[[f64; 2]]) -> Option<Self> {
        let depth = (points.len() >= FEWEST).then(|| resampled(points, route.grid))?;
        let mut shoalest = depth.clone();
        for &[x, sounded] in points {
            if let Some(node) = route.grid.index([x, 0.0]) {
                shoalest.values[node] = shoalest.values[node].min(sounded as f32);
            }
        }
        Some(Self { shoalest: Some(shoalest), route: Some(route.clone()), ..Self::area(depth, 0.0) })
    }

    /// The direction in which a profile or tracks are measured; `None` for an area.
    pub(crate) fn heading(&self) -> Option<Azimuth> {
        self.axis.map(|axis| axis.azimuth).or(self.route.as_ref().map(|route| route.azimuth))
    }

    fn with_shoalest(self, survey: &Survey) -> Result<Self> {
        let mut shoalest = self.depth.clone();
        survey.for_each_tile(|soundings| {
            for sounding in soundings {
                let place =
                    self.axis.map_or(sounding.position(), |axis| [axis.place(sounding.position())[0], 0.0]);
                if let Some(node) = shoalest.grid.index(place) {
                    shoalest.values[node] = shoalest.values[node].min(sounding.depth as f32);
                }
            }
        })?;
        Ok(Self { shoalest: Some(shoalest), ..self })
    }

    /// The least depth in each cell, which gridding has not smoothed.
    pub(super) fn shoalest(&self) -> &Raster {
        self.shoalest.as_ref().unwrap_or(&self.depth)
    }

    fn of_soundings(survey: &Survey, axis: Option<Axis>, note: &mut dyn FnMut(String)) -> Result<Self> {
        let fullest = survey.tiles().into_iter().max_by_key(|tile| tile.1).filter(|_| survey.count > LARGE);
        let sample = survey.within(&fullest.map_or(survey.bounds, |tile| tile.0))?;
        let sampling @ Sampling { spacing, cover } = Sampling::of(&sample);
        let lattice =
            survey.grid.map(|grid| grid.cell).or_else(|| lattice_step(&sample, &survey.bounds, spacing));
        match (cover, lattice) {
            (Cover::SingleTrack { azimuth }, _) => Self::profile(survey, axis, azimuth, spacing, note),
            (Cover::Full, Some(step)) if spacing < FILLED * step => {
                let grid =
                    survey.grid.unwrap_or_else(|| Grid::covering(&survey.bounds.grown(step / 2.0), step));
                let count = |side: f64| (side / step).round() as usize + 1;
                let own = Grid {
                    columns: count(survey.bounds.width()),
                    rows: count(survey.bounds.height()),
                    ..grid
                };
                Ok(Self::area(averaged(survey, survey.grid.unwrap_or(own))?, 0.0))
            }
            (Cover::Full, _) if survey.count > LARGE => {
                let grid = cells(survey, FILLED * spacing);
                note(format!("the soundings are averaged in cells of {} m", grid.cell as f32));
                Ok(Self::area(averaged(survey, grid)?, 0.0))
            }
            _ => {
                let (gap, grid) = (sampling.gap(), cells(survey, spacing.max(sampling.gap() / CELLS_A_GAP)));
                note(format!(
                    "kriged to cells of {} m; bedforms shorter than {:.1} m are not resolved between the soundings",
                    grid.cell as f32,
                    2.0 * gap
                ));
                let reach = if cover == Cover::Full { 2.0 * spacing } else { REACH * gap };
                Ok(Self { kriged: Some(sampling), ..Self::area(kriged(survey, &sample, grid, reach)?, gap) })
            }
        }
    }

    fn profile(
        survey: &Survey,
        axis: Option<Axis>,
        azimuth: Azimuth,
        spacing: f64,
        note: &mut dyn FnMut(String),
    ) -> Result<Self> {
        let soundings = survey.within(&survey.bounds)?;
        let axis = axis.unwrap_or_else(|| {
            note(format!("a profile along {:.0}°; lengths and speeds are those along it", azimuth.degrees()));
            let through_origin = Axis { foot: [0.0; 2], azimuth };
            let left = soundings.iter().map(|s| through_origin.place(s.position())[1]).sum::<f64>()
                / soundings.len() as f64;
            Axis { foot: azimuth.left().unit().map(|part| part * left), azimuth }
        });
        let mut points: Vec<[f64; 2]> =
            soundings.iter().map(|s| [axis.place(s.position())[0], s.depth]).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (start, length) = (points[0][0], points[points.len() - 1][0] - points[0][0]);
        let astray = soundings.iter().map(|s| axis.place(s.position())[1].abs()).fold(0.0, f64::max);
        if astray > STRAIGHT * length {
            return Err(Error::input(format!(
                "{}: the profile strays {astray:.0} m from one straight line; give straight profiles along the same line",
                survey.name
            )));
        }
        let steps = (length / spacing).round().clamp(1.0, 2e7);
        let cell = length / steps;

        if astray > ASTRAY * cell {
            note(format!("soundings up to {astray:.1} m beside the line are taken to be on it"));
        }
        let grid =
            Grid { west: start - cell / 2.0, north: cell / 2.0, cell, columns: steps as usize + 1, rows: 1 };
        Ok(Self { axis: Some(axis), ..Self::area(resampled(&points, grid), 0.0) })
    }

    /// The shortest and the longest that can be found.
    pub(crate) fn wavelengths(&self) -> [f64; 2] {
        let Grid { columns, rows, cell, .. } = self.depth.grid;
        [self.resolved, self.resolved.max(columns.max(rows) as f64 * cell / 2.0)]
    }

    /// The step of the depths: on a slope, rounding alone makes a staircase of that height.
    pub(super) fn rounding(&self) -> f64 {
        Rounding::detect(
            spread(&self.depth.values, LARGE as usize / 10)
                .map(|&depth| depth.into())
                .filter(|depth: &f64| depth.is_finite()),
        )
        .map_or(0.0, |found| found.step)
    }

    /// A position on the raster, in the working frame.
    pub(crate) fn position(&self, position: [f64; 2]) -> [f64; 2] {
        match (self.axis, &self.route) {
            (Some(axis), _) => axis.position(position[0]),
            (_, Some(route)) => route.position(position[0]),
            _ => position,
        }
    }
}

/// The step, if the soundings are the nodes of a north-up lattice.
fn lattice_step(sample: &[Sounding], bounds: &Bounds, spacing: f64) -> Option<f64> {
    let step = bounds.width() / (bounds.width() / spacing).round();
    let whole = |metres: f64| (metres / step - (metres / step).round()).abs() < ON_LATTICE;
    sample.iter().all(|s| whole(s.x - bounds.west) && whole(s.y - bounds.south)).then_some(step)
}

/// Cells of about `side`, to two digits, on round coordinates.
fn cells(survey: &Survey, side: f64) -> Grid {
    let unit = 10f64.powf(side.log10().floor() - 1.0);
    let cell = (side / unit).round() * unit;
    let [west, north] =
        [(survey.bounds.west / cell).floor(), (survey.bounds.north / cell).ceil()].map(|n| n * cell);
    Grid::covering(&Bounds { west, north, ..survey.bounds }, cell)
}

fn room(survey: &Survey, grid: Grid) -> Result<Raster> {
    // Soundings far apart from the rest would ask for any amount of memory.
    if grid.nodes() > MOST.min(ROOM[0] + ROOM[1] * survey.count as usize) {
        let Grid { columns, rows, .. } = grid;
        return Err(Error::input(format!(
            "{}: spans {columns} × {rows} cells, too many to filter at once; remove stray soundings, or cut it into parts",
            survey.name
        )));
    }
    Ok(Raster::unknown(grid))
}

fn averaged(survey: &Survey, grid: Grid) -> Result<Raster> {
    let mut raster = room(survey, grid)?;
    for (strip, values) in raster.values.chunks_mut(STRIP * grid.columns).enumerate() {
        let strip = grid.part([0, strip * STRIP], [grid.columns, values.len() / grid.columns]);
        let cells = CellMean::of_cells(&strip, &survey.within(&strip.bounds())?, |_| [1.0, 0.0]);
        values.iter_mut().zip(cells).for_each(|(value, cell)| *value = cell.depth() as f32);
    }
    Ok(raster)
}

fn kriged(survey: &Survey, sample: &[Sounding], grid: Grid, reach: f64) -> Result<Raster> {
    /// The rows that one thread kriges at a time.
    const ROWS: usize = 32;
    let (mut raster, model) = (room(survey, grid)?, Model::fit(sample)?);
    let kriging = Kriging::new(&survey.within(&survey.bounds)?, &model);
    raster.values.par_chunks_mut(ROWS * grid.columns).enumerate().for_each(|(strip, values)| {
        let nodes: Vec<_> =
            (strip * ROWS * grid.columns..).take(values.len()).map(|node| grid.position(node)).collect();
        for (value, kriged) in values.iter_mut().zip(kriging.within(&nodes, reach)) {
            *value = kriged.map_or(f32::NAN, |kriged| kriged.depth as f32);
        }
    });
    Ok(raster)
}
