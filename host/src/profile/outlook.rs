//! The forecast along the line: that of `forecast`, for only the areas that the line passes.

use std::sync::Mutex;

use super::result::Outlook;
use super::stations::Station;
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Area, Choices, forecast_moment};
use crate::run::{attempt, in_turn};
use crate::survey::{Date, Raster, Series};
use crate::{Error, Progress, Result};

/// Each survey but the first two can be predicted from those before it, and margins need two such trials.
const ENOUGH_SURVEYS: usize = 4;

pub(super) fn along(
    series: &Series,
    stations: &[Station],
    (asked, dredged): (Date, &[Date]),
    progress: &dyn Progress,
) -> Result<Outlook> {
    let dates = series.dates()?;
    let [first, .., last] = dates[..] else {
        return Err(Error::input("a forecast needs two or more surveys; add another, or leave out --date"));
    };
    let date = forecast_moment(asked, last)?;
    let choices = Choices { dredged: dredged.to_vec(), ..Choices::default() };
    let study = Study::new(series, &choices, None, progress)?;
    let plan = &study.plan;
    plan.assumptions.iter().for_each(|assumption| progress.note(assumption));

    // A station near an edge has its nodes in several areas.
    let cells = Vec::from_iter(stations.iter().map(|station| station.cells(&plan.grid)));
    let is_passed = |area: &&Area| cells.iter().any(|cells| area.touches(&cells.bounds()));
    let areas = Vec::from_iter(plan.areas.iter().filter(is_passed));
    let nodes = Mutex::new(vec![[[f32::NAN; 4]; 3]; stations.len()]);
    progress.stage("Forecasting areas", areas.len() as u64);
    in_turn(&areas, |area| {
        let beds = attempt(|| {
            study.predict(&series.surveys, area, |predictor| {
                let forecaster = predictor.auto();
                let [shallowest, deepest] = forecaster.envelope(date);
                [forecaster.likely(date).depth, shallowest, deepest]
            })
        })?;
        let beds =
            beds.map_err(|why| Error::failed(format!("the forecast of area {} failed: {why}", area.name)))?;
        for (cells, kept) in cells.iter().zip(nodes.lock().map_err(Error::failed)?.iter_mut()) {
            for (bed, kept) in beds.iter().flatten().zip(kept) {
                (0..4).for_each(|node| kept[node] = bed.at(cells.position(node)).unwrap_or(kept[node]));
            }
        }
        progress.advance(1);
        Ok(())
    })?;
    let read = |((station, grid), nodes): ((&Station, _), [[f32; 4]; 3])| {
        nodes.map(|values| station.read(&Raster { grid, values: values.into() }))
    };
    let nodes = nodes.into_inner().map_err(Error::failed)?;
    let depths = Vec::from_iter(stations.iter().zip(cells).zip(nodes).map(read));

    let doubts = [
        (dates.len() < ENOUGH_SURVEYS, "With so few surveys, the forecast's margins could hardly be tested."),
        (
            date.years_since(last) > last.years_since(first),
            "The forecast reaches further ahead than the surveys reach back, so its margins are extrapolated far beyond any test.",
        ),
        (
            depths.iter().all(|bed| bed[0].is_nan()),
            "Nothing could be forecast on this line: two surveys must meet there, and the margin must be less than the relief.",
        ),
    ];
    let warnings = doubts.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect();
    Ok(Outlook { date, cell: plan.grid.cell, depths, warnings, assumptions: plan.assumptions.clone() })
}
