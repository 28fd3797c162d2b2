//! Running the areas of a job, in parallel and resumably.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use rayon::prelude::*;

use super::area::{self, Analysed};
use super::areas::Area;
use super::options::Options;
use super::plan::{Plan, no_overlap};
use super::quality::Quality;
use super::result::Outcome;
use super::store::{self, Job, Store, Stores, SurveySource};
use super::summary::Summary;
use super::write;
use crate::format::{self, Input};
use crate::output::ResultDir;
use crate::survey::{Series, Survey};
use crate::{Error, Progress, Result};

/// Analyses a series of surveys and writes the result folder `out`.
///
/// Finished areas wait in `out.partial`, so the same call resumes after a kill or a full disk.
///
/// # Errors
/// [`Error::Input`] for a wrong option or unusable surveys, [`Error::Io`] if the result cannot be written. An area
/// that fails is no error: it is marked in the result and counted in [`Summary::failed_areas`].
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    options.check()?;
    ResultDir::check(out, options.areas.as_slice())?;
    let series = format::read_series(input, progress)?;
    let inputs = [&series.paths, options.areas.as_slice()].concat();
    ResultDir::check(out, &inputs)?;
    let job = prepare(&series, input, options, progress)?;

    let dir = ResultDir::resume(out, &inputs)?;
    let (store, shard) = (Store::at(&dir.path(store::FOLDER)), options.shard.unwrap_or((0, 1)));
    match store.job() {
        Ok((earlier, part)) if part == shard && earlier.fingerprint()? == job.fingerprint()? => {}
        earlier => {
            if earlier.is_ok() {
                progress.note(
                    "the surveys or options have changed since the unfinished run, so it starts afresh",
                );
            }
            dir.clear()?;
            store.start(&job, shard)?;
        }
    }
    let mine: Vec<usize> = (shard.0..job.plan.areas.len()).step_by(shard.1).collect();
    work(&job.plan.areas, &mine, &store, progress, |area| {
        area::analyse(&job.plan, &job.quality, &series.surveys, area)
    })?;

    if options.shard.is_some() {
        let outcomes = mine.iter().map(|&area| store.verified(area));
        let summary = Summary::of_shard(out, shard, outcomes)?;
        return dir.commit().map(|()| summary);
    }
    let stores = Stores(vec![store]);
    let gathered = write::gather(&job, &stores)?;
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
    let work = dir.path(store::FOLDER);
    std::fs::remove_dir_all(&work).map_err(Error::io(&work))?;
    dir.commit().map(|()| Summary::new(out, &gathered.analysis))
}

/// Settles all that areas share. Every shard repeats this and gets the same.
fn prepare(series: &Series, input: &Input, options: &Options, progress: &dyn Progress) -> Result<Job> {
    let polygons =
        options.areas.as_deref().map(|path| format::read_polygons(path, &series.frame)).transpose()?;
    let plan = Plan::new(series, options, polygons)?;
    if plan.areas.is_empty() {
        return Err(no_overlap(series));
    }
    let quality = Quality::estimate(&plan, &series.surveys, progress)?;
    let ours = [plan.assumptions.clone(), quality.assumptions(&plan, &series.surveys)].concat();
    ours.iter().for_each(|assumption| progress.note(assumption));
    let read = series.surveys.iter().flat_map(|survey| {
        survey.assumptions.iter().map(|text| {
            if text.contains(&survey.name) { text.clone() } else { format!("{}: {text}", survey.name) }
        })
    });
    Ok(Job {
        version: env!("CARGO_PKG_VERSION").into(),
        surveys: series.surveys.par_iter().zip(&plan.dates).map(|(survey, &date)| source(survey, date)).collect::<Result<_>>()?,
        options: serde_json::json!({ "input": serde_json::to_value(input).unwrap_or_default(), "analysis": serde_json::to_value(options).unwrap_or_default() }).to_string(),
        assumptions: series.assumptions.iter().cloned().chain(ours).chain(read).collect(),
        plan,
        quality,
    })
}

fn source(survey: &Survey, date: crate::Date) -> Result<SurveySource> {
    let files = survey
        .files
        .iter()
        .map(|file| [file.path.display().to_string(), file.format.to_owned(), file.hash.clone()]);
    Ok(SurveySource {
        name: survey.name.clone(),
        date,
        soundings: survey.count,
        files: files.collect(),
        content: survey.fingerprint()?.into(),
    })
}

/// Analyses and keeps each of `mine` that is not yet kept. Only a failure of the disk stops it.
fn work(
    areas: &[Area],
    mine: &[usize],
    store: &Store,
    progress: &dyn Progress,
    analyse: impl Fn(&Area) -> Result<Option<Analysed>> + Sync,
) -> Result<()> {
    let to_do: Vec<usize> = mine
        .par_iter()
        .copied()
        .filter(|&area| matches!(store.verified(area), Err(_) | Ok(Outcome::Failed(_))))
        .collect();
    if to_do.len() < mine.len() {
        progress.note(&format!(
            "resuming: {} of {} areas are already done",
            mine.len() - to_do.len(),
            mine.len()
        ));
    }
    progress.stage("Analysing areas", to_do.len() as u64);
    in_turn(&to_do, |&area| {
        let outcome = catch_unwind(AssertUnwindSafe(|| analyse(&areas[area])))
            .unwrap_or_else(|_| Err(Error::failed("an internal error; please report it")));
        match outcome {
            Err(error @ Error::Io { .. }) => return Err(error),
            Err(ref error) => progress.note(&format!("area {} failed: {error}", areas[area].name)),
            Ok(_) => {}
        }
        store.keep(area, outcome)?;
        progress.advance(1);
        Ok(())
    })
}

/// Works through the items with one in hand a thread. A parallel iterator would take up further areas while one
/// waits for its own parallel kriging, and memory would know no bound.
pub(crate) fn in_turn<T: Sync>(items: &[T], work: impl Fn(&T) -> Result<()> + Sync) -> Result<()> {
    use std::sync::atomic::{AtomicUsize, Ordering};
    let next = AtomicUsize::new(0);
    (0..rayon::current_num_threads()).into_par_iter().try_for_each(|_| {
        while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed)) {
            work(item).inspect_err(|_| next.store(items.len(), Ordering::Relaxed))?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn a_failing_area_is_marked_loses_no_other_and_alone_is_tried_again() {
        let scratch = tempfile::tempdir().unwrap();
        let store = Store::at(scratch.path());
        let areas = ["fine", "panics", "fails"].map(|name| Area {
            name: name.into(),
            window: None,
            outline: Vec::new(),
            drawn: true,
        });
        let tried = Mutex::new(Vec::new());
        let analyse = |area: &Area| {
            tried.lock().unwrap().push(area.name.clone());
            assert_ne!(area.name, "panics");
            if area.name == "fails" { Err(Error::failed("no luck")) } else { Ok(None) }
        };
        for _ in 0..2 {
            work(&areas, &[0, 1, 2], &store, &crate::Silent, analyse).unwrap();
        }
        let outcomes = [0, 1, 2].map(|area| store.verified(area).unwrap());
        assert!(
            matches!(&outcomes, [Outcome::TooFewSurveys, Outcome::Failed(_), Outcome::Failed(why)] if why == "no luck")
        );
        assert_eq!(tried.lock().unwrap().iter().filter(|name| *name == "fine").count(), 1);
        assert_eq!(
            Summary::of_shard(scratch.path(), (0, 1), outcomes.into_iter().map(Ok)).unwrap().failed_areas,
            2
        );
    }
}
