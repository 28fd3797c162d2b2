//! What either method is given for one area, and what it hands back.

use shoalwatch_core::deformation::{self as core, Change, Model, Parameters, Reduced, parameter};

use super::indicators::detectable;
use super::lines::Line;
use super::pattern::Pattern;
use super::plan::Plan;
use super::result::{Estimate, Finding, Kind, LineRow, Migration, Parameter};
use super::stack::Stack;
use crate::baseline::{LineModel, Motion, NodeModel};
use crate::robust::mean;
use crate::survey::{Date, Grid, WATER_LEVEL_SIGMA, Z95};

/// One area, gridded.
pub(super) struct Site<'a> {
    pub(super) plan: &'a Plan,
    pub(super) stack: &'a Stack,
    pub(super) pattern: Pattern,
    pub(super) lines: &'a [Line],
    /// Of the surveys, in years since the first.
    pub(super) times: &'a [f64],
}

pub(super) struct Dynamics {
    /// These two are on the stack's grid.
    pub(super) changes: Vec<NodeChange>,
    pub(super) nodes: Vec<NodeModel>,
    pub(super) motion: Option<Motion>,
    pub(super) lines: Vec<LineRow>,
    pub(super) line_models: Vec<LineModel>,
    pub(super) findings: Vec<Finding>,
    pub(super) wavelength: Option<f64>,
    /// The area's shoaling rate, and whether it was accepted.
    pub(super) level_trend: Option<(Estimate, bool)>,
    pub(super) migration: Migration,
    pub(super) sldr: Option<Estimate>,
    pub(super) mesr: Option<Estimate>,
    /// Where that is, if at one node.
    pub(super) fastest: Option<[f64; 2]>,
    /// How much faster than the bed itself its shallowest likely depth rises, where it shoals fastest.
    pub(super) margin_growth: f64,
    pub(super) mdb_line: Option<f64>,
    pub(super) mdb_area: Option<f64>,
    /// The variance and the overall test quotient of the lines about a sine.
    pub(super) sine_residual: Option<f64>,
    pub(super) sine_quotient: Option<f64>,
    pub(super) notes: Vec<String>,
}

/// What was found at one node. All is unknown by default.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct NodeChange {
    /// The shoaling rate, and whether it was accepted.
    pub(super) trend: Option<(Estimate, bool)>,
    /// The largest step or outlier, as shoaling.
    pub(super) event: Option<(Estimate, Date)>,
    pub(super) detectable: Option<f64>,
}

impl Site<'_> {
    /// The stack's index of each node of a window.
    pub(super) fn crop(&self, window: Grid) -> Vec<usize> {
        (0..window.nodes()).map(|node| self.stack.grid.index(window.position(node)).unwrap_or(0)).collect()
    }

    pub(super) fn last_time(&self) -> f64 {
        self.times[self.times.len() - 1]
    }
}

impl Dynamics {
    pub(super) fn new(site: &Site) -> Self {
        let nodes = site.stack.grid.nodes();
        Self {
            changes: vec![NodeChange::default(); nodes],
            nodes: vec![NodeModel::UNKNOWN; nodes],
            motion: None,
            lines: Vec::new(),
            line_models: Vec::new(),
            findings: Vec::new(),
            wavelength: None,
            level_trend: None,
            migration: Migration::NoPattern,
            sldr: None,
            mesr: None,
            fastest: None,
            margin_growth: 0.0,
            mdb_line: None,
            mdb_area: None,
            sine_residual: None,
            sine_quotient: None,
            notes: Vec::new(),
        }
    }
}

/// A change of the level as shoaling.
pub(super) fn shoaling<const U: usize>(change: &core::Estimate<U>) -> Estimate {
    Estimate { value: -change.mean[parameter::LEVEL], u95: Z95 * change.sigma(parameter::LEVEL) }
}

/// The survey that a change starts at or singles out.
pub(super) fn survey_of(change: Change) -> Option<usize> {
    match change {
        Change::Outlier(survey) | Change::Step(survey) | Change::TrendAfter(survey) => Some(survey.into()),
        _ => None,
    }
}

pub(super) fn is_event(change: Change) -> bool {
    matches!(change, Change::Outlier(_) | Change::Step(_))
}

