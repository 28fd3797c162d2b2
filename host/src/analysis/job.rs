//! Running the areas of an analysis: all at once, or in shards.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::clearance::clearance;
use super::kept::{COMMAND, Job, Stores};
use super::options::Options;
use super::result::Outcome;
use super::sequel::Sequel;
use super::summary::Summary;
use super::{area, write};
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Alone, no_overlap};
use crate::format::{self, Input};
use crate::run::{Prepared, Provenance, ResultDir, Shard, Shards};
use crate::survey::{Series, Survey};
use crate::{Error, Progress, Result};

/// Analyses a series of surveys and writes the result folder `out`.
///
/// If `input` names an earlier result, its surveys come with the others, and its options fill in what `input` and
/// `options` leave at the default. `out` may be that result.
///
/// Finished areas wait in `out.partial`, so the same call resumes after a kill or a full disk.
///
/// # Errors
/// [`Error::Input`] for a wrong option or unusable surveys, [`Error::Io`] if the result cannot be written. An area
/// that fails is no error: it is marked in the result and counted in [`Summary::failed_areas`].
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let shard = Shard::new(options.shard)?;
    let (job, study, series, options) = first_pass(input, options, out, progress)?;
    let dir = ResultDir::resume(out, &[series.paths.clone(), options.files()].concat())?;
    let stores = analyse_areas((&job, &study, &series.surveys), shard, &dir, progress)?;
    if options.shard.is_some() {
        return end_shard(shard, &stores, dir, out);
    }
    let apart = options.areas.as_ref().map_or_else(
        || no_overlap(&series),
        |path| {
            let cure = "check their coordinates against `shoalwatch info`";
            Error::in_file(path, format!("none of these polygons holds two surveys; {cure}"))
        },
    );
    drop((study, series));
    let Some(summary) = write_all(&job, &stores, (&dir, out), progress)? else {
        dir.abandon();
        return Err(apart);
    };
    stores.0.own().remove()?;
    dir.commit().map(|()| summary)
}

