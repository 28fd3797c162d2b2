//! The file of what an analysis learnt of the bed: enough to predict it, and to test a new survey against it.
//!
//! `baseline.bin` is a [container](super::container) of a [`Header`] and then one `AreaModel` for each of its areas.
//! Users keep these files, so a change to either, or to any type in them, needs a new version and a reader for the old one.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::container::{Kind, Reader, Writer};
use crate::Result;
use crate::format::is_result;
use crate::survey::{Correlated, Date, Frame, Grid, WATER_LEVEL_SIGMA};

/// Its name in a result folder.
pub(crate) const FILE: &str = "baseline.bin";

const KIND: Kind = Kind { magic: *b"shoalbas", version: 4, name: "baseline" };
/// Each version only added lists and options at the ends of the records, and postcard writes an empty one as a zero.
/// What a record does not need of these is left unread.
const ABSENT: [u8; 3] = [0; 3];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) frame: Frame,
    /// The lattice that every area's window is part of.
    pub(crate) grid: Grid,
    /// Of the surveys, oldest first. The times in reduced histories are years since an area's first.
    pub(crate) dates: Vec<Date>,
    /// The variance of a survey's offset.
    pub(crate) offset_variance: f64,
    /// Each area's name and window, in the order of the records.
    pub(crate) areas: Vec<(String, Grid)>,
    /// For each survey, whether the bed is known to have been worked since the one before. Since version 3.
    pub(crate) dredged: Vec<bool>,
    /// Since version 3.
    pub(crate) errors: Correlated,
}

impl Header {
    /// With no surveys and no areas yet.
    pub(crate) fn bare(frame: Frame, grid: Grid) -> Self {
        let (dates, areas, dredged, errors) = Default::default();
        Self { frame, grid, dates, offset_variance: WATER_LEVEL_SIGMA.powi(2), areas, dredged, errors }
    }
}

/// Whether a file or folder is meant as a baseline, whole or not.
pub(crate) fn is_meant(path: &Path) -> bool {
    let mut magic = [0; 8];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut magic));
    read.is_ok() && magic == KIND.magic || path.ends_with(FILE) || path.join(FILE).exists() || is_result(path)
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
        let header: Header = file.record_before(0, &ABSENT)?;
        if file.records() != header.areas.len() + 1 {
            return Err(file.damaged());
        }
        file.verify()?;
        Ok(Self { header, file })
    }

    pub(crate) fn area<T: DeserializeOwned>(&mut self, index: usize) -> Result<T> {
        self.file.record_before(index + 1, &ABSENT)
    }
}
