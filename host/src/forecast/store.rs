//! Finished areas, kept on disk until all are done: memory stays bounded, and a run can resume.

use std::fs;
use std::path::PathBuf;

use super::area::Sheets;
use super::result::AreaResult;
use crate::container::{Kind, Reader, Writer};
use crate::output::ResultDir;
use crate::{Error, Result};

const KIND: Kind = Kind { magic: *b"shoalfor", version: 1, name: "unfinished forecast" };

pub(super) struct Store {
    folder: PathBuf,
}

impl Store {
    /// Keeps what an earlier run with the same `fingerprint` left, and clears anything else.
    pub(super) fn open(dir: &ResultDir, fingerprint: &str) -> Result<Self> {
        let folder = dir.path(&format!("work-{}", &blake3::hash(fingerprint.as_bytes()).to_hex()[..16]));
        if !folder.is_dir() {
            dir.clear()?;
            fs::create_dir(&folder).map_err(Error::io(&folder))?;
        }
        Ok(Self { folder })
    }

    fn path(&self, area: usize) -> PathBuf {
        self.folder.join(format!("{area}.bin"))
    }

    /// `None` is an area in which no two surveys meet.
    pub(super) fn keep(&self, area: usize, done: Option<(AreaResult, Sheets)>) -> Result<()> {
        let (mut file, (result, sheets)) = (Writer::create(&self.path(area), KIND)?, done.unzip());
        file.record(&result)?;
        file.record(&sheets)?;
        file.finish()
    }

    pub(super) fn has(&self, area: usize) -> bool {
        Reader::open(&self.path(area), KIND)
            .is_ok_and(|mut file| file.records() == 2 && file.verify().is_ok())
    }

    pub(super) fn result(&self, area: usize) -> Result<Option<AreaResult>> {
        Reader::open(&self.path(area), KIND)?.record(0)
    }

    pub(super) fn sheets(&self, area: usize) -> Result<Option<Sheets>> {
        Reader::open(&self.path(area), KIND)?.record(1)
    }

    pub(super) fn remove(self) -> Result<()> {
        fs::remove_dir_all(&self.folder).map_err(Error::io(&self.folder))
    }
}
