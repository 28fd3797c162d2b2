//! What the tests of either method find in one area.

use shoalwatch_core::deformation::{Hypothesis, Model, Parameters, Reduced};

use super::detectable::detectable;
use super::finding::{Finding, Kind, LineRow, Migration, Parameter, shoaling};
use super::line_model::LineModel;
use super::velocity::Velocity;
use crate::stats::Estimate;
use crate::survey::Raster;

#[derive(Default)]
pub(crate) struct Found {
    /// On the stack's grid.
    pub(crate) changes: Vec<NodeChange>,
    /// Each survey's depths less the sand waves that change, and the factor on each node's noise; for the patches.
    pub(crate) residuals: Option<(Vec<Raster>, Vec<f32>)>,
    pub(crate) lines: Vec<LineRow>,
    pub(crate) line_models: Vec<LineModel>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) wavelength: Option<f64>,
    /// The area's shoaling rate, and whether it was accepted.
    pub(crate) level_trend: Option<(Estimate, bool)>,
    pub(crate) migration: Migration,
    pub(crate) velocity: Option<Velocity>,
    pub(crate) mdb_line: Option<f64>,
    pub(crate) mdb_area: Option<f64>,
    /// The variance and the overall test quotient of the lines about a sine.
    pub(crate) sine_residual: Option<f64>,
    pub(crate) sine_quotient: Option<f64>,
    pub(crate) notes: Vec<String>,
}

impl Found {
    /// The factor on a node's noise.
    pub(crate) fn noisier(&self, node: usize) -> f32 {
        self.residuals.as_ref().map_or(1.0, |residuals| residuals.1[node])
    }

    /// With all that `other` found of the sand waves.
    pub(crate) fn with_waves_of(mut self, other: Self) -> Self {
        let of_waves = |it: &Finding| {
            matches!(it.parameter, Parameter::Amplitude | Parameter::Migration | Parameter::MigrationAlong)
        };
        self.findings.extend(other.findings.into_iter().filter(of_waves));
        let Self { changes, residuals, findings, level_trend, mdb_line, mdb_area, .. } = self;
        Self { changes, residuals, findings, level_trend, mdb_line, mdb_area, ..other }
    }
}

/// What was found at one node. All is unknown by default.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct NodeChange {
    /// The shoaling rate, and whether it was accepted.
    pub(crate) trend: Option<(Estimate, bool)>,
    /// That rate, net of moving sand waves, if more than two surveys bear it out.
    pub(crate) own_rate: Option<f64>,
    /// The largest step or outlier; of those that go the way of the net change, if there is one.
    pub(crate) event: Option<Event>,
    /// Whether that is a rise which needs no neighbours to prove it, as that of a wreck.
    pub(crate) obstruction: bool,
    /// How much a restless bed changes from one survey to the next, as a root mean square.
    pub(crate) restless: Option<f64>,
    pub(crate) detectable: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Event {
    /// As shoaling.
    pub(crate) size: Estimate,
    pub(crate) kind: Kind,
    /// The outlying survey, or the first after the step.
    pub(crate) survey: usize,
    /// The surveys that `size` lies between. On a restless bed they may be several apart.
    pub(crate) between: [usize; 2],
}

impl NodeChange {
    /// `offset_variance` is what a survey's offset adds to an event, beyond what `surveys` hold.
    pub(crate) fn new<const N: usize, const H: usize>(
        model: &Model<1, N, H>,
        surveys: &[Reduced<1>],
        trend: Option<(Estimate, bool)>,
        offset_variance: f64,
    ) -> Self {
        let event =
            Self::events(model, surveys).max_by(|a, b| a.size.value.abs().total_cmp(&b.size.value.abs()));
        let own_rate = trend.filter(|trend| trend.1).map(|trend| trend.0.value);
        Self {
            trend,
            own_rate,
            event,
            obstruction: false,
            restless: None,
            detectable: detectable(surveys, Parameters::LEVEL, offset_variance),
        }
    }

    pub(super) fn events<const N: usize, const H: usize>(
        model: &Model<1, N, H>,
        surveys: &[Reduced<1>],
    ) -> impl Iterator<Item = Event> {
        let event = |&it: &Hypothesis| Event::of(it.change, shoaling(&model.finding(surveys, it)?.estimate));
        model.accepted().iter().filter_map(event)
    }
}
