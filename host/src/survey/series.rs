//! Surveys, and series of them in one frame.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::geometry::Sounding;
use super::shelf::Shelf;
use super::tiles::{Listing, Tiles};
use super::{Bounds, Crs, Date, ErrorModel, Frame, Grid, Pile, Spill};
use crate::{Error, Result};

/// A file that a survey was read from.
#[derive(Debug, Clone)]
pub(crate) struct InputFile {
    pub(crate) path: PathBuf,
    pub(crate) format: &'static str,
    /// BLAKE3 of the content, in hexadecimal.
    pub(crate) hash: String,
}

/// What depths count from; the later, the less is known of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Below {
    Datum,
    WaterLine,
    Transducer,
    Keel,
}

impl fmt::Display for Below {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Datum => "datum",
            Self::WaterLine => "water line",
            Self::Transducer => "transducer",
            Self::Keel => "keel",
        })
    }
}

/// The soundings of one moment. They come back in an order that does not depend on that of files or rows.
#[derive(Debug)]
pub(crate) struct Survey {
    pub(crate) name: String,
    pub(crate) files: Vec<InputFile>,
    pub(crate) date: Option<Date>,
    pub(crate) errors: ErrorModel,
    /// The cells, if the survey is one raster whose cells are square and north-up in the working frame.
    pub(crate) grid: Option<Grid>,
    /// The side of the cell that each sounding is the average of, if the survey came as rasters.
    pub(crate) footprint: Option<f64>,
    /// Around the soundings' positions.
    pub(crate) bounds: Bounds,
    pub(crate) count: u64,
    pub(crate) assumptions: Vec<String>,
    /// The CRS of the first file, and its extent there.
    pub(crate) origin: Option<(Crs, Bounds)>,
    /// The datum, but for a recording that lacks its water level or its draught.
    pub(crate) below: Below,
    /// Whether an office has cleaned it, so that a lone shallow node is a wreck's designated sounding and no spike.
    pub(crate) is_published: bool,
    tiles: Tiles,
}

/// What the work on an area needs of a survey, besides its soundings.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Head {
    name: String,
    date: Option<Date>,
    errors: ErrorModel,
    grid: Option<Grid>,
    footprint: Option<f64>,
    pub(crate) bounds: Bounds,
    count: u64,
    is_published: bool,
}

impl Survey {
    /// A survey that stays in memory.
    pub(crate) fn from_soundings(name: &str, date: Option<Date>, soundings: Vec<Sounding>) -> Self {
        let stated = soundings.iter().any(|sounding| sounding.sigma.is_some());
        let errors = if stated { ErrorModel::PerSounding } else { ErrorModel::Unknown };
        let mut pile = Pile::new(&Arc::new(Spill::keeping(usize::MAX / 2)));
        let piled = soundings.into_iter().try_for_each(|sounding| pile.push(sounding));
        let survey = piled.and_then(|()| Self::from_pile(name, pile, None)).expect("only a disk can fail");
        Self { date, errors, ..survey }
    }

    /// `footprint` is the cell size, if the soundings came as rasters.
    pub(crate) fn from_pile(name: &str, pile: Pile, footprint: Option<f64>) -> Result<Self> {
        Ok(Self {
            name: name.to_owned(),
            files: Vec::new(),
            date: None,
            errors: ErrorModel::Unknown,
            grid: None,
            footprint,
            bounds: pile.bounds,
            count: pile.len(),
            assumptions: Vec::new(),
            origin: None,
            below: Below::Datum,
            is_published: false,
            tiles: Tiles::new(pile, footprint)?,
        })
    }

    pub(crate) fn head(&self) -> Head {
        let Self { date, grid, footprint, bounds, count, is_published, .. } = *self;
        Head {
            name: self.name.clone(),
            date,
            errors: self.errors.clone(),
            grid,
            footprint,
            bounds,
            count,
            is_published,
        }
    }

