//! From the finished areas to the result folder.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::json;

use super::kept::Job;
use super::result::{AreaResult, Forecast, Spot};
use super::warnings::warnings;
use super::{Summary, report, write};
use crate::dynamics::predict::{Histogram, LEADS, Score};
use crate::page::words;
use crate::run::{ResultDir, Shards};
use crate::survey::Limits;
use crate::{Progress, Result};

/// Into `dir`, which will be `out`. `None` if no area holds two surveys.
pub(super) fn write_all(
    job: &Job,
    shards: &Shards,
    (dir, out): (&ResultDir, &Path),
    progress: &dyn Progress,
) -> Result<Option<Summary>> {
    let Job { plan, limits, provenance, .. } = job;
    let store = |area: usize| shards.of(area, plan.areas.len());
    let (mut areas, mut done) = (Vec::new(), Vec::new());
    let (mut hindcasts, mut errors) = (BTreeMap::<_, Score>::new(), vec![Histogram::default(); LEADS]);
    let (mut spots, mut exceedance) = (Vec::new(), None);
    for (index, area) in plan.areas.iter().enumerate() {
        let Some(mut outcome) = store(index).outcome::<AreaResult>(index)?.transpose() else { continue };
        // What only counts in the sums is not kept for each area.
        if let Ok(result) = &mut outcome {
            for (hindcast, score) in std::mem::take(&mut result.hindcasts) {
                let sum = hindcasts.entry(hindcast).or_default();
                *sum = sum.plus(score);
            }
            errors.iter_mut().zip(std::mem::take(&mut result.errors)).for_each(|(sum, own)| sum.merge(&own));
            spots = most_critical([spots, std::mem::take(&mut result.spots)].concat());
            exceedance = result.exceedance.as_mut().map(|own| own.pass_on(exceedance));
            done.extend(area.window.map(|window| (index, window)));
        }
        areas.push((area.name.clone(), outcome));
    }
    if areas.is_empty() {
        return Ok(None);
    }

    progress.stage("Writing the result", 0);
    let maps = write::rasters(
        dir,
        (&plan.frame, &plan.grid),
        &done,
        |area| store(area).part(area, 1),
        !limits.is_empty(),
    )?;
    let mut forecast = Forecast {
        frame: plan.frame.clone(),
        dates: plan.dates.clone(),
        date: job.date,
        model: job.model,
        limit: in_words(limits),
        hindcasts,
        errors,
        spots,
        exceedance,
        maps,
        warnings: Vec::new(),
        assumptions: provenance.assumptions.clone(),
        areas,
    };
    forecast.warnings = warnings(&forecast);
    forecast.warnings.iter().for_each(|warning| progress.note(warning));

    let (summary, mut record) =
        (Summary::new(out, &forecast), provenance.record(&plan.frame, plan.grid.cell)?);
    record["warnings"] = json!(forecast.warnings);
    record["volume_m3"] = json!(
        summary.volume.map(|[low, median, high]| json!({ "low": low, "median": median, "high": high }))
    );
    write::hindcasts(dir, &forecast)?;
    write::areas(dir, &forecast)?;
    dir.write("run.json", format!("{record:#}\n"))?;
    dir.write("report.html", report::page(&forecast))?;
    Ok(Some(summary))
}

fn in_words(limits: &Limits) -> Option<String> {
    let elsewhere = limits.elsewhere.map(|limit| format!("{} m", words::round(limit)));
    match elsewhere {
        _ if limits.zones.is_empty() => elsewhere,
        Some(limit) => Some(format!("the design depth ({limit} outside the zones)")),
        None => Some("the design depth".into()),
    }
}

fn most_critical(mut spots: Vec<Spot>) -> Vec<Spot> {
    spots.sort_by(|a, b| a.kind.cmp(&b.kind).then(a.rank.total_cmp(&b.rank)));
    spots.dedup_by_key(|spot| spot.kind);
    spots
}
