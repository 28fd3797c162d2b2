//! Where one node's surveys leave the kind of a change open, its neighbours decide.

use shoalwatch_core::deformation::{Change, Hypothesis, Model, Parameters, Reduced, Rules};

use super::finding::survey_of;
use super::nodes::{NEIGHBOURHOOD, Nodes, Tested};
use crate::stats::{ALPHA_95, CLEAR, NodeTest, level, mean};
use crate::survey::Raster;

/// Neighbours share errors, so no more of them than this count as independent.
const INDEPENDENT: f32 = 6.0;
/// Standard deviations by which the nodes around must show a trend together.
const SHARED: f32 = 3.5;

/// `area_shoals` says that the area's level has a trend, either way.
pub(super) fn settle(nodes: &Nodes, tested: &mut [Tested], area_shoals: bool) {
    let mut accepted: Vec<_> = tested.iter_mut().map(|node| std::mem::take(&mut node.accepted)).collect();
    kind_of_neighbours(nodes, &mut accepted);
    // A pit fills at all its nodes, and a bed that silts up does so too, though few may show it alone.
    shared_trend(nodes, &mut accepted, |node, accepted| match last_step(accepted) {
        Some(survey) => Some(Change::TrendAfter(survey as u16)),
        None => (area_shoals && (!tested[node].changed || !accepted.is_empty())).then_some(Change::Trend),
    });
    tested.iter_mut().zip(accepted).for_each(|(node, accepted)| node.accepted = accepted);
}

/// Noise makes a weak trend look like a step at some nodes, and the rim of a step look like a trend.
fn kind_of_neighbours(nodes: &Nodes, accepted: &mut [Vec<Hypothesis>]) -> Option<()> {
    accepted.iter().any(|accepted| accepted.len() == 1).then_some(())?;
    let (site, grid) = (nodes.site, nodes.site.stack.grid);
    let rules = Rules::strict(ALPHA_95, Parameters::LEVEL, site.times.len()).ok()?;
    let usual = Raster::from_fn(grid, |node| {
        let depths =
            nodes.depths.iter().filter(|_| site.stack.is_shown(node)).map(|depth| depth.values[node].into());
        mean(depths).unwrap_or(f64::NAN) as f32
    });
    let around: Vec<Raster> = nodes
        .depths
        .iter()
        .map(|it| it.combine(&usual, |own, usual| own - usual).local_mean(NEIGHBOURHOOD))
        .collect();
    let (mut own, mut pooled) = (Vec::new(), Vec::new());
    let mut theirs = |node: usize, mine: Hypothesis| {
        nodes.tested_series(node, &mut own);
        pooled.clear();
        pooled.extend(own.iter().zip(&around).map(|(own, around)| match own.solve(Parameters::LEVEL) {
            Ok((it, _)) => Reduced::node(
                own.time(),
                around.values[node].into(),
                it.covariance[0][0] / f64::from(INDEPENDENT),
            ),
            Err(_) => *own,
        }));
        let theirs = *Model::<1, 2, 1>::select(&pooled, &rules, &[]).ok()?.accepted().first()?;
        let still = NodeTest::fit(&own, Parameters::LEVEL, &[]).ok()?;
        // A node keeps its own kind of change only if that fits it clearly better.
        (still.test(&own, mine)?.statistic < still.test(&own, theirs)?.statistic + CLEAR.powi(2))
            .then_some(theirs)
    };
    for (node, accepted) in accepted.iter_mut().enumerate() {
        if let [mine] = accepted.as_mut_slice() {
            *mine = theirs(node, *mine).unwrap_or(*mine);
        }
    }
    Some(())
}

/// Gives a node the trend that it `may_have`, where the nodes around show that together.
fn shared_trend(
    nodes: &Nodes,
    accepted: &mut [Vec<Hypothesis>],
    may_have: impl Fn(usize, &[Hypothesis]) -> Option<Change>,
) {
    let (stack, mut series) = (nodes.site.stack, Vec::new());
    let grid = stack.grid;
    let candidate = |node: usize, accepted: &[Hypothesis]| {
        may_have(node, accepted).filter(|_| stack.inside[node] && stack.is_shown(node)).map(level)
    };
    let scores = Raster::from_fn(grid, |node| {
        let score = candidate(node, &accepted[node]).and_then(|trend| {
            nodes.tested_series(node, &mut series);
            let found = NodeTest::fit(&series, Parameters::LEVEL, &accepted[node])
                .ok()?
                .finding(&series, trend)?
                .estimate;
            Some(found.mean[0] / found.sigma(0))
        });
        score.unwrap_or(f64::NAN) as f32
    });
    let count =
        Raster::from_fn(grid, |node| f32::from(scores.values[node].is_finite())).local_mean(NEIGHBOURHOOD);
    let around = scores.local_mean(NEIGHBOURHOOD);
    for node in (0..grid.nodes()).filter(|&node| scores.values[node].is_finite()) {
        let independent =
            (count.values[node] * (2 * NEIGHBOURHOOD + 1).pow(2) as f32 / 3.0).clamp(1.0, INDEPENDENT);
        let trend = candidate(node, &accepted[node]).filter(|trend| {
            around.values[node].abs() * independent.sqrt() > SHARED && !accepted[node].contains(trend)
        });
        accepted[node].extend(trend);
    }
}

/// The first survey after a node's last step.
fn last_step(accepted: &[Hypothesis]) -> Option<usize> {
    accepted
        .iter()
        .filter(|hypothesis| matches!(hypothesis.change, Change::Step(_)))
        .filter_map(|step| survey_of(step.change))
        .max()
}

/// An outlier in a node's last survey is where the bed is now, if its neighbours have it too. Alone it may be a spike.
pub(super) fn take_last_outliers_as_steps(nodes: &Nodes, accepted: &mut [Vec<Hypothesis>]) {
    let grid = nodes.site.stack.grid;
    let last = |node: usize| {
        nodes.depths.iter().rposition(|depth| depth.values[node].is_finite()).unwrap_or(0) as u16
    };
    let changed = Raster::from_fn(grid, |node| {
        f32::from(!accepted[node].is_empty() && accepted[node].contains(&level(Change::Outlier(last(node)))))
    });
    let around = changed.local_mean(1);
    for node in
        (0..grid.nodes()).filter(|&node| changed.values[node] > 0.0 && 9.0 * around.values[node] > 2.5)
    {
        accepted[node]
            .iter_mut()
            .filter(|hypothesis| hypothesis.change == Change::Outlier(last(node)))
            .for_each(|hypothesis| hypothesis.change = Change::Step(last(node)));
    }
}
