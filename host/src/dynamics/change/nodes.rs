//! The temporal tests of an area's nodes, as one family.

use std::collections::BTreeMap;

use shoalwatch_core::deformation::{Change, Extension, Hypothesis, Model, Parameters, Reduced, Rules};
use shoalwatch_core::stats::{chi_square_tail, student_critical};

use super::finding::{is_event, survey_of};
use super::{family, speckle};
use crate::dynamics::pattern::Cycle;
use crate::dynamics::plan::Site;
use crate::dynamics::quality::Quality;
use crate::stats::{NodeTest, UNMISTAKABLE};
use crate::survey::Raster;
use crate::{Error, Result};

/// Room for a step with its own trend; with more, a restless bed would look explained.
type FirstLook = Model<1, 4, 2>;

/// The radius of the nodes around one that say how restless the bed is there, and what kind of change it has.
pub(super) const NEIGHBOURHOOD: usize = 2;
/// The level at which a trend must stand out from what the node's course leaves unexplained.
const STEADY: f64 = 0.02;

/// The answers to a node's two questions.
#[derive(Default)]
pub(super) struct Tested {
    /// Whether it changed, against the surveys' errors.
    pub(super) changed: bool,
    /// Its course, against the restlessness of the bed around.
    pub(super) accepted: Vec<Hypothesis>,
}

/// Each survey's depths at the nodes, less the sand waves if those change.
pub(crate) struct Nodes<'a> {
    pub(crate) site: &'a Site<'a>,
    pub(crate) quality: &'a Quality,
    pub(crate) depths: Vec<Raster>,
    /// On the variances, where the bed is more restless than the surveys are noisy.
    factors: Vec<f32>,
    /// The part of those factors that is noise after all.
    speckle: Vec<f32>,
    /// Where the bed is kept by dredging; empty before the first look.
    cycles: Vec<Option<Cycle>>,
    pub(crate) offset_variance: f64,
}

impl<'a> Nodes<'a> {
    pub(crate) fn new(site: &'a Site<'a>, quality: &'a Quality, depths: Vec<Raster>) -> Self {
        Self {
            site,
            quality,
            depths,
            factors: vec![1.0; site.stack.grid.nodes()],
            speckle: vec![1.0; site.stack.grid.nodes()],
            cycles: Vec::new(),
            offset_variance: quality.offset_variance(),
        }
    }

    /// Other depths of the same nodes, as restless as these.
    pub(super) fn with_depths(&self, depths: Vec<Raster>) -> Self {
        let (factors, speckle) = (self.factors.clone(), self.speckle.clone());
        Self { depths, factors, speckle, cycles: self.cycles.clone(), ..*self }
    }

    /// Net of the offsets, with the surveys' own variances times `factor`.
    pub(crate) fn series(&self, node: usize, factor: f32, series: &mut Vec<Reduced<1>>) {
        let site = self.site;
        series.clear();
        series.extend(site.stack.layers.iter().enumerate().map(|(survey, layer)| {
            let variance = f64::from(layer.variance_if_noisier(node, factor));
            Reduced::node(site.times[survey], self.depths[survey].values[node].into(), variance)
                .after_dredging(site.plan.dredged[survey])
        }));
        if let Some(cycle) = self.cycle(node) {
            cycle.forget_older(series);
        }
    }

    pub(crate) fn cycle(&self, node: usize) -> Option<&Cycle> {
        self.cycles.get(node)?.as_ref()
    }

    /// With the surveys' errors alone.
    pub(super) fn errors_series(&self, node: usize, series: &mut Vec<Reduced<1>>) {
        self.series(node, self.speckle[node], series);
    }

    /// The depths, and the factor on each node's noise.
    pub(crate) fn into_residuals(self) -> (Vec<Raster>, Vec<f32>) {
        (self.depths, self.speckle)
    }

    /// As the tests take them.
    pub(crate) fn tested_series(&self, node: usize, series: &mut Vec<Reduced<1>>) {
        self.series(node, self.factors[node], series);
    }

