//! A bed that is kept by dredging: it shoals, is dug, and shoals again.
//!
//! Neither the trend nor any one step explains such a series, so a search that adds one at a time finds nothing, and
//! would call the fastest shoaling of a port mere restlessness. They are tested together.

use shoalwatch_core::deformation::parameter::LEVEL;
use shoalwatch_core::deformation::{Change, Hypothesis, Parameters, Reduced};

use crate::dynamics::stack::Stack;
use crate::stats::{CLEAR, NodeTest, level, median};
use crate::survey::Raster;

/// What a node's model has room for. Older rounds are left out.
const MOST_DREDGINGS: usize = 8;
/// The test statistic of the shoaling, over the scatter about it. It is high, since the dredgings were picked to fit.
const PROOF: f64 = 30.0;
/// Nine neighbours share errors, and count as so many.
const INDEPENDENT: f64 = 4.0;

/// One steady shoaling, broken by two dredgings or more.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cycle {
    /// The first survey that counts.
    pub(crate) since: usize,
    /// The first survey after each dredging since.
    pub(crate) dredgings: Vec<usize>,
}

impl Cycle {
    /// `dredged` says of each survey whether a dredging before it is known.
    pub(crate) fn of(series: &[Reduced<1>], dredged: &[bool]) -> Option<Self> {
        let known = |(survey, reduced): (usize, &Reduced<1>)| {
            let (own, _) = reduced.solve(Parameters::LEVEL).ok()?;
            Some((survey, reduced.time(), own.mean[0], own.covariance[0][0]))
        };
        let surveys: Vec<_> = series.iter().enumerate().filter_map(known).collect();
        let intervals: Vec<Interval> = surveys
            .windows(2)
            .map(|pair| Interval {
                before: pair[0].0,
                after: pair[1].0,
                years: pair[1].1 - pair[0].1,
                deeper: pair[1].2 - pair[0].2,
                sigma: (pair[0].3 + pair[1].3).sqrt(),
                announced: dredged[pair[0].0 + 1..=pair[1].0].contains(&true),
            })
            .collect();
        let rising = intervals.iter().filter(|interval| interval.deeper < 0.0 && !interval.announced);
        let rate = median(rising.map(|interval| interval.deeper / interval.years))?;
        let dug: Vec<&Interval> = intervals.iter().filter(|interval| interval.is_dug(rate)).collect();
        let (older, dug) = dug.split_at(dug.len().saturating_sub(MOST_DREDGINGS));
        let announced = dug.iter().all(|interval| interval.announced);
        // A bed that deepens twice running may just be restless.
        (dug.len() >= 2 && (announced || dug.windows(2).all(|pair| pair[0].after < pair[1].before)))
            .then_some(())?;
        let cycle = Self {
            since: older.last().map_or(0, |interval| interval.after),
            dredgings: dug.iter().map(|interval| interval.after).collect(),
        };
        let mut series = series.to_vec();
        cycle.forget_older(&mut series);
        let model = NodeTest::fit(&series, Parameters::LEVEL, &cycle.hypotheses()).ok()?;
        let trend = model.finding(&series, level(Change::Trend))?;
        (trend.estimate.mean[0] < 0.0
            && model.redundancy() >= if announced { 1 } else { 3 }
            && trend.statistic > PROOF * model.overall_quotient()?.max(1.0))
        .then_some(cycle)
    }

    /// The hypotheses of a cycle in the levels of these surveys, if it runs through them all.
    pub(crate) fn in_levels<const U: usize>(
        surveys: &[Reduced<U>],
        parameters: Parameters,
        dredged: &[bool],
    ) -> Vec<Hypothesis> {
        let cycle = Self::of_levels(surveys, parameters, dredged);
        cycle.filter(|cycle| cycle.since == 0).map_or_else(Vec::new, |cycle| cycle.hypotheses())
    }

    pub(crate) fn of_levels<const U: usize>(
        surveys: &[Reduced<U>],
        parameters: Parameters,
        dredged: &[bool],
    ) -> Option<Self> {
        let own = |survey: &Reduced<U>| match survey.solve(parameters) {
            Ok((own, _)) => Reduced::node(survey.time(), own.mean[LEVEL], own.covariance[LEVEL][LEVEL]),
            Err(_) => Reduced::new(survey.time()),
        };
        Self::of(&surveys.iter().map(own).collect::<Vec<_>>(), dredged)
    }

