//! The answer in a few lines.

use std::fmt;
use std::path::{Path, PathBuf};

use super::Model;
use super::report::findings;
use super::result::Forecast;
use crate::survey::Caveat;

/// What [`run`](super::run) found. It prints as a few sentences.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The result folder.
    pub folder: PathBuf,
    /// How many areas failed, and are left blank.
    pub failed_areas: usize,
    /// The root mean square error, in metres, with which the model predicted each next survey.
    pub hindcast_rmse: Option<f64>,
    /// The same for taking the last survey.
    pub last_survey_rmse: Option<f64>,
    /// Cubic metres above the limit: the 2.5 % point, the median and the 97.5 % point.
    pub volume: Option<[f64; 3]>,
    text: String,
}

impl Summary {
    pub(super) fn new(out: &Path, forecast: &Forecast) -> Self {
        let rmse = |model: Model| forecast.next_survey(model).map(|score| score.rmse());
        let report = format!("Report: {}", out.join("report.html").display());
        Self {
            folder: out.to_owned(),
            failed_areas: forecast.areas.iter().filter(|(_, outcome)| outcome.is_err()).count(),
            hindcast_rmse: rmse(forecast.model),
            last_survey_rmse: rmse(Model::Last),
            volume: forecast.exceedance.as_ref().map(|exceedance| exceedance.volume),
            text: Caveat::before(&forecast.assumptions, findings(forecast).into_iter().chain([report]))
                .join("\n"),
        }
    }

    pub(super) fn of_shard(out: &Path, text: String, failed_areas: usize) -> Self {
        Self {
            folder: out.to_owned(),
            failed_areas,
            hindcast_rmse: None,
            last_survey_rmse: None,
            volume: None,
            text,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
