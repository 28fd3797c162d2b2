//! The file of what an analysis learnt of the bed: enough to predict it, and to test a new survey against it.
//!
//! `baseline.bin` is a [container](super::container) of a [`Header`] and then one `AreaModel` for each of its areas.
//! Users keep these files, so a change to either, or to any type in them, needs a new version and a reader for the old one.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::container::{Kind, Reader, Writer};
use crate::Result;
use crate::survey::{Date, Frame, Grid};

/// Its name in a result folder.
pub(crate) const FILE: &str = "baseline.bin";

const KIND: Kind = Kind { magic: *b"shoalbas", version: 2, name: "baseline" };

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) frame: Frame,
    /// The lattice that every area's window is part of.
    pub(crate) grid: Grid,
    /// Of the surveys, oldest first. The times in reduced histories are years since the first.
    pub(crate) dates: Vec<Date>,
    /// The variance of a survey's offset.
    pub(crate) offset_variance: f64,
    /// Each area's name and window, in the order of the records.
    pub(crate) areas: Vec<(String, Grid)>,
}

pub(crate) fn write(
    path: &Path,
    header: &Header,
    areas: impl Iterator<Item = Result<impl Serialize>>,
) -> Result<()> {
    let mut file = Writer::create(path, KIND)?;
    file.record(header)?;
    for area in areas {
        file.record(&area?)?;
    }
    file.finish()
}

/// An open baseline, whose areas are read when they are needed.
#[derive(Debug)]
pub(crate) struct Baseline {
    pub(crate) header: Header,
    file: Reader,
}

impl Baseline {
    /// Checks the whole file, so that damage shows in port and not under way.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let mut file = Reader::open_since(path, KIND, 1)?;
        let header: Header = file.record(0)?;
        if file.records() != header.areas.len() + 1 {
            return Err(file.damaged());
        }
        file.verify()?;
        Ok(Self { header, file })
    }

    pub(crate) fn area<T: DeserializeOwned>(&mut self, index: usize) -> Result<T> {
        // Version 1 ends before the last field, which is optional: postcard writes its absence as a zero.
        self.file.record_before(index + 1, if self.file.version == 1 { &[0] } else { &[] })
    }
}
