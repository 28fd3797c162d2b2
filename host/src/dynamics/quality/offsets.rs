//! Which part of the surveys' levels is offset, and which is real change of the whole bed.
//!
//! The levels are one series, and get the same temporal test as a node. What an accepted trend or step explains is
//! real. The rest is offset, and an outlier is a bad survey, unless it is the first or last: then nothing shows that
//! the bed came back, and it is a step. Tilts and shifts get the same test, each on its own scale.

use std::f64::consts::SQRT_2;

use shoalwatch_core::deformation::{Change, Hypothesis, Model, Parameters, Reduced, Rules};
use shoalwatch_core::stats::chi_square_tail;

use super::terms::{DEPTH_SCALE, LEVEL, USUAL};
use crate::dynamics::pattern::Cycle;
use crate::dynamics::plan::Plan;
use crate::stats::{Scatter, lasting, level, mean};
use crate::survey::{WATER_LEVEL_SIGMA, Z95};

/// Before the series shows its own, offsets are expected to be this large, one sigma, with the weight of two surveys.
const EXPECTED: Scatter = Scatter { variance: USUAL[LEVEL] * USUAL[LEVEL], freedom: 2 };
/// For a false change of the whole bed, and for a false patch: each a fifth of what a static site may have in all.
pub(crate) const SITE_ALPHA: f64 = 0.01;

type Levels = Model<1, 12, 64>;

#[derive(Debug, Clone)]
pub(super) struct Offsets {
    /// As depth; `None` where the sample does not show it.
    pub(super) sizes: Vec<Option<f64>>,
    /// The test quotient of each survey whose offset is beyond the water level's uncertainty.
    pub(super) bad: Vec<Option<f64>>,
    pub(super) drift: f64,
    pub(super) real_change: bool,
    /// Whether ground that is still ties the surveys' levels together.
    pub(super) tied: bool,
    /// The first survey after each step of the whole bed, and its size as depth.
    pub(super) steps: Vec<(usize, f64)>,
    pub(super) scatter: Scatter,
    /// The most that the surveys' levels are usually wrong by, one sigma.
    pub(super) bound: f64,
}

/// The water level's stated uncertainty bounds what few surveys leave open, unless they show it to be larger.
pub(super) fn variance_at(scatter: Scatter, bound: f64, alpha: f64) -> f64 {
    let stated = bound * bound;
    if scatter.variance < stated {
        scatter.at_level(alpha).min(stated.max(1.5 * WATER_LEVEL_SIGMA.powi(2)))
    } else {
        scatter.at_level(alpha)
    }
}

impl Offsets {
    /// Of levels that were measured at `depth`.
    pub(super) fn new(levels: &[Option<f64>], depth: f64, plan: &Plan) -> Self {
        let bound = WATER_LEVEL_SIGMA.hypot(DEPTH_SCALE * depth.max(0.0));
        let tested =
            plan.stable.is_none().then(|| Self::of_series(levels, bound, &plan.times(), &plan.dredged));
        // On ground that is known to be stable every level is an offset, however large. They count from the latest.
        let latest = levels.iter().flatten().next_back().filter(|_| plan.stable.is_some());
        tested.flatten().unwrap_or_else(|| Self {
            sizes: levels.iter().map(|&level| Some(level? - latest?)).collect(),
            bad: vec![None; levels.len()],
            drift: 0.0,
            real_change: false,
            tied: true,
            steps: Vec::new(),
            scatter: Scatter { variance: WATER_LEVEL_SIGMA.powi(2), freedom: 0 },
            bound,
        })
    }

    /// Leaves the offsets' own trend in the surveys, where the ground that showed it may be changing itself.
    pub(super) fn believe_drift(&mut self, times: &[f64]) {
        let middle =
            mean(times.iter().zip(&self.sizes).filter_map(|(&time, size)| size.map(|_| time))).unwrap_or(0.0);
        for (size, time) in self.sizes.iter_mut().zip(times) {
            *size = size.map(|size| size - self.drift * (time - middle));
        }
        (self.drift, self.tied) = (0.0, false);
    }

    /// Leaves the surveys that lie far off as they are.
    pub(super) fn believe_outliers(&mut self) {
        let most = Z95 * self.bound;
        for (size, bad) in self.sizes.iter_mut().zip(&mut self.bad) {
            size.take_if(|size| bad.take().is_some() || size.abs() > most);
        }
    }

    /// The part of another term of the surveys that is their error.
    pub(super) fn errors_in(term: usize, values: &[Option<f64>], plan: &Plan) -> Vec<Option<f64>> {
        let scale = USUAL[term] / USUAL[LEVEL];
        let scaled: Vec<_> = values.iter().map(|value| value.map(|value| value / scale)).collect();
        Self::new(&scaled, 0.0, plan).sizes.into_iter().map(|size| size.map(|size| size * scale)).collect()
    }

