//! What all areas have in common: the grid, the dates, and the choices made for the user.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::areas::{self, Area};
use super::choices::{Choices, Method};
use super::lattice::{default_cell, lattice, overlap};
use super::probe::{FULL, Probe, USUAL_CELL};
use super::timeline::{dredged, prediction_date};
use super::wavelength::{self, WIDEST_RESOLVING_GAP};
use crate::dynamics::pattern::{Known, Pattern};
use crate::dynamics::stack::{Gridding, Noise, Stack};
use crate::stats::median;
use crate::survey::{Azimuth, Date, ErrorModel, Frame, Grid, Order, Outline, Series, Survey, Z95};
use crate::{Error, Result};

/// More than `RHYTHM`, so that waves can be told from a bank.
const WAVES_PER_AREA: f64 = 4.0;
/// In metres: two sand waves of the North Sea.
const SMALLEST_AREA: f64 = 600.0;
/// The core numbers surveys with 16 bits.
const MOST_SURVEYS: usize = 10_000;
/// The side of an area: enough nodes for a line's test, and few enough for memory.
const AREA_CELLS: [f64; 2] = [24.0, 1500.0];
/// Around an area: at most what is cheap to grid, and at least what its filters reach.
const MARGIN_CELLS: [f64; 2] = [60.0, 5.0];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) frame: Frame,
    pub(crate) grid: Grid,
    pub(crate) areas: Vec<Area>,
    pub(crate) dates: Vec<Date>,
    /// Whether the dates only give the surveys' order.
    undated: bool,
    pub(crate) method: Method,
    pub(crate) order: Order,
    pub(crate) predicted_for: Date,
    /// For each survey, whether the bed is known to have been worked since the one before.
    pub(crate) dredged: Vec<bool>,
    pub(crate) azimuth: Option<Azimuth>,
    pub(crate) wavelength_range: Option<(f64, f64)>,
    /// The usual length of the sand waves.
    pub(crate) wavelength: Option<f64>,
    /// Ground that the user knows not to change.
    pub(crate) stable: Option<Area>,
    /// Ground that must not be taken for that. Only the first pass needs it.
    #[serde(skip)]
    pub(crate) worked: Option<Outline>,
    /// The site's, at least: from its shallowest bed to its deepest.
    pub(crate) relief: f64,
    gap: f64,
    /// Of all areas' windows.
    pub(crate) nodes: u64,
    /// Of all surveys.
    pub(crate) soundings: u64,
    pub(crate) noise: Vec<Noise>,
    pub(crate) sampling: Vec<String>,
    pub(crate) assumptions: Vec<String>,
}

