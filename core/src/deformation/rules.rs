//! Which hypotheses are tried, and how much proof each needs.

use serde::{Deserialize, Serialize};

use super::{Change, Parameters};
use crate::Error;
use crate::stats::{BMethod, chi_square_critical};

/// A step at a known dredging is one test, not a search; this keeps false ones off the undredged bed.
const DREDGING_ALPHA: f64 = 0.001;

/// The critical values of a temporal test. Making them is slow, so keep them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    pub(super) parameters: Parameters,
    pub(super) procedure: Procedure,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Procedure {
    /// Critical values for one, two and three parameters.
    Published {
        trend: [f64; 3],
        outlier: [f64; 3],
    },
    Strict {
        trend: f64,
        event: f64,
        dredging: f64,
    },
}

impl Rules {
    /// The procedure of Dorst (2009), section 3.2.5: the plane and the wave each change as a whole, trends are
    /// tried before outliers, and each test has its own level.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] unless both levels lie between 0 and 0.5.
    pub fn published(trend_alpha: f64, outlier_alpha: f64, parameters: Parameters) -> Result<Self, Error> {
        let critical =
            |alpha| BMethod::new(alpha, 0.5).map(|test| [1, 2, 3].map(|freedom| test.critical(freedom)));
        Ok(Self {
            parameters,
            procedure: Procedure::Published {
                trend: critical(trend_alpha)?,
                outlier: critical(outlier_alpha)?,
            },
        })
    }

    /// Trends, outliers and steps of each parameter compete, and `alpha` bounds the chance of any false one
    /// among `surveys` surveys. Half of it goes to the trends.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] unless 0 < `alpha` < 1 and there is a parameter.
    pub fn strict(alpha: f64, parameters: Parameters, surveys: usize) -> Result<Self, Error> {
        let (trend, event) = Self::shares(parameters, surveys);
        let event = chi_square_critical(alpha * event, 1)?;
        let dredging = chi_square_critical(DREDGING_ALPHA, 1)?.min(event);
        Ok(Self {
            parameters,
            procedure: Procedure::Strict { trend: chi_square_critical(alpha * trend, 1)?, event, dredging },
        })
    }

    /// The shares of a strict level that one trend, and one outlier or step, get.
    pub(super) fn shares(parameters: Parameters, surveys: usize) -> (f64, f64) {
        let half = 0.5 / parameters.count() as f64;
        (half, half / (surveys + surveys.saturating_sub(3)).max(1) as f64)
    }

    /// The same critical values for other parameters.
    pub fn for_parameters(self, parameters: Parameters) -> Self {
        Self { parameters, ..self }
    }

    /// What the statistic of a change in `count` parameters must exceed, away from a known dredging.
    pub fn critical(&self, change: Change, count: usize) -> f64 {
        let size = count.clamp(1, 3) - 1;
        match (self.procedure, change) {
            (Procedure::Published { trend, .. }, Change::Trend) => trend[size],
            (Procedure::Published { outlier, .. }, _) => outlier[size],
            (Procedure::Strict { trend, .. }, Change::Trend) => trend,
            // Once a step is found, asking for its own trend is one test.
            (Procedure::Strict { dredging, .. }, Change::TrendAfter(_)) => dredging,
            (Procedure::Strict { event, .. }, _) => event,
        }
    }

    pub(super) fn critical_at_dredging(&self) -> f64 {
        self.critical(Change::TrendAfter(0), 1)
    }
}
