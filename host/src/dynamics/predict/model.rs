//! The model of one area, and prediction from it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::margin::Growth;
use super::motion::{Drift, Motion, polynomial};
use super::origin::settled;
use super::unforeseen::unforeseen;
use crate::dynamics::change::{LineModel, variance_terms};
use crate::dynamics::pattern::Pattern;
use crate::dynamics::plan::Site;
use crate::dynamics::stack::Stack;
use crate::stats::CLEAR;
use crate::survey::{Azimuth, Date, Grid, Raster, Z95};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct AreaModel {
    /// The area's window. Nodes outside the area are unknown.
    pub(crate) grid: Grid,
    /// The date of its last survey, from which the models count years.
    pub(crate) epoch: Date,
    pub(crate) nodes: Vec<NodeModel>,
    /// Sand waves that move or grow; they add to the nodes.
    pub(crate) motion: Option<Motion>,
    /// One for each of its surveys.
    pub(crate) history: Vec<History>,
    /// The direction of the lines.
    pub(crate) azimuth: Azimuth,
    pub(crate) wavelength: Option<f64>,
    pub(crate) lines: Vec<LineModel>,
    /// `None` for the published method, and in a baseline of format 1, which ends before this field.
    pub(super) learnt: Option<Learnt>,
    /// The nodes that are kept by dredging, each with the first survey after each time that it was dug. Since format 3.
    pub(crate) dredgings: BTreeMap<usize, Vec<usize>>,
    /// The numbers in the series of those that cover it. Before format 4 it is empty, and all do.
    pub(crate) surveys: Vec<usize>,
}

/// What the hindcasts add to a straight line at each node.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Learnt {
    pub(super) courses: Vec<Course>,
    /// The usual years between surveys.
    pub(super) interval: f64,
    pub(super) growth: Growth,
    pub(super) drift: Option<Drift>,
    /// The nodes whose cell holds a rock, with its depth.
    pub(super) rocks: Vec<(usize, f32)>,
    /// A wider margin than this says nothing.
    pub(super) widest: f32,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Course {
    /// The deepening as the bed settles back to the usual.
    pub(super) settling: f32,
    /// The rate has halved the way that it would go after the inverse of this, in years.
    pub(super) fading: f32,
    /// The share of the moving sand waves.
    pub(super) waves: f32,
    /// The variance that hindcasts showed at the usual lead, beyond the model's own.
    pub(super) wander: f32,
    /// Years from the node's last survey to the epoch.
    pub(super) age: f32,
    /// Whether soundings lie near enough for a headline to rest on it.
    pub(super) sounded: bool,
}

/// Depth at a node, as a function of years since the epoch. `level` is NaN where nothing is known.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeModel {
    pub(crate) level: f32,
    /// Deepening, a year.
    pub(crate) rate: f32,
    /// Of the bed about the prediction: a polynomial in years. It covers the estimate, interpolation and `relief`.
    pub(crate) variance: [f32; 3],
    /// The part that is relief within a cell or new in every survey, such as megaripples.
    pub(crate) relief: f32,
    /// Whether the surveys measured here, and did not just interpolate between the same tracks.
    pub(crate) measured: bool,
}

/// One survey at the nodes, net of its offset; NaN where it has no depth.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct History {
    pub(crate) depth: Vec<f32>,
    /// Of the error that is its own.
    pub(crate) variance: Vec<f32>,
}

/// The bed at one date.
#[derive(Debug, Clone)]
pub(crate) struct Prediction {
    pub(crate) depth: Raster,
    /// Of the real bed about `depth`.
    pub(crate) sigma: Raster,
}

/// The bed at one date, as the results give it. It is unknown where the margin says nothing.
#[derive(Debug, Clone)]
pub(crate) struct Likely {
    pub(crate) date: Date,
    pub(crate) depth: Raster,
    pub(crate) u95: Raster,
    /// `depth` less `u95`, or a rock above that.
    pub(crate) shallowest: Raster,
}

