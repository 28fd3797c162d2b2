//! Accepted hypotheses as the results list them. A change is shoaling: positive means shallower.

use serde::{Deserialize, Serialize};
use shoalwatch_core::deformation as core;
use shoalwatch_core::deformation::{Change, Model, parameter};

use crate::dynamics::plan::Site;
use crate::stats::Estimate;
use crate::survey::{Azimuth, Date, Z95};

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub(crate) enum Migration {
    /// There are no sand waves to follow.
    #[default]
    NoPattern,
    /// The pattern cannot be followed from one survey to the next.
    Lost,
    /// No trend was accepted; with the 95 % uncertainty of the speed.
    Still { u95: f64 },
    /// In metres a year.
    Moving { speed: Estimate, towards: Azimuth },
    /// They do not move as one. Across the crests: the mean speed, whose interval spans the `range` of the nodes'.
    Uneven { speed: Estimate, towards: Azimuth, range: [f64; 2] },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LineRow {
    pub(crate) line: usize,
    pub(crate) centre: [f64; 2],
    pub(crate) nodes: usize,
    pub(crate) wavelength: Option<f64>,
    pub(crate) amplitude: Option<f64>,
}

/// One parameter of an accepted hypothesis.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Finding {
    /// `None` for the whole area.
    pub(crate) line: Option<usize>,
    pub(crate) kind: Kind,
    pub(crate) parameter: Parameter,
    /// The outlying survey, the first after a step, or for a trend the first survey after the step that it follows.
    pub(crate) date: Option<Date>,
    /// A year, for a trend.
    pub(crate) estimate: Estimate,
    pub(crate) quotient: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Kind {
    Trend,
    Outlier,
    Step,
}

impl Kind {
    pub(crate) fn of(change: Change) -> Self {
        match change {
            Change::Outlier(_) => Self::Outlier,
            Change::Step(_) => Self::Step,
            _ => Self::Trend,
        }
    }

    /// As the result files have it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Trend => "trend",
            Self::Outlier => "outlier",
            Self::Step => "step",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Parameter {
    /// Metres of shoaling.
    Level,
    /// Shoaling per metre along the area's azimuth.
    Slope,
    /// Shoaling per metre along the crests, to the left of the azimuth.
    SlopeAlong,
    /// Relative to the first survey's.
    Amplitude,
    /// Metres along the area's azimuth.
    Migration,
    /// Metres along the crests, to the left of the azimuth.
    MigrationAlong,
}

/// A change of the level as shoaling.
pub(super) fn shoaling<const U: usize>(change: &core::Estimate<U>) -> Estimate {
    Estimate { value: -change.mean[parameter::LEVEL], u95: Z95 * change.sigma(parameter::LEVEL) }
}

/// The survey that a change starts at or singles out.
pub(crate) fn survey_of(change: Change) -> Option<usize> {
    match change {
        Change::Outlier(survey) | Change::Step(survey) | Change::TrendAfter(survey) => Some(survey.into()),
        _ => None,
    }
}

pub(crate) fn is_event(change: Change) -> bool {
    matches!(change, Change::Outlier(_) | Change::Step(_))
}

/// The row for a change of parameter `p`, whose `estimate` is in the core's sense: depth down.
pub(crate) fn finding(
    site: &Site,
    line: Option<usize>,
    change: Change,
    p: usize,
    estimate: Estimate,
    quotient: f64,
) -> Finding {
    let (parameter, sign) = match p {
        parameter::LEVEL => (Parameter::Level, -1.0),
        parameter::SLOPE => (Parameter::Slope, -1.0),
        parameter::SLOPE_ALONG => (Parameter::SlopeAlong, -1.0),
        parameter::AMPLITUDE => (Parameter::Amplitude, 1.0),
        parameter::SHIFT => (Parameter::Migration, 1.0),
        _ => (Parameter::MigrationAlong, 1.0),
    };
    let date = survey_of(change).map(|survey| site.plan.dates[survey]);
    Finding {
        line,
        kind: Kind::of(change),
        parameter,
        date,
        estimate: Estimate { value: sign * estimate.value, ..estimate },
        quotient,
    }
}

/// The variance of a predicted parameter, as a polynomial in the years after `epoch`.
pub(crate) fn variance_terms<const U: usize, const N: usize, const H: usize>(
    model: &Model<U, N, H>,
    epoch: f64,
    p: usize,
) -> [f64; 3] {
    let [now, later, square] = [model.predict(epoch), model.predict(epoch + 1.0), model.rate(epoch)]
        .map(|estimate| estimate.covariance[p][p]);
    [now, later - now - square, square]
}
