//! What an analysis found, as the result files and the report read it.
//!
//! Positions are working metres. A change is shoaling: positive means shallower.

use serde::{Deserialize, Serialize};

use super::clearance::Clearance;
use crate::dynamics::change::{Finding, LineRow, Migration, Patch};
use crate::dynamics::indicators::Indicators;
use crate::page::Pace;
use crate::stats::Estimate;
use crate::survey::{Azimuth, Date, Frame, Order, Raster};

/// A whole run.
#[derive(Debug, Clone)]
pub(crate) struct Analysis {
    pub(crate) frame: Frame,
    /// `shape` or `dorst`.
    pub(crate) method: String,
    pub(crate) order: Order,
    pub(crate) cell: f64,
    pub(crate) predicted_for: Date,
    /// Oldest first.
    pub(crate) surveys: Vec<SurveyRow>,
    pub(crate) areas: Vec<AreaRow>,
    /// The largest shoaling first.
    pub(crate) patches: Vec<Patch>,
    pub(crate) maps: Maps,
    pub(crate) regressions: Vec<Regression>,
    pub(crate) assumptions: Vec<String>,
}

impl Analysis {
    pub(crate) fn dates(&self) -> Vec<Date> {
        self.surveys.iter().map(|survey| survey.date).collect()
    }

    /// Whether its rates are told by the year, the day or the hour.
    pub(crate) fn pace(&self) -> Pace {
        self.surveys
            .first()
            .zip(self.surveys.last())
            .map_or(Pace::Year, |(first, last)| Pace::between(first.date, last.date))
    }

    pub(crate) fn analysed(&self) -> impl Iterator<Item = (&AreaRow, &AreaResult)> + Clone {
        self.areas.iter().filter_map(|row| match &row.outcome {
            Outcome::Analysed(area) => Some((row, area.as_ref())),
            _ => None,
        })
    }
}

/// The quality of one survey.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SurveyRow {
    pub(crate) name: String,
    pub(crate) date: Date,
    pub(crate) soundings: u64,
    /// `full`, `tracks` or `single track`.
    pub(crate) sampling: String,
    /// How much shallower it reads than the series leads one to expect.
    pub(crate) offset: Option<Estimate>,
    /// How far it lies from the others, `[east, north]`.
    pub(crate) shift: Option<[f64; 2]>,
    /// The scatter of its nodes about the other surveys, at 95 %.
    pub(crate) noise_u95: Option<f64>,
    /// The share of all analysed nodes that it measured, 0 to 1.
    pub(crate) coverage: f64,
    /// Why it is a bad survey, as a sentence.
    pub(crate) warning: Option<String>,
}

/// One area, analysed or not.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct AreaRow {
    /// May be the user's own text.
    pub(crate) name: String,
    /// Polygons, each an outer ring and its holes, closed.
    pub(crate) outline: Vec<Vec<Vec<[f64; 2]>>>,
    pub(crate) centre: [f64; 2],
    pub(crate) outcome: Outcome,
}

impl AreaRow {
    pub(crate) fn result_mut(&mut self) -> Option<&mut AreaResult> {
        match &mut self.outcome {
            Outcome::Analysed(area) => Some(area),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Outcome {
    Analysed(Box<AreaResult>),
    /// Fewer than two surveys cover it.
    TooFewSurveys,
    /// With the reason.
    Failed(String),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct AreaResult {
    /// How many were tested in it.
    pub(crate) surveys: usize,
    /// The numbers in the series of those that cover it.
    pub(crate) seen: Vec<usize>,
    /// The mean depth at the last survey.
    pub(crate) depth: f64,
    /// Across the crests: the direction of the grid lines.
    pub(crate) azimuth: Azimuth,
    pub(crate) wavelength: Option<f64>,
    /// The accepted trend of the area's mean level, a year.
    pub(crate) shoaling: Option<f64>,
    /// Also where no trend was accepted.
    pub(crate) shoaling_u95: Option<f64>,
    pub(crate) migration: Migration,
    pub(crate) indicators: Indicators,
    /// Of the bed about a sine on each line, beyond the errors (Dorst 2009, chapter 6), in square metres.
    pub(crate) morphological_variance: Option<f64>,
    /// Dorst (2009), eq. 4.7, in metres a year.
    pub(crate) migration_predictor: Option<f64>,
    /// Whether a sine describes the sand waves within the measurement error.
    pub(crate) regular: Option<bool>,
    pub(crate) lines: Vec<LineRow>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) profile: Option<Profile>,
    /// The shallowest place, then the one that shoals fastest, if any does.
    pub(crate) spots: Vec<Spot>,
    /// Sentences for the user.
    pub(crate) notes: Vec<String>,
    /// `None` without a design depth.
    pub(crate) clearance: Option<Clearance>,
    /// 1: survey first. This and the rest are known only when all areas are done.
    pub(crate) rank: usize,
    /// The rising patch that counts most for that, by its place in the list.
    pub(crate) lead_patch: Option<usize>,
    pub(crate) restless: Option<Restless>,
}

impl AreaResult {
    /// Drops what is large, and that only its own rows of the tables and its own part of the report need.
    pub(crate) fn drop_detail(&mut self) {
        (self.lines, self.findings, self.profile, self.spots) = Default::default();
    }

    pub(crate) fn take_detail(&mut self, whole: Self) {
        (self.lines, self.findings, self.profile, self.spots) =
            (whole.lines, whole.findings, whole.profile, whole.spots);
    }
}

/// Bed that changes without a rule.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Restless {
    /// From one survey to the next, as a root mean square.
    pub(crate) size: f64,
    pub(crate) area: f64,
}

/// A line through the area as each survey saw it, at most 400 points.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub(crate) start: [f64; 2],
    /// Between points, along the area's azimuth.
    pub(crate) step: f64,
    /// For each of the area's surveys; NaN where it has no depth.
    pub(crate) depths: Vec<Vec<f32>>,
}

/// Depth against time at one node.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Spot {
    pub(crate) kind: SpotKind,
    pub(crate) position: [f64; 2],
    pub(crate) measured: Vec<(Date, Estimate)>,
    /// From the last survey to the date of the prediction.
    pub(crate) predicted: Vec<(Date, Estimate)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SpotKind {
    Shallowest,
    FastestShoaling,
}

/// The node results on one grid of at most about a million cells. Where nodes are merged, the worst case is kept.
#[derive(Debug, Clone)]
pub(crate) struct Maps {
    /// At the last survey of each node.
    pub(crate) depth: Raster,
    /// 0 where no trend was accepted, NaN where change is unknown.
    pub(crate) rate: Raster,
    pub(crate) rate_u95: Raster,
    /// The largest step or outlier, NaN where there is none.
    pub(crate) event: Raster,
    pub(crate) event_year: Raster,
    pub(crate) shallowest_likely: Raster,
    /// The smallest change that one more survey would show at a node.
    pub(crate) detectable: Raster,
    /// Of the sand waves, in metres a year to the east and to the north.
    pub(crate) velocity: [Raster; 2],
}

/// Migration speed against a property of the areas (Dorst 2009, eqs. 4.5 and 4.8).
#[derive(Debug, Clone)]
pub(crate) struct Regression {
    /// `depth_m` or `predictor_m_per_yr`.
    pub(crate) against: &'static str,
    pub(crate) slope: Estimate,
    pub(crate) intercept: Estimate,
    pub(crate) correlation: f64,
    /// The property and the speed of each migrating area.
    pub(crate) points: Vec<[f64; 2]>,
}
