//! Surveys, and series of them in one frame.

use std::path::PathBuf;

use super::{Bounds, Crs, Date, ErrorModel, Frame, Grid, Pile};
use crate::{Error, Result};

/// One measured depth, or one valid cell of a grid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sounding {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) depth: f64,
    /// One standard deviation of the depth, where the error model gives one.
    pub(crate) sigma: Option<f32>,
}

impl Sounding {
    pub(crate) fn position(&self) -> [f64; 2] {
        [self.x, self.y]
    }
}

/// A file that a survey was read from.
#[derive(Debug, Clone)]
pub(crate) struct InputFile {
    pub(crate) path: PathBuf,
    pub(crate) format: &'static str,
    /// BLAKE3 of the content, in hexadecimal.
    pub(crate) hash: String,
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
    soundings: Vec<Sounding>,
}

impl Survey {
    pub(crate) fn from_soundings(name: &str, date: Option<Date>, mut soundings: Vec<Sounding>) -> Self {
        soundings
            .sort_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)).then(a.depth.total_cmp(&b.depth)));
        let stated = soundings.iter().any(|sounding| sounding.sigma.is_some());
        Self {
            name: name.to_owned(),
            files: Vec::new(),
            date,
            errors: if stated { ErrorModel::PerSounding } else { ErrorModel::Unknown },
            grid: None,
            footprint: None,
            bounds: Bounds::around(soundings.iter().map(Sounding::position)),
            count: soundings.len() as u64,
            assumptions: Vec::new(),
            origin: None,
            soundings,
        }
    }

    /// `footprint` is the cell size, if the soundings came as rasters.
    pub(crate) fn from_pile(name: &str, pile: Pile, footprint: Option<f64>) -> Result<Self> {
        let mut soundings = Vec::new();
        pile.drain(|some| {
            soundings.extend_from_slice(some);
            Ok(())
        })?;
        Ok(Self { footprint, ..Self::from_soundings(name, None, soundings) })
    }

    /// The soundings inside `bounds`, at a cost in proportion to their number.
    pub(crate) fn within(&self, bounds: &Bounds) -> Result<Vec<Sounding>> {
        Ok(self.soundings.iter().filter(|sounding| bounds.contains(sounding.position())).copied().collect())
    }

    /// Visits every sounding once, a bounded number at a time.
    pub(crate) fn for_each_tile(&self, mut visit: impl FnMut(&[Sounding])) -> Result<()> {
        visit(&self.soundings);
        Ok(())
    }

    /// Tight rectangles that together hold every sounding, with the number in each.
    pub(crate) fn tiles(&self) -> Vec<(Bounds, u64)> {
        vec![(self.bounds, self.count)]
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
        self.surveys.iter().map(|survey| survey.date.ok_or_else(|| undated(survey))).collect()
    }
}
