//! Each node's prediction, with a margin that covers what such predictions missed in the past.

use shoalwatch_core::deformation::{Change, Hypothesis, Model, Parameters, Reduced, parameter};

use super::model::NodeModel;
use crate::dynamics::change::{Nodes, survey_of, variance_terms};
use crate::stats::{NodeTest, level};
use crate::survey::{Raster, Z95};

/// How many of the latest surveys are predicted from those before them.
const HINDCASTS: usize = 6;
/// The last survey replaces the model where its past misses were this much smaller.
const CLEARLY_BETTER: f32 = 0.8;
/// Until surveys show it, the share of a step that may be undone in a year: one sigma.
const RECOVERY: f64 = 0.08;
/// Of a rate's variance: what nine neighbours take off it, if they count as four.
const POOLED: f32 = 0.75;

/// The mean squared miss of past predictions at each node, and the part that their variances explained.
struct Misses {
    squares: Raster,
    explained: Raster,
}

/// `ambiguous_rate` is the trend of the level that passing sand waves may hide, one sigma.
pub(super) fn models(nodes: &Nodes, accepted: &[Vec<Hypothesis>], ambiguous_rate: f64) -> Vec<NodeModel> {
    let (site, mut series) = (nodes.site, Vec::new());
    let (stack, epoch) = (site.stack, site.last_time());
    let interval = epoch / (site.times.len() - 1) as f64;
    let [by_model, by_last] = hindcast(nodes, accepted);
    let pooled = [&by_model, &by_last].map(|misses| Misses {
        squares: misses.squares.local_mean(2),
        explained: misses.explained.local_mean(2),
    });
    // A slow change of the whole bed hides among the offsets.
    let (slow, since_middle) = (
        nodes.quality.drift().powi(2) + ambiguous_rate.powi(2),
        epoch - site.times.iter().sum::<f64>() / site.times.len() as f64,
    );
    let mut own_variances = vec![[0.0; 3]; stack.grid.nodes()];
    let mut model = |node: usize| {
        if !stack.is_shown(node) {
            return between_tracks(nodes, node);
        }
        nodes.series(node, 1.0, &mut series);
        let last =
            series.iter().rposition(|survey| survey.count() > 0).filter(|_| stack.surveys_at(node) >= 2)?;
        let restless = pooled[1].squares.values[node] < CLEARLY_BETTER * pooled[0].squares.values[node];
        let from_last = [level(Change::Step(last as u16))];
        let hypotheses = if restless { &from_last } else { accepted[node].as_slice() };
        let relief = f64::from(stack.roughness[node]) + nodes.quality.ripple_variance(stack, node);
        let fit = NodeTest::fit(&series, Parameters::LEVEL, hypotheses)
            .or_else(|_| NodeTest::fit(&series, Parameters::LEVEL, &[]))
            .ok()?;
        let mut model = NodeModel::new(&fit, epoch, relief, 0.0, stack.measured[node]);
        own_variances[node] = model.variance;
        let recovery = if restless { 0.0 } else { unproven_recovery(&fit, &series) };
        nodes.restore_offsets(&mut series);
        let [constant, linear, square] =
            variance_terms(&NodeTest::fit(&series, Parameters::LEVEL, fit.accepted()).ok()?, epoch, 0);

        let (own, around) = if restless { (&by_last, &pooled[1]) } else { (&by_model, &pooled[0]) };
        let missed = around.excess(node, 1.25).max(own.excess(node, 6.0));
        // From the last survey the bed wanders off; about a model it also scatters from the start.
        let (at_once, wander) =
            if restless { (0.0, missed / interval) } else { (missed / 2.0, missed / 2.0 / interval) };
        let unconfirmed = (nodes.quality.unconfirmed_deepening(last) / Z95).powi(2);
        let now = constant + relief + f64::from(stack.shared[node]) + at_once;
        let constant = now + wander * (epoch - site.times[last]) + slow * since_middle.powi(2) + unconfirmed;
        model.variance = [constant, linear + wander + 2.0 * slow * since_middle, square + slow + recovery]
            .map(|term| term as f32);
        Some(model)
    };
    let mut models: Vec<NodeModel> = (0..stack.grid.nodes())
        .map(|node| stack.inside[node].then(|| model(node)).flatten().unwrap_or(NodeModel::UNKNOWN))
        .collect();
    steady_rates(nodes, &mut models, &own_variances);
    models
}

/// Where no track shows the bed, no course is worth its cost: the last survey, which wanders as the surveys did.
fn between_tracks(nodes: &Nodes, node: usize) -> Option<NodeModel> {
    let (site, stack) = (nodes.site, nodes.site.stack);
    let depth = |survey: usize| f64::from(nodes.depths[survey].values[node]);
    let present = || (0..site.times.len()).rev().filter(|&survey| depth(survey).is_finite());
    let steps = present().zip(present().skip(1)).take(HINDCASTS);
    let [squares, years] = steps.fold([0.0; 2], |[squares, years], (later, earlier)| {
        [squares + (depth(later) - depth(earlier)).powi(2), years + site.times[later] - site.times[earlier]]
    });
    let (last, wander) = (present().next().filter(|_| years > 0.0)?, squares / years);
    let relief = f64::from(stack.roughness[node]) + nodes.quality.ripple_variance(stack, node);
    let now =
        stack.layers[last].variance(node) + nodes.offset_variance + relief + f64::from(stack.shared[node]);
    let variance = [now + wander * (site.last_time() - site.times[last]), wander, wander / years]
        .map(|term| term as f32);
    Some(NodeModel { level: depth(last) as f32, rate: 0.0, variance, relief: relief as f32, measured: false })
}