    /// Gives its soundings to `write`, for a [`Shelf`] of which so many bytes are `written`.
    pub(crate) fn shelve(
        &self,
        written: &mut u64,
        write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Listing> {
        self.tiles.shelve(written, write)
    }

    pub(crate) fn shelved(head: Head, listing: Listing, shelf: &Arc<Shelf>) -> Self {
        let Head { name, date, errors, grid, footprint, bounds, count, is_published } = head;
        let ((files, assumptions, origin), tiles) = (Default::default(), Tiles::shelved(listing, shelf));
        Self {
            name,
            files,
            date,
            errors,
            grid,
            footprint,
            bounds,
            count,
            assumptions,
            origin,
            below: Below::Datum,
            is_published,
            tiles,
        }
    }

    /// The soundings inside `bounds`, at a cost in proportion to their number.
    pub(crate) fn within(&self, bounds: &Bounds) -> Result<Vec<Sounding>> {
        self.tiles.within(bounds)
    }

    /// Whether any of its [tiles](Self::tiles) reaches into `bounds`.
    pub(crate) fn touches(&self, bounds: &Bounds) -> bool {
        self.bounds.intersection(bounds).is_some() && !self.tiles.touched(bounds).is_empty()
    }

    /// A hash of the soundings as they were read, which a flag or a side file can change while the files stay the same.
    pub(crate) fn fingerprint(&self) -> Result<blake3::Hash> {
        let (mut hasher, mut numbers) = (blake3::Hasher::new(), Vec::new());
        self.for_each_tile(|soundings| {
            numbers.clear();
            numbers.extend(soundings.iter().map(|&Sounding { x, y, depth, sigma }| {
                [
                    x.to_le_bytes(),
                    y.to_le_bytes(),
                    depth.to_le_bytes(),
                    sigma.map_or(-1.0, f64::from).to_le_bytes(),
                ]
            }));
            hasher.update(numbers.as_flattened().as_flattened());
        })?;
        Ok(hasher.finalize())
    }

    /// Visits every sounding once, some neighbouring tiles at a time.
    pub(crate) fn for_each_tile(&self, visit: impl FnMut(&[Sounding])) -> Result<()> {
        self.tiles.visit(visit)
    }

    /// Tight rectangles that together hold every sounding, with the number in each: at most 2,048 soundings, and
    /// at most 256 m or 16 cells across.
    pub(crate) fn tiles(&self) -> Vec<(Bounds, u64)> {
        self.tiles.list()
    }
}

/// Surveys in one frame, oldest first, undated ones last.
#[derive(Debug)]
pub(crate) struct Series {
    pub(crate) frame: Frame,
    pub(crate) surveys: Vec<Survey>,
    /// What concerns the series as a whole; each survey has its own too.
    pub(crate) assumptions: Vec<String>,
    /// Every file that was read, project and side files included: `--out` must spare them.
    pub(crate) paths: Vec<PathBuf>,
}

/// An assumption that every figure of a result rests on, so that it stands in the result's first lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Caveat {
    Metres,
    Positions,
}

impl Caveat {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Metres => {
                "Metres are assumed for positions and depths, as neither a CRS nor a unit is stated; if that is wrong, give --crs and --units."
            }
            Self::Positions => {
                "Metres are assumed for positions, although the depths are in feet, as no CRS is stated; if that is wrong, give --crs."
            }
        }
    }

    pub(crate) fn among(assumptions: &[String]) -> Option<&'static str> {
        [Self::Metres, Self::Positions]
            .map(Self::text)
            .into_iter()
            .find(|text| assumptions.iter().any(|own| own == text))
    }

    /// The lines of a summary, after the caveat if there is one.
    pub(crate) fn before(assumptions: &[String], lines: impl IntoIterator<Item = String>) -> Vec<String> {
        Self::among(assumptions).map(str::to_owned).into_iter().chain(lines).collect()
    }
}

impl Series {
    /// The date of each survey, for work over time.
    pub(crate) fn dates(&self) -> Result<Vec<Date>> {
        let undated = |survey: &Survey| {
            let file =
                survey.files.first().map_or(survey.name.clone(), |file| file.path.display().to_string());
            Error::input(format!(
                "{file}: no date in the file or its name; give it as {file}@2019-05-14, or in a project file"
            ))
        };
        if let Some([one, other]) =
            self.surveys.array_windows().find(|[a, b]| a.date.is_some() && a.date == b.date)
        {
            return Err(Error::input(format!(
                "{} and {} cover the same ground, and their names give no day to tell them apart; date each as FILE@2019-05-14, with the same date if they are one survey",
                one.name, other.name
            )));
        }
        self.surveys.iter().map(|survey| survey.date.ok_or_else(|| undated(survey))).collect()
    }
}
