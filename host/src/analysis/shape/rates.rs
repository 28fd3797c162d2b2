//! Each node's present rate and largest event, and the fastest shoaling of the area.

use shoalwatch_core::deformation::{Change, Hypothesis, Parameters};
use shoalwatch_core::stats::chi_square_tail;

use super::consensus::last_step;
use super::family;
use super::nodes::{NodeTest, Nodes};
use super::scatter::level;
use crate::analysis::dynamics::{NodeChange, is_event, shoaling};
use crate::analysis::result::Estimate;
use crate::robust::median;
use crate::survey::{Raster, Z95};

/// The extreme of many nodes is less certain than one node: its interval is that of one at about 99.7 %.
pub(super) const OF_MANY: f64 = 1.5;

/// A bed is restless where it varies this many times as much as the surveys' noise.
const RESTLESS: f32 = 3.0;
/// So many surveys show how a restless bed behaves today.
const LATEST: usize = 6;

/// What the area as a whole explains, and so was taken out of the nodes before they were tested.
pub(super) struct TakenOut<'a> {
    /// The nodes with it still in them.
    pub(super) real: Nodes<'a>,
    /// The shoaling rate that all nodes share.
    pub(super) rate: Option<f64>,
    /// Whether it is sand waves, whose passing no line fits.
    pub(super) waves: bool,
}

pub(super) fn changes(
    residual: &Nodes,
    taken_out: &TakenOut,
    accepted: &[Vec<Hypothesis>],
) -> Vec<NodeChange> {
    let (site, mut series) = (residual.site, Vec::new());
    let (times, shared) = (site.times, taken_out.waves || taken_out.rate.is_some());
    let spread =
        times.iter().map(|time| (time - times.iter().sum::<f64>() / times.len() as f64).powi(2)).sum::<f64>();
    let mut change = |node: usize| {
        residual.tested_series(node, &mut series);
        let model = NodeTest::fit(&series, Parameters::LEVEL, &accepted[node]).ok()?;
        let change = NodeChange::new(site, &model, &series, None, residual.offset_variance);
        let has_trend = accepted[node].iter().any(|hypothesis| !is_event(hypothesis.change));
        let mut hypotheses = accepted[node].clone();
        if (!has_trend || shared) && !hypotheses.contains(&level(Change::Trend)) {
            hypotheses.push(level(Change::Trend));
        }
        taken_out.real.tested_series(node, &mut series);
        residual.restore_offsets(&mut series);
        // Two surveys either side of a step leave nothing to size a trend with; the change itself then bounds it.
        let model = NodeTest::fit(&series, Parameters::LEVEL, &hypotheses)
            .or_else(|_| NodeTest::fit(&series, Parameters::LEVEL, &[level(Change::Trend)]))
            .ok()?;
        let rate = shoaling(&model.rate(site.last_time()));
        // Off the track, the rate is interpolated too.
        let misfit =
            model.overall_quotient().filter(|&quotient| quotient > 3.0 && !taken_out.waves).unwrap_or(1.0);
        let u95 =
            (rate.u95 * misfit.sqrt()).hypot(Z95 * (f64::from(site.stack.shared[node]) / spread).sqrt());
        Some(NodeChange { trend: Some((Estimate { u95, ..rate }, has_trend)), ..change })
    };
    let mut changes: Vec<NodeChange> = (0..site.stack.grid.nodes())
        .map(|node| site.stack.testable(node).then(|| change(node)).flatten().unwrap_or_default())
        .collect();
    if shared {
        // The area is known to change, so the nodes' mean rates over the series are a family of their own.
        let significance = |rate: &Estimate| chi_square_tail((Z95 * rate.value / rate.u95).powi(2), 1);
        let alpha =
            family::level(changes.iter().filter_map(|change| Some(significance(&change.trend?.0))).collect());
        for (node, (rate, stands)) in
            changes.iter_mut().enumerate().filter_map(|(node, change)| Some((node, change.trend.as_mut()?)))
        {
            *stands = significance(rate) <= alpha;
            // A node too noisy to show the area's rate has it all the same, unless it says otherwise.
            if let Some(common) = taken_out.rate.filter(|common| {
                !*stands && !taken_out.waves && accepted[node].is_empty() && common.abs() > rate.u95 / 2.0
            }) {
                (rate.value, *stands) = (common, true);
            }
        }
    }
    changes
}

