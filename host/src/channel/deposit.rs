//! What settles in a zone between dredgings, and when it was dredged.

use std::collections::BTreeSet;

use super::heap::Heap;
use super::levels::Levels;
use super::rate::{self, Step};
use super::rises::Rises;
use crate::dynamics::plan::Plan;
use crate::dynamics::predict::Silting;
use crate::stats::{Estimate, mean};
use crate::survey::{Date, Z95};

/// Bed was dug or filled if it changed by so many metres more than so many times a survey's error.
const PLAIN: [f64; 2] = [0.15, 4.0];
/// A zone was dredged if so many times as much was dug as filled, and so many metres over its whole area.
const DUG: [f64; 2] = [2.0, 0.02];
/// The chance of a dredging in an interval, if no other zone shows one then, and if one does.
const DREDGED: [f64; 2] = [0.05, 0.6];
/// At 95 %: one season's deposit may differ from the year's mean by this share.
const SEASONS: f64 = 0.5;
/// In metres, one sigma: more scatter than this is the bed's, and no survey's tide or roll.
const STRIPES: f64 = 0.06;

pub(super) struct Deposit {
    /// Cubic metres a year, if an interval without dredging was seen.
    pub(super) rate: Option<Estimate>,
    /// The mean height of the bed in each survey, from that in the last.
    pub(super) history: Vec<(Date, f64)>,
    /// The surveys around each dredging.
    pub(super) dredgings: Vec<[usize; 2]>,
    /// Of one survey's mean over the zone.
    pub(super) error: f64,
    /// The variance of its error over some nodes, about that over the zone.
    pub(super) scatter: f64,
    /// At each heap; empty unless the zone silts.
    pub(super) silting: Vec<Silting>,
}

impl Deposit {
    /// Of a zone with so many square metres surveyed. `elsewhere` are the first surveys after a dredging of any zone.
    /// `None` if no two surveys share enough of it.
    pub(super) fn new(
        plan: &Plan,
        levels: &Levels,
        (area, heaps): (f64, &[Heap]),
        rises: &Rises,
        elsewhere: &BTreeSet<usize>,
    ) -> Option<Self> {
        let last = rises.0.last()?.0.pair[1];
        let is_dug = |rises: &[f32]| {
            let beyond = |sign: f64| {
                let changes =
                    rises.iter().zip(heaps).map(|(&rise, heap)| (sign * f64::from(rise), heap.bottom));
                changes
                    .filter(|it| it.0 > PLAIN[0] + PLAIN[1] * levels.usual_error())
                    .map(|it| it.0 * it.1)
                    .sum::<f64>()
            };
            beyond(-1.0) > (DUG[0] * beyond(1.0)).max(DUG[1] * area)
        };
        // A bed that deepens every time is scouring.
        let scours = rises.0.len() > 1 && rises.0.iter().all(|it| is_dug(&it.1));
        let step = |(step, rises): &(Step, Vec<f32>)| {
            let after = step.pair[0] + 1..=step.pair[1];
            let is_known = plan.dredged[after.clone()].contains(&true) || (is_dug(rises) && !scours);
            Step {
                dredged: if is_known {
                    1.0
                } else {
                    DREDGED[usize::from(elsewhere.range(after).next().is_some())]
                },
                ..*step
            }
        };
        let mut steps = Vec::from_iter(rises.0.iter().map(step));
        let fit = rate::fit(&mut steps, levels.usual_error());
        let unseen = (1.0 - steps.iter().map(|step| step.years).sum::<f64>()).max(0.0);
        let widened = |Estimate { value, u95 }| Estimate {
            value,
            u95: u95.hypot(levels.real_drift).hypot(SEASONS * unseen * value),
        };
        let rate = fit.map(|(rate, _)| widened(rate));

        let mut history = vec![(plan.dates[last], 0.0)];
        for step in steps.iter().rev() {
            history.push((plan.dates[step.pair[0]], history[history.len() - 1].1 - step.rise));
        }
        history.reverse();
        let error = fit.map_or(levels.usual_error(), |fit| fit.1);
        let (scatter, silting) = spread(rate, error, &steps, rises);
        Some(Self {
            rate: rate.map(|rate| Estimate { value: rate.value * area, u95: rate.u95 * area }),
            history,
            dredgings: steps.iter().filter(|step| step.dredged > 0.5).map(|step| step.pair).collect(),
            error,
            scatter: scatter.min(STRIPES * STRIPES),
            silting,
        })
    }
}

/// The scatter of a zone's heaps, for which `error` stands until the surveys show it; and the zone's `rate`, shared out
/// over them as far as they differ by more than that (James and Stein).
fn spread(rate: Option<Estimate>, error: f64, steps: &[Step], rises: &Rises) -> (f64, Vec<Silting>) {
    let line = |heap: usize| {
        let own = steps.iter().zip(&rises.0).map(|(step, rises)| Step {
            rise: f64::from(rises.1[heap]) - step.rise,
            unseen: 0.0,
            ..*step
        });
        let own = Vec::from_iter(own.filter(|step| step.dredged <= 0.5 && step.rise.is_finite()));
        (!own.is_empty()).then(|| (rate::regress(&own, [1.0, 0.0]), own.len() as f64 - 1.0))
    };
    let lines = Vec::from_iter((0..rises.0[0].1.len()).map(line));
    let usual = |of: fn(&(rate::Line, f64)) -> f64| mean(lines.iter().flatten().map(of)).unwrap_or(0.0);
    let scatter = (usual(|it| it.0.squares) + error * error) / (usual(|it| it.1) + 1.0);
    let Some(rate) = rate.filter(|rate| Z95 * rate.value > rate.u95) else { return (scatter, Vec::new()) };
    // A garrote (Breiman 1995): a rate within one standard deviation is none.
    let variance = (rate.u95 / Z95).powi(2);
    let share = 1.0 - variance / (rate.value * rate.value);
    let real = (usual(|it| it.0.rate.powi(2)) - scatter * usual(|it| it.0.variance)).max(0.0);
    let silting = |line: &Option<(rate::Line, f64)>| {
        let (own, kept) = line
            .as_ref()
            .map_or((0.0, 0.0), |(line, _)| (line.rate, real / (real + scatter * line.variance)));
        Silting { rate: rate.value, own: kept * own, variance: variance + (1.0 - kept) * real, share }
    };
    (scatter, lines.iter().map(silting).collect())
}
