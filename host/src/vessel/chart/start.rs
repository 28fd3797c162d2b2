//! Starts a chart from an analysis, one survey, or nothing.

use std::path::PathBuf;

use super::{Chart, Source};
use crate::dynamics::plan::Lone;
use crate::format::{listed, read_series};
use crate::run::{Baseline, Header, baseline};
use crate::survey::{Bounds, Frame, Grid, Series};
use crate::vessel::Options;
use crate::{Date, Error, Input, Progress, Result};

/// In years, for a survey without a date: offices resurvey their fairways at least this often.
const UNDATED_AGE: f64 = 5.0;
/// In metres. Without a baseline the cells hold nothing, so any will do.
const BARE_CELL: f64 = 10.0;

impl Chart {
    /// With the files that it is read from; `None` if `input` names none, and the limits are all that is checked.
    pub(in crate::vessel) fn open(
        input: &Input,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Option<(Self, Vec<PathBuf>)>> {
        let unread = |crs: Option<String>| {
            let plain = Input { crs, ..Input::new(&input.surveys) };
            (*input == plain).then_some(()).ok_or_else(|| {
                Error::input("the flags for reading surveys are for a survey as the baseline, and not for --input or a result; leave them out")
            })
        };
        match &input.surveys[..] {
            [] if options.limit.is_none() && options.design.is_none() => Err(Error::input(
                "there is nothing to hold the soundings against; name a result of analyse or one survey, or give --limit or --design",
            )),
            [] => unread(input.crs.clone()).map(|()| None),
            [result] if baseline::is_meant(result) => {
                unread(None)?;
                let file = if result.is_file() { result.clone() } else { result.join(baseline::FILE) };
                let baseline = Box::new(Baseline::open(&file)?);
                Ok(Some((Self::new(baseline.header.clone(), Source::Analysis(baseline)), vec![file])))
            }
            _ => match read_series(input, progress) {
                Err(Error::Input(why)) if input.surveys.iter().all(|path| !path.is_file()) => {
                    Err(Error::input(format!(
                        "{why} (a baseline is one survey, or a result of `shoalwatch analyse`)"
                    )))
                }
                series => Self::of_survey(series?, progress).map(Some),
            },
        }
    }

    fn of_survey(series: Series, progress: &dyn Progress) -> Result<(Self, Vec<PathBuf>)> {
        let Series { frame, surveys, paths, .. } = series;
        let [survey] = <[_; 1]>::try_from(surveys).map_err(|surveys: Vec<_>| {
            let names = Vec::from_iter(surveys.into_iter().map(|survey| survey.name));
            Error::input(format!(
                "the baseline is {} surveys ({}); name one, or give them to `shoalwatch analyse` and watch its result",
                names.len(),
                listed(&names, 4)
            ))
        })?;
        let lone = Box::new(Lone::new(survey)?);
        progress.note(&format!(
            "{} is one survey, on cells of {} m: it cannot tell what change to expect, so its margins are wide, and every sure rise over it is an alarm",
            lone.survey.name,
            (lone.grid.cell * 100.0).round() / 100.0
        ));
        if lone.survey.date.is_none() {
            progress.note(&format!("warning: it has no date, so the margins take it to be {UNDATED_AGE} years old; give FILE@DATE"));
        }
        let header = Header {
            dates: lone.survey.date.into_iter().collect(),
            areas: lone.areas.iter().filter_map(|area| Some((area.name.clone(), area.window?))).collect(),
            ..Header::bare(frame, lone.grid)
        };
        Ok((Self::new(header, Source::Survey(lone)), paths))
    }

    /// Of no bed at all, around a position.
    pub(in crate::vessel) fn bare(frame: Frame, place: [f64; 2]) -> Self {
        let grid = Grid::covering(&Bounds::around([place]).grown(BARE_CELL), BARE_CELL);
        Self::new(Header::bare(frame, grid), Source::Nothing)
    }

    pub(in crate::vessel) fn is_bare(&self) -> bool {
        matches!(self.source, Source::Nothing)
    }

    /// Settles the day that the bed is predicted for, before any area or tile is asked for.
    pub(in crate::vessel) fn begin(&mut self, date: Date) {
        self.date = date;
        if self.header.dates.is_empty() && !self.is_bare() {
            self.header.dates.push(date.plus_years(-UNDATED_AGE));
        }
    }
}
