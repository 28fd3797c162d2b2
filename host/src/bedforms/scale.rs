//! The bedforms of one size, in all surveys.

use super::measure::{Comb, Field};
use super::migration::{Interval, rate};
use super::separate::{Band, Orientation};
use crate::survey::Azimuth;

pub(super) struct Scale {
    pub(super) band: Band,
    pub(super) comb: Comb,
    /// Of the transects, in the working frame.
    pub(super) azimuth: Azimuth,
    /// Of an area; a line does not show how the crests run.
    pub(super) orientation: Option<Orientation>,
    /// One for each survey.
    pub(super) fields: Vec<Field>,
    /// One for each survey but the first.
    pub(super) intervals: Vec<Interval>,
}

/// A speed in metres a year, towards an azimuth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Migration {
    pub(crate) speed: f64,
    pub(crate) u95: Option<f64>,
    pub(crate) azimuth: Azimuth,
}

impl Scale {
    pub(super) fn newest(&self) -> &Field {
        &self.fields[self.fields.len() - 1]
    }

    pub(super) fn length(&self) -> Option<f64> {
        self.newest().mean(|form| form.length)
    }

    pub(super) fn height(&self) -> Option<f64> {
        self.newest().mean(|form| form.height)
    }

    /// The name that a marine geologist would give bedforms of this length.
    pub(super) fn kind(&self) -> &'static str {
        match self.length().unwrap_or(self.band.wavelength) {
            ..0.6 => "ripples",
            ..40.0 => "megaripples or dunes",
            ..1000.0 => "sand waves",
            _ => "banks or long bed waves",
        }
    }

    /// The direction along the transects if `signed` is positive, else against them.
    pub(super) fn towards(&self, signed: f64) -> Azimuth {
        Azimuth::from_degrees(self.azimuth.degrees() + if signed < 0.0 { 180.0 } else { 0.0 })
    }

    /// Over those of `intervals` in which bedforms were matched.
    pub(super) fn migration(&self, intervals: &[Interval]) -> Option<Migration> {
        rate(intervals).map(|(rate, u95)| Migration { speed: rate.abs(), u95, azimuth: self.towards(rate) })
    }
}