impl NodeModel {
    /// From a node's temporal model at the time of the last survey, with the variances of what it leaves out.
    pub(crate) fn new<const N: usize, const H: usize>(
        model: &shoalwatch_core::deformation::Model<1, N, H>,
        epoch: f64,
        relief: f64,
        interpolation: f64,
        measured: bool,
    ) -> Self {
        let [level, rate] = [model.predict(epoch), model.rate(epoch)].map(|it| it.mean[0] as f32);
        let [constant, linear, square] = variance_terms(model, epoch, 0);
        let variance = [constant + relief + interpolation, linear, square].map(|term| term as f32);
        Self { level, rate, variance, relief: relief as f32, measured }
    }

    pub(crate) const UNKNOWN: Self =
        Self { level: f32::NAN, rate: 0.0, variance: [f32::NAN; 3], relief: f32::NAN, measured: false };
}

impl AreaModel {
    /// Of straight lines, on a `window` of the site's grid. `model` takes a node of that grid.
    pub(crate) fn plain(site: &Site, window: Grid, model: impl Fn(usize) -> NodeModel) -> Self {
        Self::on(site.stack, window, (site.plan.epoch(), site.pattern), model)
    }

    /// The same without a plan.
    pub(in crate::dynamics) fn on(
        stack: &Stack,
        window: Grid,
        (epoch, pattern): (Date, Pattern),
        model: impl Fn(usize) -> NodeModel,
    ) -> Self {
        let (nodes, inside) = (stack.crop(window), &stack.inside);
        let history = stack.layers.iter().map(|layer| History {
            depth: nodes
                .iter()
                .map(|&it| if inside[it] { layer.depth.values[it] } else { f32::NAN })
                .collect(),
            variance: nodes.iter().map(|&node| layer.variance(node) as f32).collect(),
        });
        Self {
            grid: window,
            epoch,
            nodes: nodes.iter().map(|&it| if inside[it] { model(it) } else { NodeModel::UNKNOWN }).collect(),
            motion: None,
            history: history.collect(),
            azimuth: pattern.azimuth,
            wavelength: pattern.wavelength,
            lines: Vec::new(),
            learnt: None,
            dredgings: BTreeMap::new(),
            surveys: stack.surveys.clone(),
        }
    }

    pub(crate) fn predict(&self, date: Date) -> Prediction {
        let (years, learnt) = (date.years_since(self.epoch), self.learnt.as_ref());
        let (ahead, course) = (years.max(0.0), |node: usize| {
            learnt.map_or(Course { waves: 1.0, ..Course::default() }, |learnt| learnt.courses[node])
        });
        let settled = learnt.map_or(0.0, |learnt| settled((ahead / learnt.interval) as f32));
        let mut depth = Raster::from_fn(self.grid, |node| {
            let (NodeModel { level, rate, .. }, course) = (self.nodes[node], course(node));
            level + rate * years as f32 / (1.0 + course.fading * ahead as f32) + course.settling * settled
        });
        let fresh = learnt.map(|learnt| learnt.growth.at(ahead));
        let mut variance = Raster::from_fn(self.grid, |node| self.variance_with(node, years, fresh) as f32);
        if let (Some(motion), Some(wavelength)) = (&self.motion, self.wavelength) {
            let drift = learnt.and_then(|learnt| learnt.drift.as_ref());
            let (waves, doubt) = motion.at(years, (self.azimuth, wavelength), drift);
            let [waves, doubt] = [waves, doubt].map(|raster| raster.window(self.grid).values);
            for node in 0..self.grid.nodes() {
                depth.values[node] += course(node).waves * waves[node];
                variance.values[node] += course(node).waves.powi(2) * doubt[node];
            }
        }
        if self.is_of_one_survey() {
            variance = variance.combine(&unforeseen(&depth, ahead), |own, change| own + change);
        }
        Prediction { sigma: variance.combine(&depth, |variance, depth| variance.sqrt() + 0.0 * depth), depth }
    }