    /// Adds the offsets' variance to a series.
    pub(super) fn widen_for_offsets(&self, series: &mut [Reduced<1>]) {
        series.iter_mut().for_each(|survey| survey.widen(0, self.offset_variance));
    }

    /// Finds where the bed is restless, and gives each survey's unmistakable steps and outliers, if there are any.
    pub(super) fn first_look(&mut self) -> Result<Option<Vec<Raster>>> {
        let (grid, times) = (self.site.stack.grid, self.site.times);
        let rules = Rules::strict(0.02, Parameters::LEVEL, times.len()).map_err(Error::failed)?;
        self.speckle = speckle::factors(self.site.stack, self.quality, &self.depths).values;
        self.factors.clone_from(&self.speckle);
        self.cycles = Cycle::at_nodes(self.site.stack, &self.depths, times, &self.site.plan.dredged);
        let [mut squares, mut freedom] = [(); 2].map(|()| Raster::unknown(grid));
        let (mut events, mut count, mut series) =
            (vec![Raster::from_fn(grid, |_| 0.0); times.len()], 0, Vec::new());
        for node in (0..grid.nodes()).filter(|&node| self.site.stack.is_shown(node)) {
            self.tested_series(node, &mut series);
            let look = match self.cycle(node) {
                Some(cycle) => NodeTest::fit(&series, Parameters::LEVEL, &cycle.hypotheses())
                    .map(|model| Look::of(&model, &series)),
                None => FirstLook::select(&series, &rules, &[]).map(|model| Look::of(&model, &series)),
            };
            let Ok(Look { quotient, redundancy, sizes }) = look else { continue };
            freedom.values[node] = redundancy as f32;
            squares.values[node] = quotient as f32 * freedom.values[node];
            let cyclic = self.cycle(node).is_some();
            if cyclic
                || sizes.iter().any(|(change, found)| {
                    is_event(*change) && found.statistic > UNMISTAKABLE.powi(2) * quotient.max(1.0)
                })
            {
                count += 1;
                for (survey, event) in events.iter_mut().enumerate() {
                    let part = |&(change, found): &(Change, Extension<1>)| {
                        let filling = cyclic && change == Change::Trend;
                        found.estimate.mean[0]
                            * if filling { times[survey] } else { share(change, survey, times) }
                    };
                    // Rounds that the cycle left out say nothing of the sand waves either.
                    let forgotten = self.cycle(node).is_some_and(|cycle| survey < cycle.since);
                    event.values[node] =
                        if forgotten { f32::NAN } else { sizes.iter().map(part).sum::<f64>() as f32 };
                }
            }
        }
        // Interpolated nodes between tracks are smooth copies, and would dilute the real ones.
        for raster in [&mut squares, &mut freedom] {
            let nodes = raster.values.iter_mut().zip(&self.site.stack.measured);
            nodes.filter(|(_, measured)| !**measured).for_each(|(value, _)| *value = f32::NAN);
        }
        let present = Raster::from_fn(grid, |node| f32::from(freedom.values[node].is_finite()))
            .local_mean(NEIGHBOURHOOD);
        let [squares, freedom] = [squares, freedom].map(|raster| raster.local_mean(NEIGHBOURHOOD));
        for node in 0..grid.nodes() {
            let pooled = freedom.values[node] * present.values[node] * (2 * NEIGHBOURHOOD + 1).pow(2) as f32;
            let quotient = squares.values[node] / freedom.values[node];
            self.factors[node] *= if quotient > 1.0 + 1.5 * (2.0 / pooled).sqrt() { quotient } else { 1.0 };
        }
        Ok((count > 0).then_some(events))
    }

