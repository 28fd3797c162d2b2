//! From an area's surveys to its model.

use std::collections::BTreeMap;

use super::basis::Basis;
use super::blend::Blend;
use super::choice::Model;
use super::evidence::Evidence;
use super::kalman::Fitted;
use super::margin::{Errors, Margin};
use super::model::{AreaModel, Course, Learnt, Likely, NodeModel};
use super::origin::{Origin, RATE, Shares, Start, WAVES, settled};
use super::tails::Tails;
use super::trial::Record;
use super::{datum, rocks};
use crate::Result;
use crate::dynamics::plan::Site;
use crate::dynamics::quality::Quality;
use crate::survey::{Date, ErrorModel, Grid, Raster, Survey, Z95};

/// A surveyed depth this many standard deviations above a model's is no noise.
const SURELY: f32 = 4.0;
/// Until surveys show it, the share of a dredging that may be undone in a year: one sigma.
const RECOVERY: f32 = 0.08;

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

/// A model, with what its hindcasts showed.
pub(crate) struct Forecaster {
    pub(crate) model: AreaModel,
    /// As [`Model::ALL`], without the blend itself.
    pub(crate) weights: [f64; 4],
    pub(crate) tails: Tails,
    /// For [`Model::Kalman`]: the filter, and the factor on its variance at each node.
    filter: Option<(Fitted, Raster)>,
    /// Each hindcast's errors over their standard deviation, by place.
    standardised: Vec<Vec<f32>>,
}

/// A node's last depth.
struct Floor {
    /// Of the series.
    survey: usize,
    depth: f32,
    /// Whether soundings lie so near that the interpolation stays within the allowance.
    sounded: bool,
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
        let stated = surveys.last().is_some_and(|survey| survey.errors != ErrorModel::Unknown);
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
        self.forecaster(Model::Auto, None).model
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
    pub(crate) fn standardised(&self, forecaster: &Forecaster) -> Vec<Raster> {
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
        let mut area = self.assemble(origin, &blend, &margin, model == Model::Last);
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
        // A model may smooth a new shoal away, or take it for a spike. The margin must not.
        let (now, area) = (forecaster.predict(site.plan.epoch()).depth, &mut forecaster.model);
        if let Some(last) = area.history.last() {
            for (node, model) in area.nodes.iter_mut().enumerate() {
                let above = now.values[node] - last.depth[node];
                if above > SURELY * last.variance[node].sqrt() && model.measured {
                    model.variance[0] += (above / Z95 as f32).powi(2);
                }
            }
        }
        forecaster
    }

