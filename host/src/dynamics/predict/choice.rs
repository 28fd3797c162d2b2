//! The models that a user may choose from.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// What predicts the depth. Written in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Model {
    /// The bed stays as it was last surveyed.
    Last,
    /// Each node follows its trend since its last step.
    Trend,
    /// As `Trend`, under sand waves that move and grow.
    Migration,
    /// The Kalman filter of Wüst (2004), in the frame that moves with the sand waves.
    Kalman,
    /// The last survey, corrected as far as that did better in predicting past surveys.
    #[default]
    Auto,
}

impl Model {
    /// Each at the index of its discriminant.
    pub(crate) const ALL: [Self; 5] = [Self::Last, Self::Trend, Self::Migration, Self::Kalman, Self::Auto];
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|model| model.to_string().eq_ignore_ascii_case(text)).ok_or_else(|| {
            Error::input(format!("\"{text}\" is no model; use auto, last, trend, migration or kalman"))
        })
    }
}
