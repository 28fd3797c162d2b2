//! What the first pass leaves for the shards: the job, the soundings in tiles, and an index of which tile covers what.
//!
//! `index.bin` is a [container](super::container) of the version, the command, the job, the surveys' heads, and then
//! each survey's index. A shard reads only the indexes and the tiles that its areas touch, and no survey's own files.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::container::{Kind, Reader, Writer};
use super::output::ResultDir;
use crate::survey::{Bounds, Head, Shelf, Survey};
use crate::{Error, Progress, Result};

const INDEX: &str = "index.bin";
const SOUNDINGS: &str = "soundings.bin";
const KIND: Kind = Kind { magic: *b"shoalpre", version: 1, name: "first pass" };
/// The records before the indexes.
const HEADS: usize = 4;

#[derive(Debug)]
pub(crate) struct Prepared {
    folder: PathBuf,
    file: Reader,
    /// That prepared it, as `analyse`.
    pub(crate) command: String,
}

impl Prepared {
    pub(crate) fn write(
        dir: ResultDir,
        (command, job): (&str, &impl Serialize),
        surveys: &[Survey],
        progress: &dyn Progress,
    ) -> Result<()> {
        let (mut index, path) = (Writer::create(&dir.path(INDEX), KIND)?, dir.path(SOUNDINGS));
        index.record(&env!("CARGO_PKG_VERSION"))?;
        index.record(&command)?;
        index.record(job)?;
        index.record(&Vec::from_iter(surveys.iter().map(Survey::head)))?;
        progress.stage("Keeping the soundings", surveys.len() as u64);
        let (mut file, mut written) = (BufWriter::new(File::create(&path).map_err(Error::io(&path))?), 0);
        for survey in surveys {
            index.record(
                &survey.shelve(&mut written, |bytes| file.write_all(bytes).map_err(Error::io(&path)))?,
            )?;
            progress.advance(1);
        }
        file.flush().map_err(Error::io(&path))?;
        index.finish().and_then(|()| dir.commit())
    }

    pub(crate) fn open(folder: &Path) -> Result<Self> {
        if !folder.join(INDEX).is_file() {
            let cure = "`shoalwatch analyse --prepare` or `shoalwatch forecast --prepare` writes one";
            return Err(Error::in_file(folder, format!("is no finished first pass; {cure}")));
        }
        let mut file = Reader::open(&folder.join(INDEX), KIND)?;
        let version: String = file.record(0)?;
        if version != env!("CARGO_PKG_VERSION") {
            let cure = "run its shards with that version, or run --prepare again";
            return Err(Error::in_file(folder, format!("was written by shoalwatch {version}; {cure}")));
        }
        Ok(Self { folder: folder.to_owned(), command: file.record(1)?, file })
    }

    pub(crate) fn job<T: DeserializeOwned>(&mut self, command: &str) -> Result<T> {
        match self.command == command {
            true => self.file.record(2),
            false => Err(Error::in_file(
                &self.folder,
                format!("is a first pass of `{}`, and not of `{command}`", self.command),
            )),
        }
    }

    /// The whole series. Those that lie outside all the `wanted` places come without their soundings.
    pub(crate) fn surveys(mut self, wanted: &[Bounds]) -> Result<Vec<Survey>> {
        let (heads, shelf): (Vec<Head>, _) =
            (self.file.record(HEADS - 1)?, Shelf::open(&self.folder.join(SOUNDINGS))?);
        let survey = |(number, head): (usize, Head)| {
            let is_wanted = wanted.iter().any(|place| place.intersection(&head.bounds).is_some());
            let index = is_wanted.then(|| self.file.record(HEADS + number)).transpose()?;
            Ok(Survey::shelved(head, index.unwrap_or_default(), &shelf))
        };
        heads.into_iter().enumerate().map(survey).collect()
    }
}