    /// The cycle that the bed around each node shows in `depths`.
    pub(crate) fn at_nodes(
        stack: &Stack,
        depths: &[Raster],
        times: &[f64],
        dredged: &[bool],
    ) -> Vec<Option<Self>> {
        let around = |depth: &Raster| depth.local_mean(1).combine(depth, |mean, own| mean + 0.0 * own);
        let (means, mut series): (Vec<Raster>, _) = (depths.iter().map(around).collect(), Vec::new());
        let cycle = |node: usize| {
            let variance = |survey: usize| stack.layers[survey].variance(node) / INDEPENDENT;
            let depth = |survey: usize| f64::from(means[survey].values[node]);
            // Most nodes never stir.
            let range = (0..means.len())
                .map(depth)
                .fold([f64::NAN; 2], |[low, high], depth| [low.min(depth), high.max(depth)]);
            let least = (0..means.len()).map(variance).fold(f64::NAN, f64::min);
            ((range[1] - range[0]).powi(2) > 2.0 * CLEAR * CLEAR * least).then_some(())?;
            series.clear();
            series.extend(
                (0..means.len()).map(|survey| Reduced::node(times[survey], depth(survey), variance(survey))),
            );
            Self::of(&series, dredged)
        };
        (0..stack.grid.nodes()).map(cycle).collect()
    }

    pub(crate) fn hypotheses(&self) -> Vec<Hypothesis> {
        let steps = self.dredgings.iter().map(|&survey| Change::Step(survey as u16));
        [Change::Trend].into_iter().chain(steps).map(level).collect()
    }

    pub(crate) fn forget_older(&self, series: &mut [Reduced<1>]) {
        series[..self.since].iter_mut().for_each(|survey| *survey = Reduced::new(survey.time()));
    }
}

/// From one survey to the next.
struct Interval {
    before: usize,
    after: usize,
    years: f64,
    deeper: f64,
    sigma: f64,
    announced: bool,
}

impl Interval {
    /// A known dredging may only just undo what shoaled at `rate` meanwhile; an unknown one must leave the bed deeper.
    fn is_dug(&self, rate: f64) -> bool {
        self.deeper - rate * self.years > CLEAR * self.sigma
            && (self.announced || self.deeper > 2.0 * self.sigma)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle(depths: &[f64], dredged: &[usize]) -> Option<Cycle> {
        let series: Vec<_> = depths
            .iter()
            .zip(0..)
            .map(|(&depth, year)| Reduced::node(f64::from(year), depth, 9e-4))
            .collect();
        Cycle::of(&series, &(0..depths.len()).map(|survey| dredged.contains(&survey)).collect::<Vec<_>>())
    }

    #[test]
    fn a_saw_tooth_is_a_cycle_and_a_restless_or_once_dug_bed_is_not() {
        let saw = cycle(&[10.0, 9.62, 9.2, 10.1, 9.68, f64::NAN, 10.0, 9.61], &[]);
        assert_eq!(saw, Some(Cycle { since: 0, dredgings: vec![3, 6] }));
        assert_eq!(cycle(&[10.0, 9.9, 9.2, 10.1, 10.0, 9.1, 9.8, 9.75], &[]), None);
        assert_eq!(cycle(&[10.0, 9.8, 9.6, 11.0, 10.8, 10.6, 10.4], &[]), None);
    }

    #[test]
    fn a_known_dredging_need_only_hold_the_depth() {
        let depths = [10.0, 9.6, 9.6, 9.2, 9.2, 8.8];
        assert_eq!((cycle(&depths, &[]), cycle(&depths, &[2, 4]).unwrap().dredgings), (None, vec![2, 4]));
    }

    #[test]
    fn of_many_rounds_the_latest_count() {
        let depths: Vec<f64> = (0..60).map(|year| 10.0 - 0.3 * f64::from(year % 3)).collect();
        let found = cycle(&depths, &[]).unwrap();
        assert_eq!((found.since, found.dredgings.len(), found.dredgings[7]), (33, 8, 57));
    }
}