/// Reads the surveys and makes the first pass of [`run`], and keeps both in `out` for [`shard`]. Gives the number of areas.
///
/// # Errors
/// As [`run`].
pub fn prepare(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<usize> {
    // As a shard must, it spares the result that it goes on from.
    let mut options = options.clone();
    options.shard = Some((0, 1));
    let (job, _, series, options) = first_pass(input, &options, out, progress)?;
    let dir = ResultDir::create(out, &[series.paths, options.files()].concat())?;
    Prepared::write(dir, (COMMAND, &job), &series.surveys, progress).map(|()| job.plan.areas.len())
}

/// Analyses part `I` of `N`, counted from 0, of what was [`prepare`]d, for [`merge`] to join. It resumes as [`run`] does.
///
/// # Errors
/// [`Error::Input`] unless `prepared` is an analysis's first pass, [`Error::Io`] if the shard cannot be written.
pub fn shard(prepared: &Path, part: (usize, usize), out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let (shard, mut first) = (Shard::new(Some(part))?, Prepared::open(prepared)?);
    let job: Job = first.job(COMMAND)?;
    let surveys = first.surveys(&job.plan.reach(shard.areas(job.plan.areas.len())))?;
    let (study, dir) = (
        Study::after_first_pass(job.plan.clone(), job.quality.clone()),
        ResultDir::resume(out, &[prepared.into()])?,
    );
    let stores = analyse_areas((&job, &study, &surveys), shard, &dir, progress)?;
    end_shard(shard, &stores, dir, out)
}

/// Joins the folders of all shards into the result of a single run.
///
/// # Errors
/// [`Error::Input`] if a shard is missing, doubled, damaged or of another run; [`Error::Io`] if the result cannot
/// be written.
pub fn merge(shards: &[PathBuf], out: &Path, progress: &dyn Progress) -> Result<Summary> {
    ResultDir::check(out, shards)?;
    let (all, job): (_, Job) = Shards::open(COMMAND, shards)?;
    let dir = ResultDir::create(out, shards)?;
    let summary = write_all(&job, &Stores(all, job.plan.areas.len()), (&dir, out), progress)?
        .ok_or_else(|| Error::input("no area holds two surveys; `shoalwatch info` shows where each lies"))?;
    dir.commit().map(|()| summary)
}

/// With the options that hold, once an earlier result has filled them in.
fn first_pass(
    input: &Input,
    options: &Options,
    out: &Path,
    progress: &dyn Progress,
) -> Result<(Job, Study, Series, Options)> {
    options.choices()?;
    ResultDir::check(out, &options.files())?;
    let sequel = Sequel::of(input, options, out, progress)?;
    let input = sequel.as_ref().map_or(input, |sequel| &sequel.input);
    let mut series = format::read_series(input, progress)?;
    let options =
        &sequel.as_ref().map_or_else(|| options.clone(), |it| it.options_for(&series, options, progress));
    let (choices, inputs) = (options.choices()?, [series.paths.clone(), options.files()].concat());
    ResultDir::check(out, &inputs)?;
    let other_inputs = other_inputs(&series, input, options);
    let mut notes = sequel.as_ref().map_or_else(Vec::new, |it| it.earlier.changes(&series, &other_inputs));
    notes.iter().for_each(|warning| progress.note(warning));
    let zones =
        options.design.as_ref().map(|it| it.read((&series.frame, &series.surveys), &mut notes, progress));
    let zones = zones.transpose()?.unwrap_or_default();
    series.assumptions.extend(notes);
    let polygons = options.areas.as_deref().map(|path| format::read_areas(path, &series.frame, progress));
    let study = Study::new(&series, &choices, polygons.transpose()?, progress)?;
    study.plan.assumptions.iter().for_each(|assumption| progress.note(assumption));
    let provenance = Provenance::new(&series, input, ("analysis", options), &study.plan.assumptions)?;
    let (plan, quality) = (study.plan.clone(), study.quality.clone());
    let working_folder = std::env::current_dir().ok().map(|folder| folder.display().to_string());
    Ok((
        Job { provenance, plan, quality, zones, other_inputs, working_folder },
        study,
        series,
        options.clone(),
    ))
}

fn analyse_areas(
    (job, study, surveys): (&Job, &Study, &[Survey]),
    shard: Shard,
    dir: &ResultDir,
    progress: &dyn Progress,
) -> Result<Stores> {
    let own = shard.areas(job.plan.areas.len());
    let mut zoned = job.plan.reach(own.clone());
    zoned.retain(|place| job.zones.iter().any(|zone| zone.touches(place)));
    let alone = |survey| {
        zoned.iter().any(|place| Survey::touches(survey, place)).then(|| Alone::new(survey)).transpose()
    };
    let alone: Vec<_> = surveys.par_iter().map(alone).collect::<Result<_>>()?;

    let shards = Shards::resume(dir, (COMMAND, job), (&job.essence(), shard), progress)?;
    shards.own().finish("Analysing areas", &Vec::from_iter(job.plan.numbered())[own], progress, |area| {
        let area = &job.plan.areas[area];
        let done = study.analyse(surveys, area, |site, found, model, rates| {
            area::analysed(area, site, found, model, rates)
        })?;
        let Some(mut done) = done else { return Ok(None) };
        done.result.clearance = clearance((study, area), &done.model, &job.zones, &alone)?;
        Ok(Some(((done.result, done.coverage, done.summary), done.maps, done.model)))
    })?;
    Ok(Stores(shards, job.plan.areas.len()))
}

fn end_shard(shard: Shard, stores: &Stores, dir: ResultDir, out: &Path) -> Result<Summary> {
    let summary =
        Summary::of_shard(out, shard, shard.areas(stores.1).map(|area| Ok(stores.outcome(area)?.0)))?;
    dir.commit().map(|()| summary)
}

/// Into `dir`, which will be `out`. `None` if no area holds two surveys.
fn write_all(
    job: &Job,
    stores: &Stores,
    (dir, out): (&ResultDir, &Path),
    progress: &dyn Progress,
) -> Result<Option<Summary>> {
    let gathered = write::gather(job, stores, progress)?;
    if gathered.analysis.areas.iter().all(|area| matches!(area.outcome, Outcome::TooFewSurveys)) {
        return Ok(None);
    }
    write::all(job, &gathered, stores, dir, progress).map(|()| Some(Summary::new(out, &gathered.analysis)))
}

/// Path and hash of the files beside the surveys that the result depends on.
fn other_inputs(series: &Series, input: &Input, options: &Options) -> Vec<(String, String)> {
    let is_survey =
        |path: &PathBuf| series.surveys.iter().flat_map(|it| &it.files).any(|it| it.path == *path);
    let sides = series.paths.iter().cloned().chain(input.crs.as_ref().map(PathBuf::from));
    let sides = sides.filter(|path| format::is_side_file(path) && !is_survey(path));
    let files = BTreeSet::from_iter(sides.chain(options.files()));
    // One that cannot be read is refused where it is needed.
    files
        .iter()
        .filter_map(|path| Some((path.display().to_string(), format::hash_file(path).ok()?)))
        .collect()
}
