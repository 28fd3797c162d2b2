//! Running the areas of a job, in parallel and resumably.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::clearance::clearance;
use super::kept::{Job, Stores};
use super::options::Options;
use super::result::Outcome;
use super::sequel::Sequel;
use super::summary::Summary;
use super::{area, write};
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Alone, no_overlap};
use crate::format::{self, Input};
use crate::run::{Provenance, ResultDir, Store};
use crate::survey::Series;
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
    let shard = options.shard.unwrap_or((0, 1));
    let (plan, quality) = (study.plan.clone(), study.quality.clone());
    let working_folder = std::env::current_dir().ok().map(|folder| folder.display().to_string());
    let job = Job { provenance, plan, quality, zones, other_inputs, working_folder, shard };

    let probed = if job.zones.is_empty() { &[] } else { &series.surveys[..] };
    let alone: Vec<Alone> = probed.par_iter().map(Alone::new).collect::<Result<_>>()?;

    let dir = ResultDir::resume(out, &inputs)?;
    let stores = Stores(vec![Store::resume(&dir, &(job.fingerprint()?, shard), &job, progress)?]);
    let mine: Vec<_> = job.plan.numbered().skip(shard.0).step_by(shard.1).collect();
    stores.0[0].finish("Analysing areas", &mine, progress, |area| {
        let area = &job.plan.areas[area];
        let done = study.analyse(&series.surveys, area, |site, found, model, rates| {
            area::analysed(area, site, found, model, rates)
        })?;
        let Some(mut done) = done else { return Ok(None) };
        done.result.clearance = clearance((&study, area), &done.model, &job.zones, &alone)?;
        Ok(Some(((done.result, done.coverage, done.summary), done.maps, done.model)))
    })?;

    if options.shard.is_some() {
        let summary = Summary::of_shard(out, shard, mine.iter().map(|area| Ok(stores.outcome(area.0)?.0)))?;
        return dir.commit().map(|()| summary);
    }
    let gathered = write::gather(&job, &stores, progress)?;
    if gathered.analysis.areas.iter().all(|area| matches!(area.outcome, Outcome::TooFewSurveys)) {
        dir.abandon();
        return Err(match &options.areas {
            Some(path) => Error::in_file(
                path,
                "none of these polygons holds two surveys; check their coordinates against `shoalwatch info`",
            ),
            None => no_overlap(&series),
        });
    }
    write::all(&job, &gathered, &stores, &dir, progress)?;
    stores.0[0].remove()?;
    dir.commit().map(|()| Summary::new(out, &gathered.analysis))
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