/// The maximum estimated shoaling rate among accepted changes, with its node. Zero if nothing shoals.
///
/// The largest of many noisy rates is too large, so a node's rate counts only as far as its neighbours, or its own
/// certainty, bear it out. `accepted` has a confirmed change in the last survey as a step.
pub(super) fn fastest_shoaling(
    nodes: &Nodes,
    changes: &[NodeChange],
    accepted: &[Vec<Hypothesis>],
) -> Option<(Estimate, Option<usize>)> {
    let (site, mut series) = (nodes.site, Vec::new());
    let rates = Raster::from_fn(site.stack.grid, |node| {
        changes[node].trend.map_or(f32::NAN, |trend| trend.0.value as f32)
    });
    let (around, luck) =
        (rates.local_mean(1), (2.0 * (rates.known().count().max(1) as f64).ln()).sqrt() / Z95);
    let stepped = Raster::from_fn(rates.grid, |node| {
        if accepted[node].is_empty() { f32::NAN } else { f32::from(last_step(&accepted[node]).is_some()) }
    })
    .local_mean(2);
    let mut candidates = Vec::new();
    for (node, (rate, has_trend)) in
        changes.iter().enumerate().filter_map(|(node, change)| Some((node, change.trend?)))
    {
        if has_trend && rate.value > 0.0 {
            let borne_out = f64::from(around.values[node]).max(rate.value - luck * rate.u95).min(rate.value);
            candidates.push((Estimate { value: borne_out, ..rate }, Some(node)));
        }
        // A sudden shoal counts as if it had grown since the last survey without it.
        let Some(step) = last_step(&accepted[node]) else { continue };
        nodes.tested_series(node, &mut series);
        let (Ok(model), Some(before)) = (
            NodeTest::fit(&series, Parameters::LEVEL, &accepted[node]),
            series[..step].iter().rev().find(|survey| survey.count() > 0),
        ) else {
            continue;
        };
        let ([then, now], years) = (
            [before.time(), site.last_time()].map(|time| model.predict(time)),
            site.last_time() - before.time(),
        );
        let u95 = Z95 * (then.covariance[0][0] + now.covariance[0][0] + nodes.offset_variance).sqrt();
        let rise = then.mean[0] - now.mean[0];
        if stepped.values[node] > 0.6 || rise > 2.0 * luck * u95 {
            candidates.push((Estimate { value: rise / years, u95: u95 / years }, Some(node)));
        }
    }
    candidates.extend(restless_rises(nodes));
    let nothing =
        Estimate { value: 0.0, u95: median(changes.iter().filter_map(|change| Some(change.trend?.0.u95)))? };
    let widened = candidates
        .into_iter()
        .filter(|(rate, _)| rate.value > 0.0)
        .map(|(rate, node)| (Estimate { u95: OF_MANY * rate.u95, ..rate }, node));
    let order = |(rate, _): &(Estimate, _)| (rate.value > rate.u95, rate.value);
    Some(
        widened
            .max_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal))
            .unwrap_or((nothing, None)),
    )
}

/// On a restless bed no course in time stands out, and yet it shoals. So a rise by more than the S-44 allowance
/// between two of the latest surveys counts as a rate, if most nodes around have it and noise cannot explain it.
fn restless_rises<'a>(nodes: &'a Nodes) -> impl Iterator<Item = (Estimate, Option<usize>)> + 'a {
    let (site, stack) = (nodes.site, nodes.site.stack);
    let latest = site.times.len().saturating_sub(LATEST)..site.times.len();
    let pairs =
        latest.clone().flat_map(move |later| (latest.start..later).map(move |earlier| (earlier, later)));
    let restless =
        (0..stack.grid.nodes()).filter(|&node| stack.testable(node) && nodes.restlessness(node) > RESTLESS);
    restless.filter_map(move |node| {
        let (column, row) = ((node % stack.grid.columns) as isize, (node / stack.grid.columns) as isize);
        let allowance = site
            .plan
            .order
            .allowance(stack.layers.iter().map(|layer| layer.depth.values[node]).fold(0.0, f32::max).into());
        let rate = |(earlier, later): (usize, usize)| {
            let rise = |[right, down]: [isize; 2]| {
                let [before, after] =
                    [earlier, later].map(|survey| nodes.depths[survey].node(column + right, row + down));
                f64::from(before - after)
            };
            let variance = nodes.noise(earlier, node) + nodes.noise(later, node);
            // The median of nine has about half the noise of one.
            let (noise, offsets) = (variance.sqrt() / 2.0, (2.0 * nodes.offset_variance).sqrt());
            let (least, sigma) = (allowance.max(6.0 * noise + Z95 * offsets), noise.hypot(offsets));
            (rise([0, 0]) > least).then_some(())?;
            let around = median((0..9).map(|place| rise([place % 3 - 1, place / 3 - 1])))
                .filter(|&rise| rise > least)?;
            let years = site.times[later] - site.times[earlier];
            Some(Estimate { value: around / years, u95: Z95 * sigma / years })
        };
        pairs
            .clone()
            .filter_map(rate)
            .max_by(|a, b| a.value.total_cmp(&b.value))
            .map(|rate| (rate, Some(node)))
    })
}