    /// Only measured nodes count towards the family's level.
    pub(super) fn test(&self) -> Result<Vec<Tested>> {
        let (stack, mut series) = (self.site.stack, Vec::new());
        let cautious = |node: usize, factor: f32, series: &mut Vec<Reduced<1>>| {
            self.series(node, factor, series);
            series.iter_mut().for_each(|survey| survey.scale(family::TAIL));
        };
        let significance = |node: usize| {
            (stack.inside[node] && stack.is_shown(node))
                .then(|| cautious(node, self.speckle[node], &mut series))?;
            FirstLook::significance(&series, Parameters::LEVEL, &[]).ok()
        };
        let significances: Vec<Option<f64>> = (0..stack.grid.nodes()).map(significance).collect();
        let members = Vec::from_iter(
            (0..stack.grid.nodes()).filter_map(|node| significances[node].filter(|_| stack.measured[node])),
        );
        let alpha = family::level(members);
        let rules = Rules::strict(alpha, Parameters::LEVEL, self.site.times.len()).map_err(Error::failed)?;
        let (dredged, mut steady) = (self.site.plan.dredged.contains(&true), Steady::default());
        let mut test = |node: usize| {
            let (changed, cycle) = (significances[node]? <= alpha, self.cycle(node));
            (changed || dredged || cycle.is_some()).then_some(())?;
            cautious(node, self.factors[node], &mut series);
            let given = cycle.map_or_else(Vec::new, Cycle::hypotheses);
            let mut accepted = NodeTest::select(&series, &rules, &given).ok()?.accepted().to_vec();
            self.errors_series(node, &mut series);
            if cycle.is_none() && steady.goes_on(&series, &accepted, &self.site.plan.dredged) == Some(false) {
                accepted.retain(|hypothesis| is_event(hypothesis.change));
            }
            Some(Tested { changed, accepted })
        };
        Ok((0..stack.grid.nodes()).map(|node| test(node).unwrap_or_default()).collect())
    }
}

/// Student's critical values by their degrees of freedom, which are slow to make.
#[derive(Default)]
struct Steady(BTreeMap<u32, f64>);

impl Steady {
    /// Whether the present rate stands out from what the course leaves unexplained, and the last survey has not
    /// undone it. `None` without a trend.
    fn goes_on(&mut self, series: &[Reduced<1>], accepted: &[Hypothesis], dredged: &[bool]) -> Option<bool> {
        accepted.iter().any(|it| !is_event(it.change)).then_some(())?;
        let model = NodeTest::fit(series, Parameters::LEVEL, accepted).ok()?;
        let last = series.iter().rposition(|survey| survey.count() > 0)?;
        let (rate, freedom) = (model.rate(series[last].time()), model.redundancy());
        let undoes = |&it: &Hypothesis| {
            is_event(it.change)
                && survey_of(it.change) == Some(last)
                && !dredged[last]
                && model
                    .finding(series, it)
                    .is_some_and(|event| -event.estimate.mean[0] / rate.mean[0] > series[last].time() / 2.0)
        };
        let restless = model
            .overall_quotient()
            .filter(|left| chi_square_tail(left * f64::from(freedom), freedom) < STEADY);
        let critical = *self
            .0
            .entry(freedom)
            .or_insert_with(|| student_critical(STEADY, freedom).unwrap_or(f64::INFINITY));
        let stands_out =
            restless.is_none_or(|left| rate.mean[0].abs() > critical * rate.sigma(0) * left.sqrt());
        Some(stands_out && !accepted.iter().any(undoes))
    }
}

/// What a first look finds at a node.
struct Look {
    quotient: f64,
    redundancy: u32,
    sizes: Vec<(Change, Extension<1>)>,
}

impl Look {
    fn of<const N: usize, const H: usize>(model: &Model<1, N, H>, series: &[Reduced<1>]) -> Self {
        let size = |&hypothesis: &Hypothesis| Some((hypothesis.change, model.finding(series, hypothesis)?));
        Self {
            quotient: model.overall_quotient().unwrap_or(0.0),
            redundancy: model.redundancy(),
            sizes: model.accepted().iter().filter_map(size).collect(),
        }
    }
}

/// How much of an event, or of the trend after it, a survey has. A trend of the whole series is no event.
fn share(change: Change, survey: usize, times: &[f64]) -> f64 {
    match (change, survey_of(change)) {
        (Change::Outlier(_), Some(at)) => f64::from(survey == at),
        (Change::Step(_), Some(at)) => f64::from(survey >= at),
        (Change::TrendAfter(_), Some(at)) => (times[survey] - times[at]).max(0.0),
        _ => 0.0,
    }
}