    /// Whether it knows nothing of change.
    pub(crate) fn is_of_one_survey(&self) -> bool {
        self.history.len() == 1
    }

    /// Of a node so many years after the epoch, without that of the sand waves.
    pub(crate) fn variance(&self, node: usize, years: f64) -> f64 {
        self.variance_with(node, years, None)
    }

    /// `fresh` is the growth by then at a node of the last survey, which spares most nodes two powers.
    fn variance_with(&self, node: usize, years: f64, fresh: Option<f64>) -> f64 {
        let wander = self.learnt.as_ref().map_or(0.0, |learnt| {
            let Course { wander, age, .. } = learnt.courses[node];
            if wander > 0.0 {
                let own = || learnt.growth.at(years.max(0.0) + f64::from(age));
                f64::from(wander) * fresh.filter(|_| age == 0.0).unwrap_or_else(own)
            } else {
                0.0
            }
        });
        polynomial(self.nodes[node].variance.map(f64::from), years) + wander
    }

    pub(crate) fn likely(&self, date: Date) -> Likely {
        self.bounded(date, self.predict(date))
    }

    pub(super) fn bounded(&self, date: Date, Prediction { depth, sigma }: Prediction) -> Likely {
        let widest = self.learnt.as_ref().map_or(f32::INFINITY, |learnt| learnt.widest);
        let u95 = Raster::from_fn(self.grid, |node| {
            Some(Z95 as f32 * sigma.values[node]).filter(|&u95| u95 <= widest).unwrap_or(f32::NAN)
        });
        let depth = depth.combine(&u95, |depth, u95| depth + 0.0 * u95);
        let mut shallowest = depth.combine(&u95, |depth, u95| depth - u95);
        for &(node, rock) in self.learnt.iter().flat_map(|learnt| &learnt.rocks) {
            shallowest.values[node] = shallowest.values[node].min(rock);
        }
        Likely { date, depth, u95, shallowest }
    }

    /// A model may smooth a new shoal away, or take it for a spike. Where the last survey lies clearly above what it
    /// has `now`, the margin reaches up to that; and where that would leave the node unknown, it is a rock.
    pub(super) fn allow_for_last_survey(&mut self, now: &Raster) {
        let Some((last, learnt)) = self.history.last().zip(self.learnt.as_mut()) else { return };
        for (node, model) in self.nodes.iter_mut().enumerate().filter(|(_, model)| model.measured) {
            let above = now.values[node] - last.depth[node];
            if above > CLEAR as f32 * last.variance[node].sqrt() {
                model.variance[0] += (above.min(learnt.widest / 2.0) / Z95 as f32).powi(2);
                learnt.rocks.extend((above > learnt.widest / 2.0).then_some((node, last.depth[node])));
            }
        }
    }

    /// Whether soundings lie near enough to a node for a headline to rest on it.
    pub(crate) fn is_sounded(&self, node: usize) -> bool {
        self.learnt.as_ref().map_or(self.nodes[node].measured, |learnt| learnt.courses[node].sounded)
    }

    /// The furthest that the sand waves move in a year, in wavelengths.
    pub(crate) fn pace(&self) -> f64 {
        let field = self.learnt.as_ref().and_then(|learnt| learnt.drift.as_ref()?.field.as_ref());
        let local = field.map_or(0.0, |field| field.speed(self.grid).known().fold(0.0, f64::max));
        let waves = self.motion.as_ref().zip(self.wavelength);
        waves.map_or(0.0, |(Motion { velocity: [east, north], .. }, length)| {
            (east.hypot(*north) + local) / length
        })
    }

    /// Each node's depth in the last survey that has one.
    pub(crate) fn last_survey(&self) -> Raster {
        Raster::latest(self.grid, &self.history, |survey| &survey.depth)
    }
}