/// The row for a change of parameter `p`, whose `estimate` is in the core's sense: depth down.
pub(super) fn finding(
    site: &Site,
    line: Option<usize>,
    change: Change,
    p: usize,
    estimate: Estimate,
    quotient: f64,
) -> Finding {
    let kind = match change {
        Change::Outlier(_) => Kind::Outlier,
        Change::Step(_) => Kind::Step,
        _ => Kind::Trend,
    };
    let (parameter, sign) = match p {
        parameter::LEVEL => (Parameter::Level, -1.0),
        parameter::SLOPE => (Parameter::Slope, -1.0),
        parameter::SLOPE_ALONG => (Parameter::SlopeAlong, -1.0),
        parameter::AMPLITUDE => (Parameter::Amplitude, 1.0),
        parameter::SHIFT => (Parameter::Migration, 1.0),
        _ => (Parameter::MigrationAlong, 1.0),
    };
    let date = survey_of(change).map(|survey| site.plan.dates[survey]);
    Finding {
        line,
        kind,
        parameter,
        date,
        estimate: Estimate { value: sign * estimate.value, ..estimate },
        quotient,
    }
}

impl NodeChange {
    /// `offset_variance` is what a survey's offset adds to an event, beyond what `surveys` hold.
    pub(super) fn new<const N: usize, const H: usize>(
        site: &Site,
        model: &Model<1, N, H>,
        surveys: &[Reduced<1>],
        trend: Option<(Estimate, bool)>,
        offset_variance: f64,
    ) -> Self {
        let events = model.accepted().iter().filter(|hypothesis| is_event(hypothesis.change)).filter_map(
            |&hypothesis| {
                let size = shoaling(&model.finding(surveys, hypothesis)?.estimate);
                Some((
                    Estimate { u95: size.u95.hypot(Z95 * offset_variance.sqrt()), ..size },
                    site.plan.dates[survey_of(hypothesis.change)?],
                ))
            },
        );
        let event = events.max_by(|a, b| a.0.value.abs().total_cmp(&b.0.value.abs()));
        Self { trend, event, detectable: detectable(surveys, Parameters::LEVEL, offset_variance) }
    }
}

impl NodeModel {
    /// From a node's temporal model at the time of the last survey, with the variances of what it leaves out.
    pub(super) fn new<const N: usize, const H: usize>(
        model: &Model<1, N, H>,
        epoch: f64,
        relief: f64,
        interpolation: f64,
        measured: bool,
    ) -> Self {
        let (now, rate) = (model.predict(epoch), model.rate(epoch));
        let [constant, linear, square] = variance_terms(model, epoch, parameter::LEVEL);
        let variance = [constant + relief + interpolation, linear, square].map(|term| term as f32);
        Self {
            level: now.mean[0] as f32,
            rate: rate.mean[0] as f32,
            variance,
            relief: relief as f32,
            measured,
        }
    }
}

/// The variance of a predicted parameter, as a polynomial in the years after `epoch`.
pub(super) fn variance_terms<const U: usize, const N: usize, const H: usize>(
    model: &Model<U, N, H>,
    epoch: f64,
    p: usize,
) -> [f64; 3] {
    let [now, later, square] = [model.predict(epoch), model.predict(epoch + 1.0), model.rate(epoch)]
        .map(|estimate| estimate.covariance[p][p]);
    [now, later - now - square, square]
}

/// A line for the vessel that is tested for level and slope only, about its mean profile.
pub(super) fn plain_line(site: &Site, line: &Line) -> LineModel {
    let profiles: Vec<Vec<f64>> = site.stack.layers.iter().map(|layer| line.profile(&layer.depth)).collect();
    let base: Vec<f32> = (0..line.nodes.len())
        .map(|index| mean(profiles.iter().map(|profile| profile[index])).unwrap_or(f64::NAN) as f32)
        .collect();
    let shared_variance = [WATER_LEVEL_SIGMA.powi(2), 0.0, 0.0, 0.0];
    let history = site.stack.layers.iter().zip(site.times).map(|(layer, &time)| {
        let mut reduced = Reduced::new(time);
        for node in line.sample(&layer.depth, layer) {
            reduced.add(
                [1.0, node.along, 0.0, 0.0],
                node.depth - f64::from(base[line.index(&node)]),
                node.variance,
            );
        }
        reduced.widen(parameter::LEVEL, shared_variance[0]);
        reduced
    });
    LineModel {
        number: line.number,
        centre: line.centre,
        first: line.first,
        history: history.collect(),
        base,
        shape: None,
        shared_variance,
    }
}