    fn of_series(levels: &[Option<f64>], bound: f64, times: &[f64], dredged: &[bool]) -> Option<Self> {
        let node = |at: usize, variance| Reduced::node(times[at], levels[at].unwrap_or(f64::NAN), variance);
        let series = |variance: f64| -> Vec<Reduced<1>> {
            (0..levels.len()).map(|survey| node(survey, variance).after_dredging(dredged[survey])).collect()
        };
        let (unit, rules) = (series(1.0), Rules::strict(SITE_ALPHA, Parameters::LEVEL, levels.len()).ok()?);
        let with_trend = |accepted: &[Hypothesis]| {
            let events = accepted.iter().copied().filter(|hypothesis| hypothesis.change != Change::Trend);
            Levels::fit(&unit, Parameters::LEVEL, &Vec::from_iter(events.chain([level(Change::Trend)]))).ok()
        };
        let scatter_beside = |accepted: &[Hypothesis]| {
            let (squares, freedom) = with_trend(accepted).map_or((0.0, 0), |model| {
                (model.overall_quotient().unwrap_or(0.0) * f64::from(model.redundancy()), model.redundancy())
            });
            Scatter {
                variance: (squares + EXPECTED.variance * f64::from(EXPECTED.freedom))
                    / f64::from(freedom + EXPECTED.freedom),
                freedom: freedom + EXPECTED.freedom,
            }
        };
        let cycle = Cycle::in_levels(&series(EXPECTED.variance), Parameters::LEVEL, dredged);
        let mut events = Levels::select(&series(bound * bound), &rules, &cycle).ok()?.accepted().to_vec();
        events.retain(|hypothesis| hypothesis.change != Change::Trend);
        // Among surveys that agree to centimetres, a smaller offset stands out too.
        let stands_out = |survey: &u16| {
            let (outlier, all) =
                (level(Change::Outlier(*survey)), [&events[..], &[level(Change::Outlier(*survey))]].concat());
            let found = with_trend(&all)
                .filter(|model| model.redundancy() >= 2)
                .and_then(|model| model.finding(&unit, outlier));
            found.is_some_and(|found| {
                found.estimate.mean[0].abs() > Z95 * bound
                    && found.statistic
                        > scatter_beside(&all).at_level(0.03 / levels.len() as f64)
                            * rules.critical(Change::Trend, 1)
            })
        };
        let more: Vec<Hypothesis> = (0..levels.len() as u16)
            .filter(|survey| !events.contains(&level(Change::Outlier(*survey))))
            .filter(stands_out)
            .take(1)
            .map(|survey| level(Change::Outlier(survey)))
            .collect();
        events.extend(more);
        let present: Vec<usize> = (0..levels.len()).filter(|&survey| levels[survey].is_some()).collect();
        let &[first, second, ..] = present.as_slice() else { return None };
        let last = present[present.len() - 1];
        // Two surveys leave nothing to test, so the water level's own error is the bound.
        let apart = (levels[second]? - levels[first]?).abs() > Z95 * SQRT_2 * bound;
        if second == last && apart && events.is_empty() {
            events.push(level(Change::Step(last as u16)));
        }
        events.iter_mut().for_each(|event| event.change = lasting(event.change, [first, second, last]));

        let scatter = scatter_beside(&events);
        let tested = series(variance_at(scatter, bound, SITE_ALPHA));
        let trend =
            Levels::fit(&tested, Parameters::LEVEL, &events).ok()?.test(&tested, level(Change::Trend));
        let real_trend = trend.is_some_and(|trend| chi_square_tail(trend.statistic, 1) < SITE_ALPHA);
        events.extend(real_trend.then_some(level(Change::Trend)));
        let model = Levels::fit(&unit, Parameters::LEVEL, &events).ok()?;
        let quotient = |survey: usize| {
            let outlier =
                Some(level(Change::Outlier(survey as u16))).filter(|outlier| events.contains(outlier))?;
            let size = model.finding(&unit, outlier)?.estimate.mean[0];
            Some((size / (Z95 * WATER_LEVEL_SIGMA)).powi(2).max(1.0))
        };
        let real_change = events.iter().any(|hypothesis| !matches!(hypothesis.change, Change::Outlier(_)));
        let step = |&event: &Hypothesis| match event.change {
            Change::Step(survey) if cycle.is_empty() && !dredged[usize::from(survey)] => {
                Some((survey.into(), model.finding(&unit, event)?.estimate.mean[0]))
            }
            _ => None,
        };
        Some(Self {
            steps: events.iter().filter_map(step).collect(),
            sizes: (0..levels.len()).map(|at| Some(levels[at]? - model.predict(times[at]).mean[0])).collect(),
            bad: (0..levels.len()).map(quotient).collect(),
            drift: trend.filter(|_| !real_trend).map_or(0.0, |trend| trend.estimate.mean[0]),
            real_change,
            tied: !real_change,
            scatter,
            bound,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offsets(levels: [f64; 6]) -> Offsets {
        Offsets::of_series(&levels.map(Some), 0.1, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], &[false; 6]).unwrap()
    }

    #[test]
    fn shoaling_of_the_whole_bed_is_not_swallowed() {
        let found = offsets([0.02, -0.13, -0.18, -0.33, -0.38, -0.51]);
        assert!(found.real_change && found.sizes.iter().all(|size| size.unwrap().abs() < 0.04));
    }

    #[test]
    fn a_survey_that_the_next_contradicts_is_bad_and_is_no_trend() {
        let found = offsets([0.03, -0.02, 0.04, -0.03, -0.6, 0.0]);
        assert!(!found.real_change && (found.sizes[4].unwrap() + 0.604).abs() < 1e-9);
        assert_eq!(Vec::from_iter((0..6).filter(|&survey| found.bad[survey].is_some())), [4]);
    }

    #[test]
    fn a_first_or_last_survey_that_lies_far_off_is_a_step() {
        for (levels, after) in
            [([0.03, -0.02, 0.04, -0.03, 0.0, -0.6], 5), ([0.6, 0.03, -0.02, 0.04, -0.03, 0.0], 1)]
        {
            let found = offsets(levels);
            assert!(
                matches!(found.steps[..], [(survey, size)] if survey == after && (size + 0.6).abs() < 0.01)
            );
            assert!(found.sizes.iter().all(|size| size.unwrap().abs() < 0.04));
        }
    }
}
