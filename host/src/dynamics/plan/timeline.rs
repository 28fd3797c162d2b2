//! The dates that the user gives, against those of the surveys.

use crate::survey::Date;
use crate::{Error, Result};

/// Years: from intervals of 18 days on, the time of day means nothing.
const WHOLE_DAYS: f64 = 0.05;

/// Dorst (2009), eq. 6.2.
pub(super) fn prediction_date(dates: &[Date], asked: Option<Date>) -> Result<Date> {
    let last = dates[dates.len() - 1];
    let interval = last.years_since(dates[0]) / (dates.len() - 1) as f64;
    match asked {
        Some(date) if date < last.day() => Err(Error::input(format!(
            "--predict {date} lies before the last survey, of {last}; give a later date, or leave out the later surveys"
        ))),
        Some(date) => Ok(date.max(last)),
        None if interval > WHOLE_DAYS => Ok(last.plus_years(interval).day()),
        None => Ok(last.plus_years(interval)),
    }
}

/// The moment to forecast. A bare date means the `last` survey's time of day, if it is of that day.
pub(crate) fn forecast_moment(asked: Date, last: Date) -> Result<Date> {
    if asked < last && asked != last.day() {
        return Err(Error::input(format!(
            "--date {asked} lies before the last survey, of {last}; give a later date, or leave out the later surveys"
        )));
    }
    Ok(asked.max(last))
}

/// For each survey, whether one of `dredgings` lies between it and the one before.
pub(super) fn dredged(dates: &[Date], dredgings: &[Date]) -> Result<Vec<bool>> {
    let mut dredged = vec![false; dates.len()];
    for dredging in dredgings {
        match dates.iter().position(|date| date >= dredging) {
            Some(after) if after > 0 => dredged[after] = true,
            _ => {
                return Err(Error::input(format!(
                    "--dredged {dredging} needs a survey before it and one after it, and the surveys run from {} to {}",
                    dates[0],
                    dates[dates.len() - 1]
                )));
            }
        }
    }
    Ok(dredged)
}
