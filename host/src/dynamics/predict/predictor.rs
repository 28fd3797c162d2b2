//! From an area's surveys to its model.

use std::collections::BTreeMap;

use super::assembly::Assembly;
use super::basis::Basis;
use super::blend::Blend;
use super::choice::Model;
use super::evidence::Evidence;
use super::floor::floors;
use super::forecaster::Forecaster;
use super::kalman::Fitted;
use super::margin::{Errors, Margin};
use super::model::AreaModel;
use super::origin::Origin;
use super::tails::Tails;
use super::trial::Record;
use super::{datum, rocks};
use crate::Result;
use crate::dynamics::plan::{Plan, Site};
use crate::dynamics::quality::Quality;
use crate::survey::{Date, ErrorModel, Grid, Raster, Survey};

/// An area's surveys and their hindcasts.
pub(crate) struct Predictor<'a> {
    pub(super) site: &'a Site<'a>,
    pub(super) quality: &'a Quality,
    pub(super) basis: &'a Basis,
    pub(super) evidence: Evidence<'a>,
    pub(super) record: Record,
    window: Grid,
    rocks: BTreeMap<usize, f32>,
    /// Whether the last survey says how noisy it is.
    stated: bool,
}

impl<'a> Predictor<'a> {
    /// For the area on `window`.
    pub(crate) fn new(
        site: &'a Site<'a>,
        window: Grid,
        quality: &'a Quality,
        basis: &'a Basis,
        surveys: &[Survey],
    ) -> Result<Self> {
        let evidence = Evidence::new(site, basis);
        let record = Record::new(&evidence, basis.waves.as_ref(), site.pattern.wavelength);
        let stated =
            site.stack.surveys.last().is_some_and(|&last| surveys[last].errors != ErrorModel::Unknown);
        Ok(Self {
            site,
            quality,
            basis,
            evidence,
            record,
            window,
            rocks: rocks::find(site.stack, surveys)?,
            stated,
        })
    }

    /// The model that every command predicts with.
    pub(crate) fn model(&self) -> AreaModel {
        self.auto().model
    }

    /// The same with what its hindcasts showed.
    pub(crate) fn auto(&self) -> Forecaster {
        self.forecaster(Model::Auto, None)
    }

    /// That of the area's own surveys.
    pub(crate) fn plan(&self) -> &Plan {
        self.site.plan
    }

    /// Of the area's own nodes, in all surveys.
    pub(crate) fn spikes(&self) -> usize {
        self.evidence.spikes
    }

    /// The variance of the surveys' datum at a date.
    pub(crate) fn datum_variance(&self, date: Date) -> f64 {
        let years = date.years_since(self.site.plan.epoch());
        super::motion::polynomial(
            datum::variance(self.quality, self.site.times, self.site.times.len()),
            years,
        )
    }

    /// The standardised errors of each of a model's hindcasts.
    pub(super) fn standardised(&self, forecaster: &Forecaster) -> Vec<Raster> {
        forecaster.standardised.iter().map(|errors| self.evidence.raster(|place| errors[place])).collect()
    }

    /// After `origin`, from a model's `errors` in the trials that bear on it.
    ///
    /// Where the bed was once dug and has been predicted since, only those later errors say how it behaves. A
    /// deepening that only the last survey shows, unannounced, may yet be a blunder.
    pub(super) fn margin(&self, origin: &Origin, mut errors: Vec<Errors>) -> Margin {
        for (place, start) in origin.starts.iter().enumerate().filter(|(_, start)| start.step > 0.0) {
            let confirmed = start.since < start.survey || self.evidence.announced[start.since];
            let across = |errors: &&mut Errors| (errors.surveys..=errors.target).contains(&start.since);
            errors
                .iter_mut()
                .filter(|it| confirmed && across(it))
                .for_each(|it| it.shoaler[place] = f32::NAN);
        }
        let moving = self.basis.waves.as_ref().map(|waves| waves.wavelength);
        Margin::learn(&errors, &self.evidence, origin.surveys, moving)
    }

    /// `filter` is the Kalman filter after the last survey, with its errors, if that is the `model`.
    pub(super) fn forecaster(&self, model: Model, filter: Option<(Fitted, Vec<Errors>)>) -> Forecaster {
        let Self { site, evidence, record, .. } = self;
        let origin = &record.origins[record.origins.len() - 1];
        let (blend, (filter, errors)) = (Blend::of(model, record, origin, evidence), filter.unzip());
        let errors = errors.unwrap_or_else(|| {
            let trials = record.bearing_on(origin.surveys).into_iter();
            trials.map(|trial| record.errors(evidence, trial, |place| blend.at(place))).collect()
        });
        let margin = self.margin(origin, errors);
        // Unless the surveys say otherwise, scatter that neighbours do not share is the sounder's.
        let of_bed = if self.stated { 1.0 } else { 1.0 - evidence.white[origin.surveys - 1] };
        let (quality, floors) =
            (self.quality, &floors(site, (self.basis, evidence, record), model == Model::Last));
        let assembly = Assembly {
            site,
            quality,
            evidence,
            record,
            origin,
            blend: &blend,
            margin: &margin,
            floors,
            of_bed,
            datum: datum::variance(quality, site.times, site.times.len()),
            offset_variance: quality.offset_variance() as f32,
        };
        let mut area = assembly.model(self.window, self.basis.waves.as_ref(), &self.rocks);
        let filter = filter.map(|filter| {
            let own = filter.predict(evidence.interval).variance;
            (
                filter,
                Raster::from_fn(own.grid, |node| margin.scale(node, own.values[node])).window(self.window),
            )
        });
        let all: Vec<f32> =
            margin.standardised.iter().flatten().copied().filter(|it| it.is_finite()).collect();
        area.motion = area.motion.filter(|_| model >= Model::Migration);
        let mut forecaster = Forecaster {
            model: area,
            weights: if model == Model::Auto {
                blend.weights()
            } else {
                [0, 1, 2, 3].map(|it| f64::from(it == model as usize))
            },
            tails: Tails::of(&all),
            filter,
            standardised: margin.standardised,
        };
        let now = forecaster.predict(site.plan.epoch()).depth;
        forecaster.model.allow_for_last_survey(&now);
        forecaster
    }
}