impl Plan {
    pub(crate) fn new(
        series: &Series,
        choices: &Choices,
        polygons: Option<Vec<(Option<String>, Outline)>>,
    ) -> Result<Self> {
        let surveys = &series.surveys;
        let yearly = |year: usize| Date::from_seconds(0).plus_years(year as f64);
        let dates = if choices.pair { (0..surveys.len()).map(yearly).collect() } else { dates(series)? };
        if let Some(extent) = overlap(surveys, USUAL_CELL) {
            series.check_extent(&extent)?;
            choices.cell.map_or(Ok(()), |cell| series.check_cell(cell, &extent))?;
        }
        let probes: Vec<Probe> = surveys.par_iter().map(Probe::of).collect::<Result<_>>()?;
        let gap =
            probes.iter().map(|probe| probe.gap().unwrap_or(probe.sampling.spacing)).fold(0.0, f64::max);
        let extent = overlap(surveys, gap.max(USUAL_CELL)).ok_or_else(|| no_overlap(series))?;
        let azimuth = choices.azimuth.map(Azimuth::from_degrees);
        let clarity = |&at: &usize| (probes[at].filled_cell.is_some(), surveys[at].count.max(1).ilog2());
        let clearest = (0..surveys.len()).rev().max_by_key(clarity).unwrap_or(0);
        let like_it =
            |&survey: &usize| probes[survey].filled_cell.is_some() == probes[clearest].filled_cell.is_some();
        let other = (0..surveys.len())
            .filter(like_it)
            .max_by_key(|survey| survey.abs_diff(clearest))
            .unwrap_or(clearest);
        let pair = [clearest, other].map(|survey| (&surveys[survey], &probes[survey]));
        let wavelength = wavelength::usual(pair, &extent, azimuth, choices.wavelength)?;

        let mut assumptions = Vec::new();
        let cell = choices.cell.unwrap_or_else(|| default_cell(&probes, wavelength, &extent, choices.pair));
        let grid = lattice(&extent, cell, &surveys[clearest], &probes[clearest])?;
        if choices.cell.is_none() {
            let waves = wavelength.map_or("no sand waves".to_owned(), |wavelength| {
                format!("sand waves of about {wavelength:.0} m")
            });
            assumptions.push(format!(
                "cells of {} m, from the soundings' spacing and {waves} (--cell)",
                (cell * 1e3).round() / 1e3
            ));
        }
        let waves = wavelength.map_or(0.0, |wavelength| WAVES_PER_AREA * wavelength).max(SMALLEST_AREA);
        // Nodes that are kriged between scattered soundings add nothing to a test.
        let apart = median(probes.iter().map(|it| if it.scattered { it.sampling.spacing } else { 0.0 }));
        let apart = apart.unwrap_or(0.0).max(cell);
        let size = choices.area_size.unwrap_or(waves.max(AREA_CELLS[0] * apart).min(AREA_CELLS[1] * cell));
        let areas = match polygons {
            Some(polygons) => areas::drawn(&grid, polygons)?,
            None => areas::blocks(&grid, size, surveys, cell)?,
        };
        if areas.is_empty() {
            return Err(no_overlap(series));
        }
        if choices.area_size.is_none() && !choices.pair && areas.len() > 1 && !areas[0].drawn {
            assumptions.push(format!("areas of about {size:.0} m a side (--area-size, --areas)"));
        }
        let unstated = surveys.iter().zip(&probes).filter(|(survey, _)| survey.errors == ErrorModel::Unknown);
        let estimates: Vec<String> = unstated
            .map(|(survey, probe)| format!("{:.2} m for {}", Z95 * probe.noise.sigma, survey.name))
            .collect();
        if !estimates.is_empty() {
            assumptions.push(format!(
                "uncertainty of one sounding at 95 %, estimated from the data (--uncertainty): {}",
                estimates.join(", ")
            ));
        }
        Ok(Self {
            frame: series.frame.clone(),
            grid,
            nodes: areas.iter().filter_map(|area| area.window).map(|window| window.nodes() as u64).sum(),
            areas,
            relief: median(probes.iter().map(|probe| probe.relief)).unwrap_or(0.0),
            undated: choices.pair,
            method: choices.method,
            order: choices.order,
            predicted_for: prediction_date(&dates, choices.predict)?,
            dredged: dredged(&dates, &choices.dredged)?,
            dates,
            azimuth,
            wavelength_range: choices.wavelength,
            wavelength,
            stable: choices.stable.clone().map(|outline| Area::drawn(&grid, String::new(), outline)),
            worked: choices.worked.clone(),
            gap: if probes.iter().all(|probe| probe.filled_cell.is_some_and(|filled| filled <= cell)) {
                0.0
            } else {
                gap
            },
            soundings: surveys.iter().map(|survey| survey.count).sum(),
            noise: probes.iter().map(|probe| probe.noise).collect(),
            sampling: probes.iter().map(|probe| probe.describe().to_owned()).collect(),
            assumptions,
        })
    }

    /// The number and name of each area.
    pub(crate) fn numbered(&self) -> impl Iterator<Item = (usize, &str)> {
        self.areas.iter().map(|area| area.name.as_str()).enumerate()
    }

