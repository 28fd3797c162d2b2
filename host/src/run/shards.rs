//! Dividing a run's areas among shards, and finding them again.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::output::ResultDir;
use super::prepared::Prepared;
use super::store::Store;
use crate::error::require;
use crate::{Error, Progress, Result};

/// Of the missing shards: a line's worth.
const MOST_NAMED: usize = 20;

/// One part of so many, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    part: usize,
    parts: usize,
}

impl Shard {
    /// The whole run, without any.
    pub(crate) fn new(asked: Option<(usize, usize)>) -> Result<Self> {
        let (part, parts) = asked.unwrap_or((0, 1));
        require(part < parts, "--shard must be I/N, with I from 0 to N - 1").map(|()| Self { part, parts })
    }

    /// Its own of so many `areas`. They lie together, so that few soundings are read by two shards.
    pub(crate) fn areas(self, areas: usize) -> Range<usize> {
        let first = |part: usize| (part as u128 * areas as u128 / self.parts as u128) as usize;
        first(self.part)..first(self.part + 1)
    }

    /// What it says when it is done with so many `areas`.
    pub(crate) fn summary(self, areas: usize, out: &Path) -> String {
        let (Self { part, parts }, word) = (self, if areas == 1 { "area" } else { "areas" });
        format!(
            "Shard {part}/{parts}: {areas} {word} in {}. Join all shards with `shoalwatch merge`.",
            out.display()
        )
    }
}

/// What a store's areas are of.
#[derive(Serialize, Deserialize)]
struct Key {
    command: String,
    /// Equal for runs that must give the same numbers, wherever their files lie.
    fingerprint: [u8; 32],
    shard: Shard,
}

/// The store of one shard, or those of all in order.
#[derive(Debug)]
pub(crate) struct Shards(Vec<Store>);

impl Shards {
    /// That of one shard of a `job`, with what an unfinished run of the same `essence` left.
    pub(crate) fn resume(
        dir: &ResultDir,
        (command, job): (&str, &impl Serialize),
        (essence, shard): (&impl Serialize, Shard),
        progress: &dyn Progress,
    ) -> Result<Self> {
        let fingerprint = blake3::hash(&postcard::to_stdvec(essence).map_err(Error::failed)?).into();
        Ok(Self(vec![Store::resume(
            dir,
            &Key { command: command.into(), fingerprint, shard },
            job,
            progress,
        )?]))
    }

    /// All of one run of a `command`, from their `folders` in any order, with its job.
    pub(crate) fn open<T: DeserializeOwned>(command: &str, folders: &[PathBuf]) -> Result<(Self, T)> {
        let first = folders.first().ok_or_else(|| Error::input("give the folders of all shards"))?;
        let (store, Key { command: own, fingerprint, shard: Shard { parts: count, .. } }) = finished(first)?;
        if own != command {
            return Err(Error::in_file(first, format!("is a shard of `{own}`, and not of `{command}`")));
        }
        let (job, mut found) = (store.begun()?, BTreeMap::new());
        for folder in folders {
            let (store, Key { fingerprint: other, shard: Shard { part, parts }, .. }) = finished(folder)?;
            if parts != count || other != fingerprint {
                let cure =
                    "the surveys, the options or the number of shards differ; run it again with the same";
                return Err(Error::in_file(
                    folder,
                    format!("is of another run than {}: {cure}", first.display()),
                ));
            }
            if let Some((_, earlier)) = found.insert(part, (store, folder)) {
                let why =
                    format!("is shard {part}/{count}, and so is {}; give each shard once", earlier.display());
                return Err(Error::in_file(folder, why));
            }
        }
        let missing = (0..count).filter(|part| !found.contains_key(part)).take(MOST_NAMED);
        let missing = Vec::from_iter(missing.map(|part| format!("{part}/{count}"))).join(", ");
        require(missing.is_empty(), &format!("missing shards: {missing}; run each, and merge again"))?;
        Ok((Self(found.into_values().map(|(store, _)| store).collect()), job))
    }

    /// That of the shard in hand.
    pub(crate) fn own(&self) -> &Store {
        &self.0[0]
    }

    /// That which holds an `area` of so many.
    pub(crate) fn of(&self, area: usize, areas: usize) -> &Store {
        &self.0[((area + 1) * self.0.len() - 1) / areas]
    }
}

fn finished(folder: &Path) -> Result<(Store, Key)> {
    let is_finished = folder.extension().is_none_or(|extension| extension != "partial");
    let cure = "`shoalwatch shard` or `--shard I/N` writes one, and resumes one that was interrupted";
    let store = Store::of_shard(folder).filter(|_| is_finished);
    let store = store.ok_or_else(|| Error::in_file(folder, format!("is no finished shard; {cure}")))?;
    store.key().map(|key| (store, key))
}

/// The command that wrote a first pass or a shard, if `folder` is one.
pub(crate) fn command_of(folder: &Path) -> Option<String> {
    Prepared::open(folder).map(|it| it.command).or_else(|_| finished(folder).map(|it| it.1.command)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_area_is_found_in_the_shard_that_has_it() {
        for (areas, parts) in [(1, 1), (8, 3), (3, 8), (100, 7)] {
            let folders = Vec::from_iter((0..parts).map(|_| tempfile::tempdir().unwrap()));
            let store = |folder: &tempfile::TempDir| {
                std::fs::create_dir(folder.path().join("work")).unwrap();
                Store::of_shard(folder.path()).unwrap()
            };
            let shards = Shards(folders.iter().map(store).collect());
            let all =
                (0..parts).flat_map(|part| Shard { part, parts }.areas(areas).map(move |area| (part, area)));
            assert!(all.clone().map(|it| it.1).eq(0..areas));
            assert!(
                all.into_iter().all(|(part, area)| std::ptr::eq(shards.of(area, areas), &shards.0[part]))
            );
        }
    }
}
