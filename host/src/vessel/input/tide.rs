//! The water level at the moment of a ping.

use crate::vessel::WaterLevel;
use crate::{Result, format};

/// How far beyond the ends of a series its end values hold, in milliseconds.
const REACH: i64 = 15 * 60_000;

#[derive(Debug, Clone)]
pub(in crate::vessel) enum Tide {
    Constant(f64),
    /// In order of time.
    Series(Vec<(i64, f64)>),
}

impl Tide {
    pub(in crate::vessel) fn new(level: Option<&WaterLevel>) -> Result<Self> {
        Ok(match level {
            None => Self::Constant(0.0),
            Some(WaterLevel::Constant(level)) => Self::Constant(*level),
            Some(WaterLevel::Series(path)) => Self::Series(
                format::read_water_levels(path)?
                    .iter()
                    .map(|(date, level)| (date.seconds() * 1000, *level))
                    .collect(),
            ),
        })
    }

    pub(super) fn at(&self, time: i64) -> Option<f64> {
        let levels = match self {
            Self::Constant(level) => return Some(*level),
            Self::Series(levels) => levels,
        };
        let (earlier, later) = levels.split_at(levels.partition_point(|level| level.0 <= time));
        match (earlier.last(), later.first()) {
            (Some(&(from, before)), Some(&(to, after))) => {
                Some(before + (after - before) * (time - from) as f64 / (to - from) as f64)
            }
            (end, start) => {
                end.or(start).filter(|level| (level.0 - time).abs() <= REACH).map(|level| level.1)
            }
        }
    }
}