    /// Which nodes of `grid` belong to a polygon that comes before `area`, where the user's overlap.
    pub(crate) fn taken_before(&self, area: &Area, grid: &Grid) -> Vec<bool> {
        let earlier = self.areas.iter().take_while(|other| area.drawn && other.name != area.name);
        let near = earlier.filter(|other| {
            other.window.is_some_and(|it| it.bounds().intersection(&grid.bounds()).is_some())
        });
        near.fold(vec![false; grid.nodes()], |taken, other| {
            taken.iter().zip(other.mask(grid)).map(|(a, b)| a | b).collect()
        })
    }

    /// Years since the first survey.
    pub(crate) fn time(&self, date: Date) -> f64 {
        date.years_since(self.dates[0])
    }

    pub(crate) fn times(&self) -> Vec<f64> {
        self.dates.iter().map(|&date| self.time(date)).collect()
    }

    /// Whether a survey covers the bed in full, and so shows its slopes.
    pub(crate) fn is_full(&self, survey: usize) -> bool {
        self.sampling[survey] == FULL
    }

    /// A survey's name, with its date if it has one of its own.
    pub(crate) fn name_of(&self, index: usize, survey: &Survey) -> String {
        if self.undated { survey.name.clone() } else { format!("{} ({})", survey.name, self.dates[index]) }
    }

    pub(crate) fn epoch(&self) -> Date {
        self.dates[self.dates.len() - 1]
    }

    pub(crate) fn pattern(&self, stack: &Stack) -> Pattern {
        let Self { azimuth, wavelength_range, wavelength, .. } = *self;
        Pattern::of_area(
            stack,
            &Known { azimuth, wavelength_range, wavelength, times: self.times(), dredged: &self.dredged },
        )
    }

    /// Grids an area with enough of its surroundings for sand waves to move in from.
    pub(crate) fn stack(&self, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        let Some(window) = area.window else { return Ok(None) };
        let (cell, padded) = (self.grid.cell, self.grid.padded(2));
        let margin = self
            .wavelength
            .map_or(0.0, |wavelength| (wavelength / 2.0).min(MARGIN_CELLS[0] * cell))
            .max(MARGIN_CELLS[1] * cell);
        let Some(grid) = padded.touched(&window.bounds().grown(margin)) else { return Ok(None) };
        let resolving_gap =
            self.wavelength.map_or(0.0, |wavelength| (wavelength / 2.0).min(WIDEST_RESOLVING_GAP));
        let inside = area
            .mask(&grid)
            .into_iter()
            .enumerate()
            .map(|(node, inside)| inside && window.index(grid.position(node)).is_some());
        let surveys: Vec<_> = surveys.iter().zip(self.noise.iter().copied()).collect();
        let stack =
            Stack::build(&surveys, grid, inside.collect(), Gridding { gap: self.gap, resolving_gap })?;
        Ok((0..grid.nodes()).any(|node| stack.testable(node)).then_some(stack))
    }
}

fn dates(series: &Series) -> Result<Vec<Date>> {
    match series.surveys.as_slice() {
        [only] => Err(Error::input(format!(
            "{} is one survey only, and change needs at least two; add another, or, if these files are of different dates, name each as FILE@2019-05-14. `shoalwatch watch` takes one survey as it is",
            file_names(std::slice::from_ref(only))
        ))),
        surveys if surveys.len() > MOST_SURVEYS || surveys.is_empty() => {
            Err(Error::input(format!("give 2 to {MOST_SURVEYS} surveys")))
        }
        _ => series.dates(),
    }
}

fn file_names(surveys: &[Survey]) -> String {
    let names =
        surveys.iter().flat_map(|survey| survey.files.iter().map(|file| file.path.display().to_string()));
    names.take(8).collect::<Vec<_>>().join(", ")
}

pub(crate) fn no_overlap(series: &Series) -> Error {
    Error::input(format!(
        "the surveys do not overlap ({}), so no change can be seen; `shoalwatch info` shows where each lies: check --crs and the order of the columns",
        file_names(&series.surveys)
    ))
}