    /// The survey that says most of a node now. A spike counts only if the last survey is taken `as_it_is`.
    fn floor(&self, node: usize, as_it_is: bool) -> Option<Floor> {
        let (Self { site, evidence, .. }, stack) = (self, self.site.stack);
        let is_spike = |survey: usize| {
            let screened = survey.checked_sub(evidence.skipped).map(|it| evidence.depths[it].values[node]);
            !as_it_is && stack.layers[survey].firm[node] && screened.is_some_and(f32::is_nan)
        };
        let doubt = |survey: usize| {
            let doubt = self.record.doubt(evidence, survey, node, site.last_time() - site.times[survey]);
            (is_spike(survey), doubt)
        };
        let present =
            (0..stack.layers.len()).rev().filter(|&it| stack.layers[it].depth.values[node].is_finite());
        let survey =
            present.min_by(|&a, &b| doubt(a).partial_cmp(&doubt(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        let (layer, depth) = (&stack.layers[survey], stack.layers[survey].depth.values[node]);
        let interpolated = Z95 * f64::from(layer.interpolation[node] + stack.shared[node]).sqrt();
        let sounded = layer.firm[node] && interpolated < site.plan.order.allowance(depth.max(0.0).into());
        Some(Floor { survey, depth, sounded })
    }

    fn assemble(&self, origin: &Origin, blend: &Blend, margin: &Margin, as_it_is: bool) -> AreaModel {
        let (Self { site, evidence, window, .. }, stack) = (self, self.site.stack);
        let floors: Vec<Option<Floor>> =
            (0..stack.grid.nodes()).map(|node| self.floor(node, as_it_is)).collect();
        let any_sounded = floors.iter().flatten().any(|floor| floor.sounded);
        let depths = floors.iter().flatten().filter(|it| it.sounded || !any_sounded).map(|floor| floor.depth);
        let [top, bottom] =
            depths.fold([f32::MAX, f32::MIN], |[top, bottom], it| [top.min(it), bottom.max(it)]);
        let allowance = site.plan.order.allowance(top.max(0.0).into()) as f32;
        let datum = datum::variance(self.quality, site.times, site.times.len()).map(|term| term as f32);
        // Unless the surveys say otherwise, scatter that neighbours do not share is the sounder's.
        let of_bed = if self.stated { 1.0 } else { 1.0 - evidence.white[origin.surveys - 1] };

        let node = |node: usize| {
            let floor = floors[node].as_ref().filter(|_| stack.inside[node])?;
            let (noise, ripples) = (
                stack.layers[floor.survey].variance(node) as f32,
                self.quality.ripple_variance(stack, node) as f32,
            );
            let place = evidence.nodes.binary_search(&node).ok();
            let place = place.filter(|&it| {
                origin.starts[it].survey + evidence.skipped == floor.survey
                    && origin.starts[it].depth.is_finite()
            });
            // Kriging can overshoot far between tracks.
            let depth = floor.depth.max(top - allowance).min(bottom + allowance);
            let (mut model, mut course) = match place {
                Some(place) => self.corrected(depth, &origin.starts[place], blend.at(place), place),
                None => (
                    NodeModel { level: depth, variance: [noise, 0.0, 0.0], ..NodeModel::UNKNOWN },
                    Course::default(),
                ),
            };
            let [now, yearly, square] = model.variance;
            let interval = evidence.interval as f32;
            let scale = margin.scale(node, now + interval * (yearly + interval * square));
            // Where no hindcast reached, a factor under one has no evidence.
            let scale = if stack.measured[node] { scale } else { scale.max(1.0) };
            let unseen = stack.shared[node] + stack.roughness[node] + ripples.min(of_bed * noise);
            let of_offsets =
                place.map_or([0.0; 3], |it| self.unseen_trend(&origin.starts[it], &blend.at(it)));
            model.variance =
                [0, 1, 2].map(|term| scale * model.variance[term] + datum[term] + of_offsets[term]);
            model.variance[0] += unseen;
            (model.relief, model.measured) = (stack.roughness[node] + ripples, stack.measured[node]);
            // Without any hindcast, the bed may wander as the surveys did.
            let excess = Some(margin.excess.values[node]).filter(|it| it.is_finite());
            course.wander = scale * excess.unwrap_or(self.record.wander * interval);
            course.age = (site.last_time() - site.times[floor.survey]) as f32;
            course.sounded =
                floor.sounded || (!any_sounded && stack.measured[node]) || self.rocks.contains_key(&node);
            Some((model, course))
        };
        let nodes: Vec<_> = (0..stack.grid.nodes()).map(node).collect();
        let (crop, (motion, drift)) =
            (site.crop(*window), self.basis.waves.as_ref().map(|it| it.stored()).unzip());
        let rock = |(own, node): (usize, &usize)| {
            Some((own, *self.rocks.get(node).filter(|_| stack.inside[*node])?))
        };
        let learnt = Learnt {
            courses: crop.iter().map(|&node| nodes[node].map_or_else(Course::default, |it| it.1)).collect(),
            interval: evidence.interval,
            growth: margin.growth,
            drift,
            rocks: crop.iter().enumerate().filter_map(rock).collect(),
            widest: (bottom - top).max(2.0 * allowance),
        };
        let plain = AreaModel::plain(site, *window, |node| nodes[node].map_or(NodeModel::UNKNOWN, |it| it.0));
        AreaModel { motion, learnt: Some(learnt), ..plain }
    }

    /// A node's course from its last `depth`, with the variance that noise gives it.
    fn corrected(&self, depth: f32, start: &Start, shares: Shares, place: usize) -> (NodeModel, Course) {
        let pull: f32 = start.pulls.iter().zip(&shares).map(|(pull, share)| pull * share).sum();
        let due = start.calm + (1.0 - start.calm) * settled(start.age / self.evidence.interval as f32);
        let (rate, waves) = (shares[RATE] * start.rate[0], self.record.waves(start.survey, place));
        let moved = if waves.is_finite() { shares[WAVES] } else { 0.0 };
        let level = depth + due * pull + rate * start.age - if moved > 0.0 { moved * waves } else { 0.0 };
        // A trend that hindcasts only partly bore out lasts about as long as it has been seen.
        let span = (self.site.last_time() - self.evidence.times[0]) as f32;
        let fading = (1.0 - shares[RATE] * start.steady).powi(2) / span.max(f32::MIN_POSITIVE);
        (
            NodeModel { level, rate, variance: start.variance(&shares), ..NodeModel::UNKNOWN },
            Course { settling: (1.0 - due) * pull, fading, waves: moved, ..Course::default() },
        )
    }

    /// The variance of trends that no hindcast shows: that of the surveys' offsets, and the infill of a fresh pit.
    fn unseen_trend(&self, start: &Start, shares: &Shares) -> [f32; 3] {
        if start.leverage > 0.0 {
            start.of_rate(
                shares,
                start.steady.powi(2) * self.quality.offset_variance() as f32 / start.leverage,
            )
        } else {
            let infill = (RECOVERY * start.step.max(0.0)).powi(2);
            [start.age * start.age, 2.0 * start.age, 1.0].map(|term| term * infill)
        }
    }
}

impl Forecaster {
    fn predict(&self, date: Date) -> super::model::Prediction {
        let mut bed = self.model.predict(date);
        if let Some((filter, scale)) = &self.filter {
            let years = date.years_since(self.model.epoch);
            let own = filter.predict(years);
            let [depth, variance] =
                [own.depth, own.variance].map(|raster| raster.window(self.model.grid).values);
            for node in (0..depth.len()).filter(|&it| (depth[it] + variance[it]).is_finite()) {
                bed.depth.values[node] = depth[node] + 0.0 * bed.depth.values[node];
                bed.sigma.values[node] =
                    (bed.sigma.values[node].powi(2) + scale.values[node] * variance[node]).sqrt();
            }
        }
        bed
    }

    pub(crate) fn likely(&self, date: Date) -> Likely {
        self.model.bounded(date, self.predict(date))
    }
}
