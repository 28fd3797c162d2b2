//! From surveys to the result folder.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::json;

use super::result::{AreaResult, Exceedance, Forecast, Spot};
use super::warnings::warnings;
use super::{Options, Summary, area, report, write};
use crate::dynamics::method::Study;
use crate::dynamics::plan::{forecast_moment, no_overlap};
use crate::dynamics::predict::{Histogram, LEADS, Score};
use crate::format::{self, Input};
use crate::page::words;
use crate::run::{Provenance, ResultDir, Store};
use crate::survey::Limits;
use crate::{Progress, Result};

/// Forecasts the depth from a series of surveys, and writes the result folder `out`.
///
/// Finished areas wait in `out.partial`, so the same call resumes after a kill or a full disk.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) for a wrong option or unusable surveys,
/// [`Error::Io`](crate::Error::Io) if the result cannot be written. An area
/// that fails is no error: it is marked in the result and counted in [`Summary::failed_areas`].
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    options.check()?;
    ResultDir::check(out, &[])?;
    let mut series = format::read_series(input, progress)?;
    let mut limits = Limits { zones: Vec::new(), elsewhere: options.limit };
    if let Some(design) = &options.design {
        limits.zones = design.read((&series.frame, &series.surveys), &mut series.assumptions, progress)?;
        series.paths.extend(design.files());
    }
    ResultDir::check(out, &series.paths)?;
    let date = forecast_moment(options.date, series.dates()?.last().copied().unwrap_or(options.date))?;
    let study = Study::new(&series, &options.choices(), None, progress)?;
    let plan = &study.plan;
    plan.assumptions.iter().for_each(|assumption| progress.note(assumption));
    let provenance = Provenance::new(&series, input, ("forecast", options), &plan.assumptions)?;
    let mut record = provenance.record(&plan.frame, plan.grid.cell)?;

    let dir = ResultDir::resume(out, &series.paths)?;
    let store = Store::resume(&dir, &provenance, &limits, progress)?;
    store.finish("Forecasting areas", &Vec::from_iter(plan.numbered()), progress, |area| {
        let area = &plan.areas[area];
        let done = study.predict(&series.surveys, area, |it| {
            area::forecast(plan, area, it, date, (options.model, &limits))
        })?;
        Ok(done.map(|(result, sheets)| (result, sheets, ())))
    })?;
    let (mut areas, mut done) = (Vec::new(), Vec::new());
    for (index, area) in plan.areas.iter().enumerate() {
        let Some(outcome) = store.outcome::<AreaResult>(index)?.transpose() else { continue };
        done.extend(area.window.filter(|_| outcome.is_ok()).map(|window| (index, window)));
        areas.push((area.name.clone(), outcome));
    }
    if areas.is_empty() {
        dir.abandon();
        return Err(no_overlap(&series));
    }

    progress.stage("Writing the result", 0);
    let maps = write::rasters(&dir, (&plan.frame, &plan.grid), &done, &store, !limits.is_empty())?;
    let results = || areas.iter().filter_map(|(_, outcome)| outcome.as_ref().ok());
    let mut forecast = Forecast {
        frame: plan.frame.clone(),
        dates: plan.dates.clone(),
        date,
        model: options.model,
        limit: in_words(&limits),
        hindcasts: BTreeMap::new(),
        errors: vec![Histogram::default(); LEADS],
        spots: most_critical(results()),
        exceedance: results().filter_map(|area| area.exceedance.clone()).reduce(Exceedance::plus),
        maps,
        warnings: Vec::new(),
        assumptions: provenance.assumptions,
        areas: Vec::new(),
    };
    for area in results() {
        for (hindcast, score) in &area.hindcasts {
            let sum: &mut Score = forecast.hindcasts.entry(*hindcast).or_default();
            *sum = sum.plus(*score);
        }
        forecast.errors.iter_mut().zip(&area.errors).for_each(|(sum, errors)| sum.merge(errors));
    }
    forecast.areas = areas;
    forecast.warnings = warnings(&forecast);
    forecast.warnings.iter().for_each(|warning| progress.note(warning));

    let summary = Summary::new(out, &forecast);
    record["warnings"] = json!(forecast.warnings);
    record["volume_m3"] = json!(
        summary.volume.map(|[low, median, high]| json!({ "low": low, "median": median, "high": high }))
    );
    write::hindcasts(&dir, &forecast)?;
    write::areas(&dir, &forecast)?;
    dir.write("run.json", format!("{record:#}\n"))?;
    dir.write("report.html", report::page(&forecast))?;
    store.remove()?;
    dir.commit().map(|()| summary)
}

fn in_words(limits: &Limits) -> Option<String> {
    let elsewhere = limits.elsewhere.map(|limit| format!("{} m", words::round(limit)));
    match elsewhere {
        _ if limits.zones.is_empty() => elsewhere,
        Some(limit) => Some(format!("the design depth ({limit} outside the zones)")),
        None => Some("the design depth".into()),
    }
}

fn most_critical<'a>(areas: impl Iterator<Item = &'a AreaResult>) -> Vec<Spot> {
    let mut spots: Vec<&Spot> = areas.flat_map(|area| &area.spots).collect();
    spots.sort_by(|a, b| a.kind.cmp(&b.kind).then(a.rank.total_cmp(&b.rank)));
    spots.dedup_by_key(|spot| spot.kind);
    spots.into_iter().cloned().collect()
}
