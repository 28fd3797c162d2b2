//! How uncertain one sounding is.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Calibration, Z95};

/// The slow error of the water-level reduction, one sigma (Dorst 2009, appendix 4.B.1).
pub(crate) const WATER_LEVEL_SIGMA: f64 = 0.1;

/// An order of IHO S-44, edition 6. Written `exclusive`, `special`, `1a`, `1b` or `2`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Order {
    /// 0.15 m and 0.75 % of depth.
    Exclusive,
    /// 0.25 m and 0.75 % of depth.
    Special,
    /// 0.5 m and 1.3 % of depth.
    #[default]
    OneA,
    /// The same vertical limit as 1a.
    OneB,
    /// 1 m and 2.3 % of depth.
    Two,
}

impl Order {
    /// From the strictest to the loosest.
    pub(crate) const ALL: [Self; 5] = [Self::Exclusive, Self::Special, Self::OneA, Self::OneB, Self::Two];

    /// The vertical limit at 95 %, √(a² + (b·depth)²).
    pub(crate) fn allowance(self, depth: f64) -> f64 {
        let (a, b) = match self {
            Self::Exclusive => (0.15, 0.0075),
            Self::Special => (0.25, 0.0075),
            Self::OneA | Self::OneB => (0.5, 0.013),
            Self::Two => (1.0, 0.023),
        };
        f64::hypot(a, b * depth)
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Exclusive => "exclusive",
            Self::Special => "special",
            Self::OneA => "1a",
            Self::OneB => "1b",
            Self::Two => "2",
        })
    }
}

impl FromStr for Order {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        Self::ALL.into_iter().find(|order| order.to_string().eq_ignore_ascii_case(text)).ok_or_else(|| {
            crate::Error::input(format!("\"{text}\" is no S-44 order; use exclusive, special, 1a, 1b or 2"))
        })
    }
}

/// Where the soundings' `sigma` came from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum ErrorModel {
    /// Nothing was stated, so `sigma` is unknown and a job estimates it from the data.
    Unknown,
    /// The file's own band or column.
    PerSounding,
    /// One value for all, at 95 %.
    Constant {
        u95: f64,
    },
    S44(Order),
    /// Dorst (2009), eq. 4.11.
    SingleBeam,
    /// As measured against a better survey. The bias has been taken out of the depths.
    Calibrated(Calibration),
}

impl ErrorModel {
    /// One standard deviation at a depth, where the model gives it.
    pub(crate) fn sigma(&self, depth: f64) -> Option<f64> {
        match self {
            Self::Unknown | Self::PerSounding => None,
            Self::Constant { u95 } => Some(u95 / Z95),
            Self::Calibrated(calibration) => Some(calibration.sigma(depth)),
            Self::S44(order) => Some(order.allowance(depth) / Z95),
            Self::SingleBeam => Some((1.4e-6 * depth * depth + 0.0114).sqrt()),
        }
    }

    /// The part of a sounding's variance that is the water level's or a calibrated bias's, and so does not average out.
    pub(crate) fn water_level_variance(&self) -> f64 {
        match self {
            Self::Calibrated(calibration) => calibration.bias_variance(),
            Self::SingleBeam => WATER_LEVEL_SIGMA.powi(2),
            _ => 0.0,
        }
    }
}
