//! Joining the shards of a run.

use std::path::{Path, PathBuf};

use super::kept::{Job, Stores};
use super::result::Outcome;
use super::summary::Summary;
use super::write;
use crate::run::{ResultDir, Store};
use crate::{Error, Progress, Result};

/// Of the missing shards: a line's worth.
const MOST_NAMED: usize = 20;

/// Joins the folders that [`run`](super::run) wrote for each shard into the result of a single run.
///
/// # Errors
/// [`Error::Input`] if a shard is missing, doubled, damaged or of another run; [`Error::Io`] if the result cannot
/// be written.
pub fn merge(shards: &[PathBuf], out: &Path, progress: &dyn Progress) -> Result<Summary> {
    ResultDir::check(out, shards)?;
    let open = |folder: &PathBuf| {
        let finished = folder.extension().is_none_or(|extension| extension != "partial");
        let cure = "`shoalwatch analyse --shard I/N` writes one, and resumes one that was interrupted";
        let store = Store::of_shard(folder).filter(|_| finished);
        let store = store.ok_or_else(|| Error::in_file(folder, format!("is no finished shard; {cure}")))?;
        store.begun().map(|job: Job| (store, job.shard, job))
    };
    let first = shards.first().ok_or_else(|| Error::input("give the folders of all shards"))?;
    let (_, (_, count), job) = open(first)?;
    let fingerprint = job.fingerprint()?;
    let mut found = std::collections::BTreeMap::new();
    for folder in shards {
        let (store, (part, parts), other) = open(folder)?;
        if parts != count || other.fingerprint()? != fingerprint {
            let cure = "the surveys, the options or the number of shards differ; run it again with the same";
            return Err(Error::in_file(
                folder,
                format!("is of another run than {}: {cure}", first.display()),
            ));
        }
        if let Some((_, earlier)) = found.insert(part, (store, folder)) {
            return Err(Error::in_file(
                folder,
                format!("is shard {part}/{count}, and so is {}; give each shard once", earlier.display()),
            ));
        }
    }
    let missing: Vec<String> = (0..count)
        .filter(|part| !found.contains_key(part))
        .take(MOST_NAMED)
        .map(|part| format!("{part}/{count}"))
        .collect();
    if !missing.is_empty() {
        return Err(Error::input(format!(
            "missing shards: {}; run `shoalwatch analyse --shard` for each, and merge again",
            missing.join(", ")
        )));
    }
    let stores = Stores(found.into_values().map(|(store, _)| store).collect());
    let gathered = write::gather(&job, &stores, progress)?;
    if gathered.analysis.areas.iter().all(|area| matches!(area.outcome, Outcome::TooFewSurveys)) {
        return Err(Error::input("no area holds two surveys; `shoalwatch info` shows where each lies"));
    }
    let dir = ResultDir::create(out, shards)?;
    write::all(&job, &gathered, &stores, &dir, progress)?;
    dir.commit().map(|()| Summary::new(out, &gathered.analysis))
}
