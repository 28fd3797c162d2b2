//! What happened at each node: its present rate, its largest event, and how restless it is.
//!
//! Whether the bed changed is judged against the surveys' errors, and whether it will go on against the bed's own
//! restlessness. So a bed that changed without a rule gets an event, and no rate.

use shoalwatch_core::deformation::{Change, Hypothesis, Parameters, Reduced};
use shoalwatch_core::stats::chi_square_tail;

use super::family;
use super::finding::{Kind, is_event, shoaling, survey_of};
use super::found::{Event, NodeChange};
use super::nodes::{Nodes, Tested};
use crate::stats::{BEYOND_NOISE, Estimate, NodeTest, benjamini_hochberg, lasting, level, mean};
use crate::survey::{Order, WATER_LEVEL_SIGMA, Z95};

/// Less change over a whole series is never told: it is what the water level alone is usually wrong by.
pub(super) const LEAST_CHANGE: f64 = WATER_LEVEL_SIGMA;
/// A bed is restless where what no course explains varies this many times as much as the surveys' errors.
const RESTLESS: f64 = 3.0;

/// A small `rise` must show in the plain difference too, which has `in_offsets` more, or it rests on the offsets alone.
pub(super) fn is_worth_telling(rise: f64, in_offsets: f64) -> bool {
    rise.abs() + (rise.signum() * in_offsets).clamp(-LEAST_CHANGE, 0.0) > LEAST_CHANGE
}

/// `real` has the sand waves still in it, if they were taken out of the `nodes`.
pub(super) fn tell(nodes: &Nodes, real: Option<&Nodes>, tested: &[Tested]) -> Vec<NodeChange> {
    let (stack, mut series) = (nodes.site.stack, Vec::new());
    let mut change = |node: usize| {
        let own = story(nodes, node, &tested[node], &mut series)?;
        Some(match real {
            Some(real) => NodeChange {
                trend: rate(real, node, &tested[node].accepted, true, &mut series).map(|rate| (rate, false)),
                ..own
            },
            None => own,
        })
    };
    let mut changes: Vec<NodeChange> = (0..stack.grid.nodes())
        .map(|node| stack.testable(node).then(|| change(node)).flatten().unwrap_or_default())
        .collect();
    if real.is_some() {
        // No line fits a passing wave, so the nodes' mean rates over the series are a family of their own.
        let significance = |rate: &Estimate| chi_square_tail((Z95 * rate.value / rate.u95).powi(2), 1);
        let rates = changes.iter().filter_map(|change| Some(significance(&change.trend?.0)));
        let alpha = benjamini_hochberg(family::ALPHA, rates.collect());
        for (rate, stands) in changes.iter_mut().filter_map(|change| change.trend.as_mut()) {
            *stands =
                significance(rate) <= alpha && (rate.value * nodes.site.last_time()).abs() > LEAST_CHANGE;
        }
    }
    changes
}

fn story(nodes: &Nodes, node: usize, tested: &Tested, series: &mut Vec<Reduced<1>>) -> Option<NodeChange> {
    let (site, accepted) = (nodes.site, tested.accepted.as_slice());
    let rate = rate(nodes, node, accepted, false, series)?;
    nodes.errors_series(node, series);
    let model = NodeTest::fit(series, Parameters::LEVEL, accepted).ok()?;
    let mut change = NodeChange::new(&model, series, Some((rate, false)), nodes.offset_variance);
    if !tested.changed && accepted.is_empty() {
        return Some(change);
    }
    let depths: Vec<Depth> = series.iter().enumerate().filter_map(Depth::of).collect();
    let (first, last) = (depths.first()?, depths.last()?);
    let span = site.times[last.survey] - site.times[first.survey];
    let is_large = |rise: f64, surveys: [usize; 2]| {
        let [before, after] =
            surveys.map(|survey| nodes.quality.offset(survey).map_or(0.0, |offset| offset.value));
        is_worth_telling(rise, after - before)
    };
    let steady = accepted.iter().any(|it| !is_event(it.change))
        && is_large(rate.value * span, [first.survey, last.survey]);
    // Two surveys cannot tell a trend from a step, so they get both.
    let own_rate = Some(rate.value).filter(|_| steady && depths.len() > 2);

    let net = Some(first.rise_to(last))
        .filter(|net| Z95 * net.value.abs() > BEYOND_NOISE * net.u95)
        .map(|net| net.value.signum());
    let with_net = |size: f64| net.is_none_or(|net| net * size > 0.0);
    let events = NodeChange::events(&model, series)
        .map(|event| event.lasting([first.survey, depths[1].survey, last.survey]));
    let order = |event: &Event| (with_net(event.size.value), event.size.value.abs());
    let mut event =
        events.max_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    if !own_rate.into_iter().chain(event.map(|event| event.size.value)).any(with_net) {
        event = largest_swing(&depths, net).or(event);
    }
    // A small event that leaves no net change behind may be one survey's error.
    let event = event
        .filter(|it| (net.is_some() && with_net(it.size.value)) || it.size.value.abs() > Z95 * LEAST_CHANGE);
    change.trend = Some((rate, steady));
    change.own_rate = own_rate;
    change.event = event.filter(|event| is_large(event.size.value, event.between)).map(|event| Event {
        size: Estimate { u95: event.size.u95.hypot(Z95 * nodes.offset_variance.sqrt()), ..event.size },
        ..event
    });
    change.obstruction = change.event.is_some_and(|event| is_obstruction(&depths, &event, site.plan.order));
    if model.overall_quotient().is_some_and(|quotient| quotient > RESTLESS) && depths.len() > 2 {
        let beyond = |[before, after]: &[Depth; 2]| {
            (before.depth - after.depth).powi(2) - before.variance - after.variance
        };
        change.restless =
            mean(depths.array_windows().map(beyond)).map(f64::sqrt).filter(|&size| size > LEAST_CHANGE);
    }
    Some(change)
}

