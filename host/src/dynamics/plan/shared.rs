//! What all areas have in common: the grid, the dates, and the choices made for the user.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::areas::{self, Area};
use super::choices::{Choices, Method};
use super::lattice::{default_cell, lattice, overlap};
use super::probe::{FULL, Probe, USUAL_CELL};
use super::regions::{self, Region};
use super::timeline::{dredged, prediction_date};
use crate::dynamics::pattern::{Known, Pattern};
use crate::dynamics::stack::{Noise, Stack};
use crate::stats::{median, quantile};
use crate::survey::{Azimuth, Bounds, Date, ErrorModel, Frame, Grid, Order, Outline, Series, Survey, Z95};
use crate::{Error, Result};

/// More than `RHYTHM`, so that waves can be told from a bank.
const WAVES_PER_AREA: f64 = 4.0;
/// In metres: two sand waves of the North Sea.
const SMALLEST_AREA: f64 = 600.0;
/// The core numbers surveys with 16 bits.
const MOST_SURVEYS: usize = 10_000;
/// The side of an area: enough nodes for a line's test, and few enough for memory.
const AREA_CELLS: [f64; 2] = [24.0, 1500.0];
/// Along a track, a sounding makes about so many nodes count as measured.
const NODES_A_SOUNDING: f64 = 2.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) frame: Frame,
    pub(crate) grid: Grid,
    /// The part of that over which the surveys' tilts are taken.
    pub(crate) site: Grid,
    pub(crate) areas: Vec<Area>,
    pub(crate) regions: Vec<Region>,
    /// Whether the grid has empty ground between regions.
    pub(super) is_scattered: bool,
    /// Of its surveys in the series. All that is listed by survey follows these.
    pub(crate) numbers: Vec<usize>,
    pub(crate) dates: Vec<Date>,
    /// Whether the dates only give the surveys' order.
    pub(super) undated: bool,
    pub(crate) method: Method,
    pub(crate) order: Order,
    pub(crate) predicted_for: Date,
    /// For each survey, whether the bed is known to have been worked since the one before.
    pub(crate) dredged: Vec<bool>,
    pub(crate) azimuth: Option<Azimuth>,
    pub(crate) wavelength_range: Option<(f64, f64)>,
    /// Ground that the user knows not to change.
    pub(crate) stable: Option<Area>,
    /// Ground that must not be taken for that. Only the first pass needs it.
    #[serde(skip)]
    pub(crate) worked: Option<Outline>,
    /// The nodes that are measured, each times the surveys of its region.
    pub(crate) values: f64,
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
        if let Some(extent) = overlap(&Vec::from_iter(surveys.iter().map(|it| it.bounds)), USUAL_CELL) {
            series.check_extent(&extent)?;
            choices.cell.map_or(Ok(()), |cell| series.check_cell(cell, &extent))?;
        }
        let probes: Vec<Probe> = surveys.par_iter().map(Probe::of).collect::<Result<_>>()?;
        let (azimuth, mut regions) = (choices.azimuth.map(Azimuth::from_degrees), Vec::new());
        for members in regions::groups(surveys, &probes) {
            regions.push(
                Region::new(members, (surveys, &probes), (azimuth, choices.wavelength))?
                    .ok_or_else(|| no_overlap(series))?,
            );
        }
        let extent = regions.iter().fold(Bounds::EMPTY, |extent, region| extent.union(&region.extent));
        let wavelength = median(regions.iter().filter_map(|region| region.wavelength));

        let mut assumptions = Vec::new();
        let own_cell = |region: &Region| {
            let probes = Vec::from_iter(region.surveys.iter().map(|&survey| probes[survey]));
            default_cell(&probes, region.wavelength, &region.extent, choices.pair)
        };
        // The rasters have one cell. Of two regions, the finer has its way.
        let cell =
            choices.cell.or_else(|| quantile(regions.iter().map(own_cell), 0.499)).unwrap_or(USUAL_CELL);
        for region in &mut regions {
            if region
                .surveys
                .iter()
                .all(|&survey| probes[survey].filled_cell.is_some_and(|filled| filled <= cell))
            {
                region.gap = 0.0;
            }
        }
        let clearest = regions::clearest(0..surveys.len(), surveys, &probes);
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
        let grounds = regions::grounds(&regions, cell);
        let areas = match polygons {
            Some(polygons) => areas::drawn(&grid, polygons)?,
            None if grounds.len() > 1 => areas::blocks_of(&grid, &grounds, size, surveys)?,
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
        if regions.len() > 1 {
            assumptions.push(format!(
                "the surveys fall into {} regions that share no ground; each has its own offsets and patches, and all have one cell",
                regions.len()
            ));
        }
        let latest =
            regions.iter().max_by_key(|region| region.surveys.last()).ok_or_else(|| no_overlap(series))?;
        let predicted_for =
            prediction_date(&Vec::from_iter(latest.surveys.iter().map(|&it| dates[it])), choices.predict)?;
        Ok(Self {
            frame: series.frame.clone(),
            grid,
            site: grid,
            values: regions.iter().map(|region| values(region, &areas, surveys)).sum(),
            areas,
            regions,
            is_scattered: grounds.len() > 1,
            numbers: (0..surveys.len()).collect(),
            undated: choices.pair,
            method: choices.method,
            order: choices.order,
            predicted_for,
            dredged: dredged(&dates, &choices.dredged)?,
            dates,
            azimuth,
            wavelength_range: choices.wavelength,
            stable: choices.stable.clone().map(|outline| Area::drawn(&grid, String::new(), outline)),
            worked: choices.worked.clone(),
            noise: probes.iter().map(|probe| probe.noise).collect(),
            sampling: probes.iter().map(|probe| probe.describe().to_owned()).collect(),
            assumptions,
        })
    }

    /// Without what it tells the user, which names files.
    pub(crate) fn essence(&self) -> Self {
        Self { assumptions: Vec::new(), ..self.clone() }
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
        let (&Self { azimuth, wavelength_range, .. }, wavelength) = (self, self.region().wavelength);
        Pattern::of_area(
            stack,
            &Known { azimuth, wavelength_range, wavelength, times: self.times(), dredged: &self.dredged },
        )
    }
}

/// The nodes of a region that are measured, times its surveys.
fn values(region: &Region, areas: &[Area], surveys: &[Survey]) -> f64 {
    let (own, mut nodes, mut covered) = (|| region.surveys.iter().map(|&survey| &surveys[survey]), 0.0, 0.0);
    for window in areas.iter().filter(|area| area.touches(&region.extent)).filter_map(|area| area.window) {
        nodes += window.nodes() as f64;
        covered += (window.nodes() * own().filter(|survey| survey.touches(&window.bounds())).count()) as f64;
    }
    let soundings: u64 = own().map(|survey| survey.count).sum();
    nodes * region.surveys.len() as f64 * (NODES_A_SOUNDING * soundings as f64 / covered).min(1.0)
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
