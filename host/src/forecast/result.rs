//! What a forecast found, as the tables and the report show it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::dynamics::predict::{Hindcast, Histogram, Model, Parameters, Score, volume};
use crate::survey::{Date, Frame, Raster};

pub(super) struct Forecast {
    pub(super) frame: Frame,
    /// Of the surveys.
    pub(super) dates: Vec<Date>,
    pub(super) date: Date,
    pub(super) model: Model,
    /// In words, as `12 m`.
    pub(super) limit: Option<String>,
    /// By name; the reason, if it failed.
    pub(super) areas: Vec<(String, Result<AreaResult, String>)>,
    /// Over all areas.
    pub(super) hindcasts: BTreeMap<Hindcast, Score>,
    /// Of the model that was asked for, by the number of surveys ahead less one.
    pub(super) errors: Vec<Histogram>,
    /// The most critical of each kind, first.
    pub(super) spots: Vec<Spot>,
    pub(super) exceedance: Option<Exceedance>,
    pub(super) maps: Maps,
    /// Why the forecast deserves less trust than usual.
    pub(super) warnings: Vec<String>,
    pub(super) assumptions: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct AreaResult {
    pub(super) centre: [f64; 2],
    /// The dates of its first and its last survey.
    pub(super) span: [Date; 2],
    /// Each model's mean weight.
    pub(super) shares: [f64; 4],
    pub(super) kalman: Option<Parameters>,
    /// How many surveys were predicted there by the models.
    pub(super) predicted: usize,
    pub(super) spikes: usize,
    /// Square metres of sounded bed whose margin would say nothing.
    pub(super) unknown: f64,
    pub(super) median_u95: f64,
    pub(super) shallowest_likely: f64,
    pub(super) exceedance: Option<Exceedance>,
    pub(super) hindcasts: BTreeMap<Hindcast, Score>,
    pub(super) errors: Vec<Histogram>,
    pub(super) spots: Vec<Spot>,
}

/// Where the bed may be shallower than the limit.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Exceedance {
    /// Square metres where the chance is over 2.5 % at the forecast's date.
    pub(crate) area: f64,
    /// When that first happens anywhere; the last survey's date if it had by then.
    pub(crate) first: Option<Date>,
    /// Whether some of it surely was by then.
    pub(super) is_certain: bool,
    /// The 2.5 % point, the median and the 97.5 % point, in cubic metres.
    pub(crate) volume: [f64; 3],
    /// That in each draw.
    pub(super) draws: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum SpotKind {
    /// Of the nodes that are safely below the limit today, the first that no longer is.
    NextToPass,
    Shallowest,
    MostShoaling,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Spot {
    pub(crate) kind: SpotKind,
    /// Among spots of one kind, the lowest is the most critical.
    pub(super) rank: f64,
    pub(super) limit: Option<f64>,
    pub(crate) position: [f64; 2],
    pub(crate) measured: Vec<Depth>,
    /// From the last survey's date to the forecast's.
    pub(crate) predicted: Vec<Depth>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Depth {
    pub(crate) date: Date,
    pub(crate) depth: f64,
    pub(crate) u95: f64,
    /// Above `depth` less `u95` at a rock.
    pub(crate) shallowest: f64,
}

/// The rasters at a size that a report can hold.
pub(super) struct Maps {
    pub(super) depth: Raster,
    pub(super) u95: Raster,
    pub(super) shallowest_likely: Raster,
    /// Since the last survey.
    pub(super) shoaling: Raster,
    pub(super) probability: Raster,
    pub(super) year: Raster,
    /// The height of the envelope.
    pub(super) play: Raster,
}

impl Forecast {
    /// The years between the last survey that a hindcast had seen and the one that it predicted.
    pub(super) fn lead(&self, hindcast: &Hindcast) -> f64 {
        self.dates[hindcast.target].years_since(self.dates[hindcast.from])
    }

    /// A model's hindcasts of the next survey, together.
    pub(super) fn next_survey(&self, model: Model) -> Option<Score> {
        let next =
            self.hindcasts.iter().filter(|(hindcast, _)| hindcast.model == model && hindcast.ahead == 1);
        next.map(|(_, score)| *score).reduce(Score::plus)
    }
}

impl Exceedance {
    /// The `sum` over the areas so far, with this one, which keeps no draws.
    pub(super) fn pass_on(&mut self, sum: Option<Self>) -> Self {
        let mut draws = std::mem::take(&mut self.draws);
        let Some(sum) = sum else { return Self { draws, ..*self } };
        draws.iter_mut().zip(sum.draws).for_each(|(draw, sum)| *draw += sum);
        Self {
            area: sum.area + self.area,
            first: sum.first.into_iter().chain(self.first).min(),
            is_certain: sum.is_certain || self.is_certain,
            volume: volume::interval(&draws),
            draws,
        }
    }
}
