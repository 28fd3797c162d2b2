//! Running the areas of a forecast: all at once, or in shards.

use std::path::{Path, PathBuf};

use super::kept::{COMMAND, Job};
use super::result::AreaResult;
use super::{Options, Summary, area, gather};
use crate::dynamics::method::Study;
use crate::dynamics::plan::{forecast_moment, no_overlap};
use crate::format::{self, Input};
use crate::run::{Prepared, Provenance, ResultDir, Shard, Shards, command_of};
use crate::survey::{Limits, Series, Survey};
use crate::{Error, Progress, Result};

/// Forecasts the depth from a series of surveys, and writes the result folder `out`.
///
/// Finished areas wait in `out.partial`, so the same call resumes after a kill or a full disk.
///
/// # Errors
/// [`Error::Input`] for a wrong option or unusable surveys, [`Error::Io`] if the result cannot be written. An area
/// that fails is no error: it is marked in the result and counted in [`Summary::failed_areas`].
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let shard = Shard::new(options.shard)?;
    let (job, study, series) = first_pass(input, options, out, progress)?;
    let dir = ResultDir::resume(out, &series.paths)?;
    let shards = forecast_areas((&job, &study, &series.surveys), shard, &dir, progress)?;
    if options.shard.is_some() {
        return end_shard((&job, shard, &shards), dir, out);
    }
    let apart = no_overlap(&series);
    drop((study, series));
    let Some(summary) = gather::write_all(&job, &shards, (&dir, out), progress)? else {
        dir.abandon();
        return Err(apart);
    };
    shards.own().remove()?;
    dir.commit().map(|()| summary)
}

/// Reads the surveys and makes the first pass of [`run`], and keeps both in `out` for [`shard`]. Gives the number of areas.
///
/// # Errors
/// As [`run`].
pub fn prepare(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<usize> {
    let (job, _, series) = first_pass(input, options, out, progress)?;
    Prepared::write(ResultDir::create(out, &series.paths)?, (COMMAND, &job), &series.surveys, progress)?;
    Ok(job.plan.areas.len())
}

/// Forecasts part `I` of `N`, counted from 0, of what was [`prepare`]d, for [`merge`] to join. It resumes as [`run`] does.
///
/// # Errors
/// [`Error::Input`] unless `prepared` is a forecast's first pass, [`Error::Io`] if the shard cannot be written.
pub fn shard(prepared: &Path, part: (usize, usize), out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let (shard, mut first) = (Shard::new(Some(part))?, Prepared::open(prepared)?);
    let job: Job = first.job(COMMAND)?;
    let surveys = first.surveys(&job.plan.reach(shard.areas(job.plan.areas.len())))?;
    let (study, dir) = (
        Study::after_first_pass(job.plan.clone(), job.quality.clone()),
        ResultDir::resume(out, &[prepared.into()])?,
    );
    let shards = forecast_areas((&job, &study, &surveys), shard, &dir, progress)?;
    end_shard((&job, shard, &shards), dir, out)
}

/// Joins the folders of all shards into the result of a single run.
///
/// # Errors
/// [`Error::Input`] if a shard is missing, doubled, damaged or of another run; [`Error::Io`] if the result cannot
/// be written.
pub fn merge(folders: &[PathBuf], out: &Path, progress: &dyn Progress) -> Result<Summary> {
    ResultDir::check(out, folders)?;
    let (shards, job) = Shards::open(COMMAND, folders)?;
    let dir = ResultDir::create(out, folders)?;
    let summary = gather::write_all(&job, &shards, (&dir, out), progress)?
        .ok_or_else(|| Error::input("no area holds two surveys; `shoalwatch info` shows where each lies"))?;
    dir.commit().map(|()| summary)
}

/// Whether `folder` is a first pass or a shard of a forecast.
pub fn wrote(folder: &Path) -> bool {
    command_of(folder).is_some_and(|command| command == COMMAND)
}

fn first_pass(
    input: &Input,
    options: &Options,
    out: &Path,
    progress: &dyn Progress,
) -> Result<(Job, Study, Series)> {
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
    let (plan, quality) = (study.plan.clone(), study.quality.clone());
    plan.assumptions.iter().for_each(|assumption| progress.note(assumption));
    let provenance = Provenance::new(&series, input, (COMMAND, options), &plan.assumptions)?;
    Ok((Job { provenance, plan, quality, limits, date, model: options.model }, study, series))
}

fn forecast_areas(
    (job, study, surveys): (&Job, &Study, &[Survey]),
    shard: Shard,
    dir: &ResultDir,
    progress: &dyn Progress,
) -> Result<Shards> {
    let shards = Shards::resume(dir, (COMMAND, job), (&job.essence(), shard), progress)?;
    let own = &Vec::from_iter(job.plan.numbered())[shard.areas(job.plan.areas.len())];
    shards.own().finish("Forecasting areas", own, progress, |area| {
        let area = &job.plan.areas[area];
        let done = study
            .predict(surveys, area, |it| area::forecast(area, it, job.date, (job.model, &job.limits)))?;
        Ok(done.map(|(result, sheets)| (result, sheets, ())))
    })?;
    Ok(shards)
}

fn end_shard((job, shard, shards): (&Job, Shard, &Shards), dir: ResultDir, out: &Path) -> Result<Summary> {
    let [mut done, mut failed] = [0; 2];
    for area in shard.areas(job.plan.areas.len()) {
        let outcome = shards.own().outcome::<AreaResult>(area)?;
        (done, failed) =
            (done + usize::from(matches!(outcome, Ok(Some(_)))), failed + usize::from(outcome.is_err()));
    }
    dir.commit().map(|()| Summary::of_shard(out, shard.summary(done, out), failed))
}
