//! What was found of a channel, as the tables and the report show it.

use super::condition::Condition;
use super::deposit::Deposit;
use crate::dynamics::indicators::Loss;
use crate::dynamics::predict::volume;
use crate::stats::Estimate;
use crate::survey::{Date, Frame, Raster, Zone};

/// A zone with less of its cells is partly surveyed. The rest is the fringe of a survey that ends on the toe.
pub(super) const WHOLE: f64 = 0.99;

pub(super) struct Channel {
    pub(super) frame: Frame,
    /// The name and date of each survey.
    pub(super) surveys: Vec<(String, Option<Date>)>,
    pub(super) zones: Vec<Assessed>,
    /// Of the outlook, if there is a series.
    pub(super) date: Option<Date>,
    /// The latest depths in and around the zones, at a size that a report can hold.
    pub(super) depth: Raster,
    /// Why the figures deserve less trust than usual.
    pub(super) warnings: Vec<String>,
    pub(super) assumptions: Vec<String>,
}

pub(super) struct Assessed {
    pub(super) zone: Zone,
    /// `None` if it holds no sounding.
    pub(super) condition: Option<Condition>,
    pub(super) surveyed: Option<Date>,
    /// Above the template.
    pub(super) volume: Option<Estimate>,
    pub(super) deposit: Option<Deposit>,
    pub(super) loss: Loss,
    /// That volume at the outlook's date, in each draw; empty without a forecast.
    pub(super) outlook: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Shoal,
    NotSurveyed,
    PartlySurveyed,
    Clear,
}

impl Status {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Shoal => "shoal",
            Self::NotSurveyed => "not surveyed",
            Self::PartlySurveyed => "partly surveyed",
            Self::Clear => "clear",
        }
    }
}

impl Assessed {
    pub(super) fn status(&self) -> Status {
        match &self.condition {
            None => Status::NotSurveyed,
            Some(condition) if !condition.shoals.is_empty() => Status::Shoal,
            Some(condition) if condition.coverage < WHOLE || condition.least.is_none() => {
                Status::PartlySurveyed
            }
            Some(_) => Status::Clear,
        }
    }

    pub(super) fn coverage(&self) -> f64 {
        self.condition.as_ref().map_or(0.0, |condition| condition.coverage)
    }

    pub(super) fn least_depth(&self) -> Option<f64> {
        Some(self.condition.as_ref()?.least?.0.depth)
    }

    pub(super) fn rate(&self) -> Option<Estimate> {
        self.deposit.as_ref()?.rate
    }

    /// The 2.5 % point, the median and the 97.5 % point.
    pub(super) fn outlook(&self) -> Option<[f64; 3]> {
        (!self.outlook.is_empty()).then(|| volume::interval(&self.outlook))
    }
}

impl Channel {
    pub(super) fn with(&self, status: Status) -> impl Iterator<Item = &Assessed> + Clone {
        self.zones.iter().filter(move |zone| zone.status() == status)
    }

    /// Over the zones that have one. They share their surveys' errors, so the half-widths add up.
    pub(super) fn total(&self, of: fn(&Assessed) -> Option<Estimate>) -> Option<Estimate> {
        self.zones
            .iter()
            .filter_map(of)
            .reduce(|a, b| Estimate { value: a.value + b.value, u95: a.u95 + b.u95 })
    }

    /// Over the zones that have one.
    pub(super) fn outlook(&self) -> Option<[f64; 3]> {
        let draws = self.zones.iter().map(|zone| zone.outlook.clone()).filter(|draws| !draws.is_empty());
        draws
            .reduce(|sums, draws| sums.iter().zip(draws).map(|(sum, draw)| sum + draw).collect())
            .map(|it| volume::interval(&it))
    }
}
