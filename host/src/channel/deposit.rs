//! What settled in a zone from each survey to the next, and in which of those intervals it was dredged.

use std::collections::BTreeMap;

use super::outlook::Heap;
use super::rate::{self, Step};
use super::volume::Level;
use crate::dynamics::method::Study;
use crate::dynamics::predict::AreaModel;
use crate::stats::{Estimate, mean};
use crate::survey::{Date, Z95};

/// So many surveys back are compared with each, in case those between missed the zone.
const BACK: usize = 6;
/// A pair of surveys speaks for a zone if it has this share of it.
pub(super) const ENOUGH: f64 = 0.5;
/// A node was dug or filled if it changed by so many standard deviations, and so many metres.
const PLAIN: [f64; 2] = [3.5, 0.2];
/// A zone was dredged if so many times as much was dug as filled, and so many metres over its whole area.
const DUG: [f64; 2] = [2.0, 0.02];
/// In metres: the usual error of a survey's mean over a zone, if still ground ties it to the others, and if not.
const ERROR: [f64; 2] = [0.015, 0.05];

/// By the numbers of two surveys.
#[derive(Debug, Clone, Default)]
pub(super) struct Changes(BTreeMap<[usize; 2], Change>);

/// The area that both have, and cubic metres there: net, plainly dug, and plainly filled.
type Change = [f64; 4];

pub(super) struct Deposit {
    /// Cubic metres a year, if an interval without dredging was seen.
    pub(super) rate: Option<Estimate>,
    /// The mean height of the bed in each survey, from that in the last.
    pub(super) history: Vec<(Date, f64)>,
    /// The surveys around each dredging.
    pub(super) dredgings: Vec<[Date; 2]>,
    /// Of one survey's mean over the zone.
    error: f64,
}

/// Whether the surveys' offsets were measured on still ground. If not, what was taken off them may be the deposit.
fn is_tied(study: &Study) -> bool {
    study.quality.level_variance(0..study.plan.dates.len()) == 0.0
}

impl Changes {
    /// At some nodes of an area's `model`.
    pub(super) fn of(study: &Study, model: &AreaModel, zone: &[(usize, &Heap)]) -> Self {
        let (tied, mut changes) = (is_tied(study), Self::default());
        let stays_off = |survey: usize| tied || study.quality.bad_offsets().any(|bad| bad.0 == survey);
        let stays_off = Vec::from_iter((0..model.history.len()).map(stays_off));
        let level = ERROR[usize::from(!tied)].powi(2);
        for &(node, heap) in zone {
            let seen = model.history.iter().enumerate().filter(|it| it.1.depth[node].is_finite()).map(
                |(survey, it)| {
                    let offset =
                        if stays_off[survey] { 0.0 } else { study.quality.taken_off(survey, heap.position) };
                    (survey, f64::from(it.depth[node]) + offset, f64::from(it.variance[node]) + level)
                },
            );
            let seen = Vec::from_iter(seen);
            for (at, after) in seen.iter().enumerate() {
                for before in &seen[at.saturating_sub(BACK)..at] {
                    let rise = before.1 - after.1;
                    let plain = if rise.abs() > (PLAIN[0] * (before.2 + after.2).sqrt()).max(PLAIN[1]) {
                        rise
                    } else {
                        0.0
                    };
                    let change = [1.0, rise, (-plain).max(0.0), plain.max(0.0)];
                    changes.include([before.0, after.0], change.map(|metres| metres * heap.bottom));
                }
            }
        }
        changes
    }

    fn include(&mut self, pair: [usize; 2], change: Change) {
        self.0.entry(pair).or_default().iter_mut().zip(change).for_each(|(sum, part)| *sum += part);
    }

    pub(super) fn add(&mut self, other: &Self) {
        other.0.iter().for_each(|(&pair, &change)| self.include(pair, change));
    }

    /// From the latest survey back, each with the latest before it that shares enough of the zone's `area`.
    fn chain(&self, area: f64) -> Vec<([usize; 2], Change)> {
        let mut pairs = Vec::from_iter(
            self.0.iter().filter(|it| it.1[0] >= ENOUGH * area).map(|(&pair, &it)| (pair, it)),
        );
        pairs.sort_by_key(|&([before, after], _)| std::cmp::Reverse((after, before)));
        let mut reached = usize::MAX;
        pairs.retain(|&([before, after], _)| {
            let follows = after <= reached;
            reached = if follows { before } else { reached };
            follows
        });
        pairs.reverse();
        pairs
    }

    /// Of a zone with so many square metres surveyed; `None` if no two surveys share enough of it.
    pub(super) fn deposit(&self, study: &Study, area: f64) -> Option<Deposit> {
        let (plan, chain) = (&study.plan, self.chain(area));
        let last = chain.last()?.0[1];
        let is_dug = |[area, _, dug, filled]: Change| dug > DUG[0] * filled && dug > DUG[1] * area;
        // A bed that deepens every time is scouring.
        let scours = chain.len() > 1 && chain.iter().all(|it| is_dug(it.1));
        let step = |&(pair @ [before, after], change): &([usize; 2], Change)| Step {
            pair,
            years: plan.dates[after].years_since(plan.dates[before]),
            rise: change[1] / change[0],
            unseen: (1.0 - change[0] / area).max(0.0),
            is_dredged: plan.dredged[before + 1..=after].contains(&true) || (is_dug(change) && !scours),
        };
        let mut steps = Vec::from_iter(chain.iter().map(step));
        let fit = rate::fit(&mut steps, ERROR[usize::from(!is_tied(study))]);

        let mut history = vec![(plan.dates[last], 0.0)];
        for step in steps.iter().rev() {
            history.push((plan.dates[step.pair[0]], history[history.len() - 1].1 - step.rise));
        }
        history.reverse();
        let drift = if is_tied(study) { real_drift(study) } else { 0.0 };
        Some(Deposit {
            rate: fit
                .map(|(rate, _)| Estimate { value: rate.value * area, u95: rate.u95.hypot(drift) * area }),
            history,
            dredgings: steps
                .iter()
                .filter(|step| step.is_dredged)
                .map(|step| step.pair.map(|it| plan.dates[it]))
                .collect(),
            error: fit.map_or(ERROR[0], |fit| fit.1),
        })
    }
}

/// The error of a `survey` over the zone at a `position`, as the series shows it.
pub(super) fn level(study: &Study, survey: usize, position: [f64; 2], deposit: &Deposit) -> Level {
    let (quality, own) = (&study.quality, deposit.error.powi(2));
    let surveys = study.plan.dates.len() as f64;
    let variance = match is_tied(study) {
        // Offsets show only against each other, so their mean stays unknown.
        true => quality.offset_variance() / surveys + own,
        false => own.max(quality.offset_variance()),
    };
    let is_known = is_tied(study) || quality.bad_offsets().any(|bad| bad.0 == survey);
    Level {
        expected: if is_known { quality.taken_off(survey, position) } else { 0.0 },
        sigma: variance.sqrt(),
    }
}

/// Metres a year: the trend of the offsets beyond what chance gives, which may be silt on the still ground.
fn real_drift(study: &Study) -> f64 {
    let times = study.plan.times();
    let middle = mean(times.iter().copied()).unwrap_or(0.0);
    let by_chance =
        study.quality.offset_variance() / times.iter().map(|time| (time - middle).powi(2)).sum::<f64>();
    (study.quality.drift().powi(2) - Z95.powi(2) * by_chance).max(0.0).sqrt()
}