/// The present rate, accepted or not. With `waves` in the depths it is the mean rate over the series.
fn rate(
    nodes: &Nodes,
    node: usize,
    accepted: &[Hypothesis],
    waves: bool,
    series: &mut Vec<Reduced<1>>,
) -> Option<Estimate> {
    let (site, trend) = (nodes.site, level(Change::Trend));
    let mut hypotheses = accepted.to_vec();
    if (waves || accepted.iter().all(|it| is_event(it.change))) && !accepted.contains(&trend) {
        hypotheses.push(trend);
    }
    nodes.tested_series(node, series);
    // The offsets that were taken off could have been change.
    nodes.widen_for_offsets(series);
    // Two surveys either side of a step leave nothing to size a trend with; the change itself then bounds it.
    let fit = |hypotheses: &[Hypothesis]| NodeTest::fit(series, Parameters::LEVEL, hypotheses).ok();
    let model = fit(&hypotheses).or_else(|| fit(&[trend]))?;
    let rate = shoaling(&model.rate(site.last_time()));
    let misfit = model.overall_quotient().filter(|&quotient| quotient > RESTLESS && !waves).unwrap_or(1.0);
    // Off the track, the rate is interpolated too.
    let middle = mean(site.times.iter().copied())?;
    let spread: f64 = site.times.iter().map(|time| (time - middle).powi(2)).sum();
    let interpolated = Z95 * (f64::from(site.stack.shared[node]) / spread).sqrt();
    Some(Estimate { u95: (rate.u95 * misfit.sqrt()).hypot(interpolated), ..rate })
}

/// One survey that has a depth at the node.
#[derive(Clone, Copy)]
struct Depth {
    survey: usize,
    depth: f64,
    variance: f64,
}

impl Depth {
    fn of((survey, reduced): (usize, &Reduced<1>)) -> Option<Self> {
        let (own, _) = reduced.solve(Parameters::LEVEL).ok()?;
        Some(Self { survey, depth: own.mean[0], variance: own.covariance[0][0] })
    }

    fn rise_to(&self, later: &Self) -> Estimate {
        Estimate { value: self.depth - later.depth, u95: Z95 * (self.variance + later.variance).sqrt() }
    }
}

/// Whether the bed rose beyond the allowance between all of at least two surveys on either side, as no spike does.
fn is_obstruction(depths: &[Depth], event: &Event, order: Order) -> bool {
    let (before, after) = depths.split_at(depths.partition_point(|it| it.survey < event.survey));
    let rose = |earlier: &Depth| {
        after.iter().all(|later| earlier.depth - later.depth > order.allowance(later.depth))
    };
    before.len().min(after.len()) >= 2 && before.iter().all(rose)
}

/// The clearest rise or fall from one survey to a later one, dated by its largest part. It is a step if it goes the
/// way of the `net` change, or if most of it is still there.
fn largest_swing(depths: &[Depth], net: Option<f64>) -> Option<Event> {
    let clarity = |rise: Estimate, sign: f64| sign * rise.value - rise.u95;
    let one_way = |sign: f64| {
        let (mut from, mut best) = (0, (f64::MIN, [0, 1]));
        for to in 1..depths.len() {
            let clear = clarity(depths[from].rise_to(&depths[to]), sign);
            best = if clear > best.0 { (clear, [from, to]) } else { best };
            let start = |at: usize| sign * depths[at].depth - depths[at].variance.sqrt();
            from = if start(to) > start(from) { to } else { from };
        }
        (best, sign)
    };
    let signs = [1.0, -1.0].into_iter().filter(|&sign| net.is_none_or(|net| net == sign));
    let ((clear, [from, to]), sign) = signs.map(one_way).max_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
    let part = |at: &usize| clarity(depths[at - 1].rise_to(&depths[*at]), sign);
    let at = (from + 1..=to).max_by(|a, b| part(a).total_cmp(&part(b)))?;
    let kept = depths[from].rise_to(depths.last()?).value / depths[from].rise_to(&depths[to]).value;
    let kind = if net.is_some() || kept > 0.5 { Kind::Step } else { Kind::Outlier };
    (clear > 0.0).then(|| Event {
        size: depths[from].rise_to(&depths[to]),
        kind,
        survey: depths[at].survey,
        between: [from, to].map(|at| depths[at].survey),
    })
}

impl Event {
    pub(super) fn change(&self) -> Change {
        if self.kind == Kind::Outlier {
            Change::Outlier(self.survey as u16)
        } else {
            Change::Step(self.survey as u16)
        }
    }

    /// See [`lasting`]. A first survey that lay shallower is a step down.
    fn lasting(self, ends: [usize; 3]) -> Self {
        let change = lasting(self.change(), ends);
        let sign = if survey_of(change) == Some(self.survey) { 1.0 } else { -1.0 };
        let between = if sign < 0.0 { [ends[0], ends[1]] } else { self.between };
        let size = Estimate { value: sign * self.size.value, ..self.size };
        Self::of(change, size).map_or(self, |event| Self { between, ..event })
    }

    pub(crate) fn of(change: Change, size: Estimate) -> Option<Self> {
        let survey = survey_of(change).filter(|_| is_event(change))?;
        Some(Self { size, kind: Kind::of(change), survey, between: [survey.saturating_sub(1), survey] })
    }
}
