//! From surveys to the result folder.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;

use serde_json::json;

use super::evidence::LEADS;
use super::result::{AreaResult, Exceedance, Forecast, Histogram, Score, Spot};
use super::store::Store;
use super::{Options, Summary, area, mosaic, write};
use crate::analysis::{Study, in_turn};
use crate::format::{self, Input};
use crate::output::ResultDir;
use crate::report::forecast::words;
use crate::survey::{Grid, Series};
use crate::{Error, Progress, Result, report};

/// Forecasts the depth from a series of surveys, and writes the result folder `out`.
///
/// Finished areas wait in `out.partial`, so the same call resumes after a kill or a full disk.
///
/// # Errors
/// [`Error::Input`] for a wrong option or unusable surveys, [`Error::Io`] if the result cannot be written. An area
/// that fails is no error: it is marked in the result and counted in [`Summary::failed_areas`].
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    options.check()?;
    ResultDir::check(out, &[])?;
    let series = format::read_series(input, progress)?;
    ResultDir::check(out, &series.paths)?;
    forecast_series(&series, json!(input), options, out, progress)
}

fn forecast_series(
    series: &Series,
    input: serde_json::Value,
    options: &Options,
    out: &Path,
    progress: &dyn Progress,
) -> Result<Summary> {
    let date = options.moment(series.dates()?.last().copied().unwrap_or(options.date))?;
    let study = Study::new(series, &options.analysis(), progress)?;
    let plan = &study.plan;
    plan.assumptions.iter().for_each(|assumption| progress.note(assumption));
    let read = series.surveys.iter().flat_map(|survey| {
        let named = |text: &String| {
            if text.contains(&survey.name) { text.clone() } else { format!("{}: {text}", survey.name) }
        };
        survey.assumptions.iter().map(named)
    });
    let assumptions: Vec<String> =
        series.assumptions.iter().chain(&plan.assumptions).cloned().chain(read).collect();
    let mut record = run_record(series, input, options, &assumptions)?;

    let dir = ResultDir::resume(out, &series.paths)?;
    let store = Store::open(&dir, &record.to_string())?;
    let windows: Vec<(usize, Grid)> =
        plan.areas.iter().enumerate().filter_map(|(index, area)| Some((index, area.window?))).collect();
    let mut failed = work(&study, series, &windows, &store, options, progress)?;
    let (mut areas, mut done) = (Vec::new(), Vec::new());
    for &(index, window) in &windows {
        let name = plan.areas[index].name.clone();
        if let Some(why) = failed.remove(&index) {
            areas.push((name, Err(why)));
        } else if let Some(result) = store.result(index)? {
            areas.push((name, Ok(result)));
            done.push((index, window));
        }
    }
    if areas.is_empty() {
        dir.abandon();
        return Err(Error::input(
            "the surveys do not overlap, so nothing can be forecast; `shoalwatch info` shows where each lies: check --crs and the order of the columns",
        ));
    }

    progress.stage("Writing the result", 0);
    let maps = write::rasters(&dir, (&plan.frame, &plan.grid), &done, &store, options.limit.is_some())?;
    let results = || areas.iter().filter_map(|(_, outcome)| outcome.as_ref().ok());
    let mut forecast = Forecast {
        frame: plan.frame.clone(),
        dates: plan.dates.clone(),
        date,
        model: options.model,
        limit: options.limit,
        hindcasts: BTreeMap::new(),
        errors: vec![Histogram::default(); LEADS],
        spots: most_critical(results()),
        exceedance: results().filter_map(|area| area.exceedance.clone()).reduce(Exceedance::plus),
        maps,
        warnings: Vec::new(),
        assumptions,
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
    dir.write("report.html", report::forecast::page(&forecast))?;
    store.remove()?;
    dir.commit().map(|()| summary)
}

/// All that decides the numbers.
fn run_record(
    series: &Series,
    input: serde_json::Value,
    options: &Options,
    assumptions: &[String],
) -> Result<serde_json::Value> {
    let mut inputs = Vec::new();
    for survey in &series.surveys {
        let files = survey
            .files
            .iter()
            .map(|file| json!({ "path": file.path.display().to_string(), "blake3": file.hash }));
        inputs.push(json!({
            "name": survey.name,
            "date": survey.date.map(|date| date.to_string()),
            "files": files.collect::<Vec<_>>(),
            "soundings_blake3": survey.fingerprint()?.to_hex().as_str(),
        }));
    }
    let mut forecast = json!(options);
    forecast["date"] = json!(options.date.to_string());
    forecast["dredged"] = options.dredged.iter().map(ToString::to_string).collect();
    Ok(json!({
        "version": env!("CARGO_PKG_VERSION"),
        "options": { "input": input, "forecast": forecast },
        "inputs": inputs,
        "assumptions": assumptions,
    }))
}

/// Forecasts each area that is not yet kept, and gives the reasons of those that failed.
fn work(
    study: &Study,
    series: &Series,
    windows: &[(usize, Grid)],
    store: &Store,
    options: &Options,
    progress: &dyn Progress,
) -> Result<BTreeMap<usize, String>> {
    let to_do: Vec<_> = windows.iter().filter(|(index, _)| !store.has(*index)).collect();
    if to_do.len() < windows.len() {
        progress.note(&format!(
            "resuming: {} of {} areas are already done",
            windows.len() - to_do.len(),
            windows.len()
        ));
    }
    progress.stage("Forecasting areas", to_do.len() as u64);
    let failed = Mutex::new(BTreeMap::new());
    in_turn(&to_do, |&&(index, window)| {
        let area = &study.plan.areas[index];
        let forecast = || area::forecast(study, &series.surveys, area, mosaic::reach(&window), options);
        match catch_unwind(AssertUnwindSafe(forecast))
            .unwrap_or_else(|_| Err(Error::failed("an internal error; please report it")))
        {
            Ok(done) => store.keep(index, done)?,
            Err(error @ Error::Io { .. }) => return Err(error),
            Err(error) => {
                progress.note(&format!("area {} failed: {error}", area.name));
                failed.lock().map_err(Error::failed)?.insert(index, error.to_string());
            }
        }
        progress.advance(1);
        Ok(())
    })?;
    failed.into_inner().map_err(Error::failed)
}

fn most_critical<'a>(areas: impl Iterator<Item = &'a AreaResult>) -> Vec<Spot> {
    let mut spots: Vec<&Spot> = areas.flat_map(|area| &area.spots).collect();
    spots.sort_by(|a, b| a.kind.cmp(&b.kind).then(a.rank.total_cmp(&b.rank)));
    spots.dedup_by_key(|spot| spot.kind);
    spots.into_iter().cloned().collect()
}

