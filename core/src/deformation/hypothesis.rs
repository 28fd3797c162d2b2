//! The ways in which a parameter can change.

use serde::{Deserialize, Serialize};

/// The place of each spatial parameter. A node has the first, a line the first four.
pub mod parameter {
    /// Depth at the centre.
    pub const LEVEL: usize = 0;
    /// Depth per metre along the grid lines.
    pub const SLOPE: usize = 1;
    /// The factor on a [`Shape`](super::super::Shape), or the cosine term of a [`Sine`](super::super::Sine).
    pub const AMPLITUDE: usize = 2;
    /// The shift of a shape along the grid lines, or the sine term of a sine.
    pub const SHIFT: usize = 3;
    /// Depth per metre along the crests.
    pub const SLOPE_ALONG: usize = 4;
    /// The shift of a shape along the crests.
    pub const SHIFT_ALONG: usize = 5;
}

/// A set of up to eight spatial parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct Parameters(u8);

impl Parameters {
    /// The empty set.
    pub const NONE: Self = Self(0);
    /// The level alone.
    pub const LEVEL: Self = Self::one(parameter::LEVEL);
    /// Level and slope of a line.
    pub const PLANE: Self = Self::LEVEL.with(Self::one(parameter::SLOPE));
    /// Amplitude and shift.
    pub const WAVE: Self = Self::one(parameter::AMPLITUDE).with(Self::one(parameter::SHIFT));

    /// The set of one parameter.
    pub const fn one(parameter: usize) -> Self {
        Self(if parameter < 8 { 1 << parameter } else { 0 })
    }

    /// The union.
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Those that are not in `other`.
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether `parameter` is in the set.
    pub const fn has(self, parameter: usize) -> bool {
        self.0 & Self::one(parameter).0 != 0
    }

    /// How many there are.
    pub const fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The parameters in order.
    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        let mut left = self.0;
        core::iter::from_fn(move || {
            let next = (left != 0).then_some(left.trailing_zeros() as usize);
            left &= left.wrapping_sub(1);
            next
        })
    }
}

/// A course in time. Surveys are named by their place in the series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Change {
    /// A steady rate over the whole series.
    Trend,
    /// This survey alone differs.
    Outlier(u16),
    /// This survey and all later ones differ.
    Step(u16),
    /// From this survey on, the rate differs.
    TrendAfter(u16),
}

/// A change of some parameters together: an extension, in the thesis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hypothesis {
    /// How they change.
    pub change: Change,
    /// Which ones change.
    pub parameters: Parameters,
}