/// The variance of the rate after a step that has no trend of its own yet.
fn unproven_recovery(model: &NodeTest, series: &[Reduced<1>]) -> f64 {
    let steps = model.accepted().iter().filter_map(|&hypothesis| match hypothesis.change {
        Change::Step(survey) if !model.accepted().contains(&level(Change::TrendAfter(survey))) => {
            Some((hypothesis, survey))
        }
        _ => None,
    });
    let variances = steps.filter_map(|(step, survey)| {
        let unseen = (RECOVERY * model.finding(series, step)?.estimate.mean[0]).powi(2);
        Some(model.test(series, level(Change::TrendAfter(survey))).map_or(unseen, |trend| {
            unseen.min(trend.estimate.covariance[0][0] + trend.estimate.mean[0].powi(2))
        }))
    });
    variances.fold(0.0, f64::max)
}

impl Misses {
    /// What the variances did not explain, if the misses were more than `beyond` times as large.
    fn excess(&self, node: usize, beyond: f32) -> f64 {
        let (squares, explained) = (self.squares.values[node], self.explained.values[node]);
        if squares > beyond * explained { (squares - explained).into() } else { 0.0 }
    }
}

/// The misses of the node's model, and of simply taking the survey before.
fn hindcast(nodes: &Nodes, accepted: &[Vec<Hypothesis>]) -> [Misses; 2] {
    let (stack, mut series, mut earlier) = (nodes.site.stack, Vec::new(), Vec::new());
    let mut misses = [(); 2]
        .map(|()| Misses { squares: Raster::unknown(stack.grid), explained: Raster::unknown(stack.grid) });
    let own = |survey: &Reduced<1>| {
        survey.solve(Parameters::LEVEL).ok().map(|(own, _)| (own.mean[0], own.covariance[0][0]))
    };
    for node in (0..stack.grid.nodes()).filter(|&node| stack.inside[node] && stack.is_shown(node)) {
        nodes.series(node, 1.0, &mut series);
        let (mut sums, mut count) = ([[0.0; 2]; 2], 0.0);
        let mut present = (0..series.len()).rev().filter_map(|at| Some((at, own(&series[at])?))).peekable();
        let mut latest = true;
        while let (Some((survey, (depth, variance))), Some(&(_, before)), true) =
            (present.next(), present.peek(), count < HINDCASTS as f64)
        {
            // A dredging is no miss. One that only the last survey shows, unannounced, may yet be a blunder.
            let confirmed = !std::mem::take(&mut latest)
                || nodes.site.plan.dredged[survey]
                || nodes.cycle(node).is_some();
            if accepted[node].contains(&level(Change::Step(survey as u16))) && depth > before.0 && confirmed {
                continue;
            }
            earlier.clear();
            earlier.extend(
                accepted[node]
                    .iter()
                    .filter(|hypothesis| survey_of(hypothesis.change).is_none_or(|at| at < survey)),
            );
            // Early in a series, or just after a step, a trend cannot be fitted yet and predicts nothing.
            let Ok(model) = NodeTest::fit(&series[..survey], Parameters::LEVEL, &earlier) else { continue };
            let predicted = model.predict(series[survey].time());
            for (sum, (guess, doubt)) in
                sums.iter_mut().zip([(predicted.mean[0], predicted.covariance[0][0]), before])
            {
                *sum = [sum[0] + (depth - guess).powi(2), sum[1] + variance + doubt];
            }
            count += 1.0;
        }
        for (misses, [squares, explained]) in misses.iter_mut().zip(sums) {
            (misses.squares.values[node], misses.explained.values[node]) =
                ((squares / count) as f32, (explained / count) as f32);
        }
    }
    misses
}

/// Draws each trend towards its neighbours' as far as they differ by noise alone, which an extrapolation would magnify.
///
/// `variances` are each node's own, as in [`NodeModel::variance`], without the part that offsets share.
pub(super) fn steady_rates(nodes: &Nodes, models: &mut [NodeModel], variances: &[[f32; 3]]) {
    let rates = Raster::from_fn(nodes.site.stack.grid, |node| {
        if variances[node][2] > 0.0 { models[node].rate } else { f32::NAN }
    });
    let (mean, squares) = (rates.local_mean(1), rates.combine(&rates, |rate, _| rate * rate).local_mean(1));
    for (node, model) in models.iter_mut().enumerate().filter(|(node, _)| rates.values[*node].is_finite()) {
        let [_, linear, noise] = variances[node];
        let spread = (squares.values[node] - mean.values[node].powi(2)).max(1e-3 * noise);
        let drawn = (noise / spread).min(1.0);
        let change = (mean.values[node] - model.rate) * drawn;
        let own = [linear * linear / (4.0 * noise), linear, noise];
        model.variance.iter_mut().zip(own).for_each(|(variance, own)| *variance -= POOLED * drawn * own);
        // The line turns about the middle of its surveys.
        (model.rate, model.level) = (model.rate + change, model.level + change * linear / (2.0 * noise));
    }
}

impl NodeModel {
    /// From a node's temporal model at the time of the last survey, with the variances of what it leaves out.
    pub(crate) fn new<const N: usize, const H: usize>(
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
