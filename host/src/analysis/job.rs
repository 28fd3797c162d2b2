//! Running the areas of a job, in parallel and resumably.

use std::path::Path;

use super::kept::{Job, Stores};
use super::options::Options;
use super::result::Outcome;
use super::summary::Summary;
use super::{area, write};
use crate::dynamics::method::Study;
use crate::dynamics::plan::no_overlap;
use crate::format::{self, Input};
use crate::run::{Provenance, ResultDir, Store};
use crate::{Error, Progress, Result};

/// Analyses a series of surveys and writes the result folder `out`.
///
/// Finished areas wait in `out.partial`, so the same call resumes after a kill or a full disk.
///
/// # Errors
/// [`Error::Input`] for a wrong option or unusable surveys, [`Error::Io`] if the result cannot be written. An area
/// that fails is no error: it is marked in the result and counted in [`Summary::failed_areas`].
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let choices = options.choices()?;
    ResultDir::check(out, options.areas.as_slice())?;
    let series = format::read_series(input, progress)?;
    let inputs = [&series.paths, options.areas.as_slice()].concat();
    ResultDir::check(out, &inputs)?;
    let polygons = options.areas.as_deref().map(|path| format::read_areas(path, &series.frame, progress));
    let study = Study::new(&series, &choices, polygons.transpose()?, progress)?;
    study.plan.assumptions.iter().for_each(|assumption| progress.note(assumption));
    let provenance = Provenance::new(&series, input, ("analysis", options), &study.plan.assumptions)?;
    let shard = options.shard.unwrap_or((0, 1));
    let job = Job { provenance, plan: study.plan.clone(), quality: study.quality.clone(), shard };

    let dir = ResultDir::resume(out, &inputs)?;
    let stores = Stores(vec![Store::resume(&dir, &(job.fingerprint()?, shard), &job, progress)?]);
    let mine: Vec<_> = job.plan.numbered().skip(shard.0).step_by(shard.1).collect();
    stores.0[0].finish("Analysing areas", &mine, progress, |area| {
        let area = &job.plan.areas[area];
        let done = study.analyse(&series.surveys, area, |site, found, model, rates| {
            area::analysed(area, site, found, model, rates)
        })?;
        Ok(done.map(|done| ((done.result, done.coverage, done.summary), done.maps, done.model)))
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
