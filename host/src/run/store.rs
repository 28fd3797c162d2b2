//! Finished areas on disk. Bounded memory, resuming, shards and merging all rest on these files.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::container::{Kind, Reader, Writer};
use super::output::ResultDir;
use super::work::{attempt, in_turn};
use crate::{Error, Progress, Result};

const FOLDER: &str = "work";
const JOB: Kind = Kind { magic: *b"shoaljob", version: 7, name: "shard" };
const AREA: Kind = Kind { magic: *b"shoalare", version: 7, name: "finished area" };

/// What an area found, or why it failed; `None` where fewer than two surveys meet.
pub(crate) type Outcome<T> = Result<Option<T>, String>;

/// The work of one shard, or of a whole run.
#[derive(Debug)]
pub(crate) struct Store(PathBuf);

impl Store {
    /// That of a finished shard.
    pub(super) fn of_shard(folder: &Path) -> Option<Self> {
        Some(Self(folder.join(FOLDER))).filter(|store| store.0.is_dir())
    }

    /// Keeps what an unfinished run with the same `key` left, and clears anything else.
    pub(crate) fn resume(
        dir: &ResultDir,
        key: &impl Serialize,
        job: &impl Serialize,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (store, key) = (Self(dir.path(FOLDER)), postcard::to_stdvec(key).map_err(Error::failed)?);
        match store.job::<Vec<u8>>(1) {
            Ok(earlier) if earlier == key => return Ok(store),
            Ok(_) => progress
                .note("the surveys or options have changed since the unfinished run, so it starts afresh"),
            Err(_) => {}
        }
        dir.clear()?;
        std::fs::create_dir_all(&store.0).map_err(Error::io(&store.0))?;
        let mut file = Writer::create(&store.0.join("job.bin"), JOB)?;
        file.record(&env!("CARGO_PKG_VERSION"))?;
        file.record(&key)?;
        file.record(job)?;
        file.finish().map(|()| store)
    }

    pub(super) fn key<T: DeserializeOwned>(&self) -> Result<T> {
        postcard::from_bytes(&self.job::<Vec<u8>>(1)?).map_err(Error::failed)
    }

    /// The job that it was begun with.
    pub(super) fn begun<T: DeserializeOwned>(&self) -> Result<T> {
        self.job(2)
    }

    fn job<T: DeserializeOwned>(&self, record: usize) -> Result<T> {
        let mut file = Reader::open(&self.0.join("job.bin"), JOB)?;
        let version: String = file.record(0)?;
        if version != env!("CARGO_PKG_VERSION") {
            let cure = "merge it with that version, or run the shard again";
            return Err(Error::in_file(&self.0, format!("was written by shoalwatch {version}; {cure}")));
        }
        file.verify().and_then(|()| file.record(record))
    }

    /// Computes and keeps each of `areas`, a number and a name, that no earlier run left whole. One that failed is
    /// tried again. An area gives what it found, and two larger parts that are read on their own.
    pub(crate) fn finish<T: Serialize, A: Serialize, B: Serialize>(
        &self,
        stage: &str,
        areas: &[(usize, &str)],
        progress: &dyn Progress,
        compute: impl Fn(usize) -> Result<Option<(T, A, B)>> + Sync,
    ) -> Result<()> {
        let to_do: Vec<_> = areas.par_iter().filter(|area| self.is_done(area.0) != Some(true)).collect();
        if let done @ 1.. = areas.len() - to_do.len() {
            progress.note(&format!("resuming: {done} of {} areas are already done", areas.len()));
        }
        progress.stage(stage, to_do.len() as u64);
        in_turn(&to_do, |&&(area, name)| {
            let outcome = attempt(|| compute(area))?
                .inspect_err(|why| progress.note(&format!("area {name} failed: {why}")));
            let (mut file, parts) =
                (Writer::create(&self.path(area), AREA)?, outcome.iter().flatten().next());
            file.record(&outcome.as_ref().map(|_| parts.map(|parts| &parts.0)))?;
            file.record(&parts.map(|parts| &parts.1))?;
            file.record(&parts.map(|parts| &parts.2))?;
            file.record(&outcome.is_ok())?;
            file.finish().inspect(|()| progress.advance(1))
        })
    }

    /// `None` if a kill or a full disk has left its file in pieces.
    fn is_done(&self, area: usize) -> Option<bool> {
        let mut file = Reader::open(&self.path(area), AREA).ok()?;
        file.verify().and_then(|()| file.record(3)).ok()
    }

    fn path(&self, area: usize) -> PathBuf {
        self.0.join(format!("{area}.bin"))
    }

    pub(crate) fn outcome<T: DeserializeOwned>(&self, area: usize) -> Result<Outcome<T>> {
        Reader::open(&self.path(area), AREA)?.record(0)
    }

    /// Part 1 or 2 of an area that found something.
    pub(crate) fn part<T: DeserializeOwned>(&self, area: usize, part: usize) -> Result<T> {
        let mut file = Reader::open(&self.path(area), AREA)?;
        file.record::<Option<T>>(part)?.ok_or_else(|| file.damaged())
    }

    pub(crate) fn remove(&self) -> Result<()> {
        std::fs::remove_dir_all(&self.0).map_err(Error::io(&self.0))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::Silent;

    fn trial(store: &Store, names: &[&str], tried: &Mutex<Vec<usize>>) -> Result<()> {
        store.finish("", &Vec::from_iter(names.iter().copied().enumerate()), &Silent, |area| {
            tried.lock().unwrap().push(area);
            match names[area] {
                "fine" => Ok(Some((7_u8, "maps", ()))),
                "empty" => Ok(None),
                "fails" => Err(Error::failed("no luck")),
                "full disk" => Err(Error::io("spill".as_ref())(std::io::ErrorKind::StorageFull.into())),
                _ => panic!("a bug"),
            }
        })
    }

    #[test]
    fn a_failing_area_is_marked_loses_no_other_and_alone_is_tried_again() {
        let folder = tempfile::tempdir().unwrap();
        let (store, tried) = (Store(folder.path().into()), Mutex::default());
        (0..2).for_each(|_| trial(&store, &["fine", "empty", "fails", "panics"], &tried).unwrap());
        let kept = [0, 1, 2, 3].map(|area| store.outcome::<u8>(area).unwrap());
        assert_eq!(kept[..3], [Ok(Some(7)), Ok(None), Err("no luck".into())]);
        assert!(kept[3].is_err() && store.part::<String>(0, 1).unwrap() == "maps");
        let mut tried = tried.into_inner().unwrap();
        tried.sort_unstable();
        assert_eq!(tried, [0, 1, 2, 2, 3, 3]);
    }

    #[test]
    fn a_full_disk_stops_the_job_and_marks_no_area() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store(folder.path().into());
        assert!(matches!(trial(&store, &["full disk"], &Mutex::default()), Err(Error::Io { .. })));
        assert!(!store.path(0).exists());
    }
}
