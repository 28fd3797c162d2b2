//! The result files of an analysis, from the areas that were kept.

mod overview;
mod rasters;
mod tables;

use std::collections::BTreeMap;

use serde_json::json;

use super::kept::{Job, Stores};
use super::regression::regressions;
use super::result::{Analysis, AreaRow, Maps, Outcome, SurveyRow};
use super::{patched, ranking, report};
use crate::dynamics::change::Atlas;
use crate::format::RECORD;
use crate::page::MAP_CELLS;
use crate::run::{Header, ResultDir, baseline};
use crate::survey::Grid;
use crate::{Progress, Result};

pub(super) struct Gathered {
    pub(super) analysis: Analysis,
    /// The number and window of each area that has results.
    windows: Vec<(usize, Grid)>,
    patches: Atlas,
}

/// Reads every area's outcome, and computes what compares areas. Only those that the report lists keep their detail.
pub(super) fn gather(job: &Job, stores: &Stores, progress: &dyn Progress) -> Result<Gathered> {
    let plan = &job.plan;
    let (mut areas, mut windows, mut coverage) = (Vec::new(), Vec::new(), vec![0; plan.dates.len() + 1]);
    let mut summaries = Vec::new();
    for (index, area) in plan.areas.iter().enumerate() {
        let (mut outcome, measured, summary) = stores.outcome(index)?;
        summaries.extend(summary);
        if let Outcome::Analysed(result) = &mut outcome {
            result
                .seen
                .iter()
                .chain([&plan.dates.len()])
                .zip(measured)
                .for_each(|(&survey, nodes)| coverage[survey] += nodes);
            result.drop_detail();
        }
        windows.extend(
            area.window.filter(|_| matches!(outcome, Outcome::Analysed(_))).map(|window| (index, window)),
        );
        if area.drawn || !matches!(outcome, Outcome::TooFewSurveys) {
            areas.push(AreaRow {
                name: area.name.clone(),
                outline: area.outline.clone(),
                centre: area.centre(),
                outcome,
            });
        }
    }
    progress.stage("Finding patches", 1);
    let patches = Atlas::find(plan, &job.quality, summaries);
    progress.advance(1);
    let (mut overview, mut urgencies) = (Maps::unknown(plan.grid.overview(MAP_CELLS)), Vec::new());
    for (area, &(index, _)) in areas.iter_mut().filter_map(AreaRow::result_mut).zip(&windows) {
        let plan = &plan.of_area(&plan.areas[index], &area.seen);
        let maps = patched::maps(plan, &patches, stores.maps(index)?);
        urgencies.push(ranking::judge(plan, &patches, &maps, area));
        overview.add(&maps);
    }
    ranking::rank(areas.iter_mut().filter_map(AreaRow::result_mut).zip(urgencies).collect());
    for (area, &(index, _)) in areas.iter_mut().filter_map(AreaRow::result_mut).zip(&windows) {
        if area.rank <= report::MOST_LISTED {
            area.take_detail(stores.result(index)?);
        }
    }

    let surveys = job.provenance.surveys.iter().enumerate().map(|(index, survey)| SurveyRow {
        name: survey.name.clone(),
        date: plan.dates[index],
        soundings: survey.soundings,
        sampling: plan.sampling[index].clone(),
        offset: job.quality.offset(index),
        shift: job.quality.shift(index),
        noise_u95: job.quality.noise_u95(index),
        coverage: coverage[index] as f64 / coverage[plan.dates.len()].max(1) as f64,
        warning: job.quality.warning(index),
    });
    let mut analysis = Analysis {
        frame: plan.frame.clone(),
        method: plan.method.to_string(),
        order: plan.order,
        cell: plan.grid.cell,
        predicted_for: plan.predicted_for,
        surveys: surveys.collect(),
        areas,
        patches: patches.list.clone(),
        maps: overview,
        regressions: Vec::new(),
        assumptions: job.provenance.assumptions.clone(),
    };
    analysis.regressions = regressions(analysis.analysed().map(|(_, area)| area));
    Ok(Gathered { analysis, windows, patches })
}

pub(super) fn all(
    job: &Job,
    Gathered { analysis, windows, patches }: &Gathered,
    stores: &Stores,
    dir: &ResultDir,
    progress: &dyn Progress,
) -> Result<()> {
    progress.stage("Writing results", 3);
    let documents = || {
        tables::write(analysis, dir)?;
        tables::details(
            &analysis.frame,
            windows.iter().map(|&(area, _)| Ok((&job.plan.areas[area].name[..], stores.result(area)?))),
            dir,
        )?;
        report::styles(&analysis.maps, dir)?;
        dir.write(RECORD, record(job)?)?;
        progress.advance(1);
        let plan = &job.plan;
        let areas: Vec<(String, Grid)> =
            windows.iter().map(|&(area, window)| (plan.areas[area].name.clone(), window)).collect();
        let header = Header {
            frame: plan.frame.clone(),
            grid: plan.grid,
            dates: plan.dates.clone(),
            offset_variance: job.quality.offset_variance(),
            areas,
            dredged: plan.dredged.clone(),
            errors: patches.errors.clone(),
        };
        let (mut seen, at) = (report::Record::new(analysis), |it| patches.at(it).map(|it| Some(it?.number)));
        let models = windows.iter().map(|&(area, _)| stores.model(area).inspect(|it| seen.add(it, at)));
        baseline::write(&dir.path(baseline::FILE), &header, models)?;
        dir.write("report.html", report::page(analysis, &seen)).inspect(|()| progress.advance(1))
    };
    let seen = BTreeMap::from_iter(
        windows.iter().zip(analysis.analysed()).map(|(it, (_, area))| (it.0, &area.seen)),
    );
    let maps = |area: usize| {
        Ok(patched::maps(&job.plan.of_area(&job.plan.areas[area], seen[&area]), patches, stores.maps(area)?))
    };
    let (documents, rasters) = rayon::join(documents, || {
        rasters::write(&job.plan, windows, maps, dir).inspect(|()| progress.advance(1))
    });
    documents.and(rasters)
}

fn record(Job { provenance, plan, other_inputs, working_folder, .. }: &Job) -> Result<String> {
    let mut record = provenance.record(&plan.frame, plan.grid.cell)?;
    record["method"] = json!(plan.method);
    record["predicted_for"] = json!(plan.predicted_for);
    let other = |(file, hash): &(String, String)| json!({ "file": file, "hash": format!("blake3:{hash}") });
    record["other_inputs"] = other_inputs.iter().map(other).collect();
    record["working_folder"] = json!(working_folder);
    Ok(format!("{record:#}\n"))
}
