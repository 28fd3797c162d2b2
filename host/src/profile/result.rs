//! A finished profile. NaN is where nothing is known.

use super::stations::Station;
use crate::page::Pace;
use crate::survey::outline::Path;
use crate::survey::{Date, Frame};

pub(super) struct Profile {
    pub(super) frame: Frame,
    pub(super) line: Path,
    pub(super) step: f64,
    pub(super) stations: Vec<Station>,
    /// Oldest first, undated ones last.
    pub(super) surveys: Vec<Trace>,
    pub(super) outlook: Option<Outlook>,
    pub(super) assumptions: Vec<String>,
}

/// One survey along the line.
pub(super) struct Trace {
    pub(super) name: String,
    pub(super) date: Option<Date>,
    /// Of its column: the date, or else the name. No two are the same.
    pub(super) heading: String,
    pub(super) depths: Vec<f64>,
}

pub(super) struct Outlook {
    pub(super) date: Date,
    pub(super) cell: f64,
    /// At each station: the depth on the date, and the shallowest and the deepest until then.
    pub(super) depths: Vec<[f64; 3]>,
    pub(super) warnings: Vec<&'static str>,
    pub(super) assumptions: Vec<String>,
}

impl Trace {
    /// The share of the stations that it has a depth at.
    pub(super) fn covered(&self) -> f64 {
        self.depths.iter().filter(|depth| depth.is_finite()).count() as f64 / self.depths.len() as f64
    }
}

impl Profile {
    pub(super) fn length(&self) -> f64 {
        self.stations.last().map_or(0.0, |station| station.distance)
    }

    /// The surveys that have a depth anywhere on the line.
    pub(super) fn present(&self) -> Vec<&Trace> {
        self.surveys.iter().filter(|survey| survey.covered() > 0.0).collect()
    }

    pub(super) fn pace(&self) -> Pace {
        let mut dates = self.surveys.iter().filter_map(|survey| survey.date);
        dates.next().zip(dates.next_back()).map_or(Pace::Year, |(first, last)| Pace::between(first, last))
    }

    /// Of a value for each station, the least and where it lies.
    pub(super) fn least(&self, values: impl IntoIterator<Item = f64>) -> Option<(f64, &Station)> {
        let known = values.into_iter().zip(&self.stations).filter(|(value, _)| value.is_finite());
        known.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