fn warnings(forecast: &Forecast) -> Vec<String> {
    let areas = || forecast.areas.iter().filter_map(|(_, outcome)| outcome.as_ref().ok());
    let (mut warnings, surveys) = (Vec::new(), forecast.dates.len());
    let thin = areas().filter(|area| area.predicted < 2).count();
    match surveys {
        2 => warnings.push("two surveys are too few for a hindcast: no model could be tried, and the margins rest on the one change between them".to_owned()),
        3 => warnings.push("three surveys are too few for more than one hindcast, on which the weights and margins rest alone".to_owned()),
        _ if thin > 0 => warnings.push(format!("in {} too few surveys meet for two hindcasts, so weights and margins are less sure there", words::count(thin, "area"))),
        _ => {}
    }
    let lead = forecast.date.years_since(forecast.dates[surveys - 1]);
    if lead > forecast.dates[surveys - 1].years_since(forecast.dates[0]) {
        warnings.push("the forecast reaches further ahead than the surveys reach back, so its margins are extrapolated far beyond any test".to_owned());
    }
    if let Some(score) = forecast.next_survey(forecast.model).filter(|score| score.covered() < 0.95) {
        warnings.push(format!(
            "in past forecasts only {} of the bed was no shallower than promised, where 97.5 % should be",
            words::percent(score.covered())
        ));
    }
    let spikes: usize = areas().map(|area| area.spikes).sum();
    if spikes > 0 {
        warnings.push(format!(
            "{} kept out of the filter and the hindcasts; a shallow one in the last survey stays within the margin",
            if spikes == 1 { "1 lone spike was".to_owned() } else { format!("{spikes} lone spikes were") }
        ));
    }
    warnings
}
