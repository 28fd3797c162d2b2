//! How far the bed of a zone rose from each survey to the next, place by place.

use std::collections::BTreeMap;

use super::heap::Heap;
use super::rate::Step;
use crate::dynamics::plan::Plan;
use crate::stats::mean;

/// A pair of surveys speaks for a zone if it has this share of it.
pub(super) const ENOUGH: f64 = 0.5;
/// Cells to each side over which a rise is averaged: a dredge and a shoal are wider than a node.
const AROUND: isize = 2;

/// Each interval, with the rise around each heap; NaN where a survey lacks that.
pub(super) struct Rises(pub(super) Vec<(Step, Vec<f32>)>);

impl Rises {
    /// From the `depths` of each survey under each heap, in a zone with so many square metres surveyed.
    pub(super) fn new(plan: &Plan, heaps: &[Heap], depths: &[Vec<f32>], area: f64) -> Self {
        let rise = |heap: usize, [before, after]: [usize; 2]| {
            depths[heap].get(after).map_or(f32::NAN, |depth| depths[heap][before] - depth)
        };
        let step = |pair: [usize; 2]| {
            let known = heaps
                .iter()
                .enumerate()
                .map(|(at, heap)| (heap.bottom, f64::from(rise(at, pair))))
                .filter(|it| it.1.is_finite());
            let (seen, volume) =
                known.fold((0.0, 0.0), |sum, (area, rise)| (sum.0 + area, sum.1 + area * rise));
            let years = plan.dates[pair[1]].years_since(plan.dates[pair[0]]);
            (seen > 0.0 && seen >= ENOUGH * area).then(|| Step {
                pair,
                years,
                rise: volume / seen,
                unseen: (1.0 - seen / area).max(0.0),
                dredged: 0.0,
            })
        };
        // Each survey that has enough of the zone, against the latest before it that shares enough.
        let (mut steps, mut after) = (Vec::new(), plan.dates.len() - 1);
        while after > 0 {
            let found =
                step([after, after]).and_then(|_| (0..after).rev().find_map(|before| step([before, after])));
            after = found.map_or(after - 1, |step| step.pair[0]);
            steps.extend(found);
        }
        let places = BTreeMap::from_iter(heaps.iter().enumerate().map(|(at, heap)| (heap.node, at)));
        let near = |heap: &Heap| {
            let rows = (-AROUND..=AROUND).map(|down| heap.node as isize + down * plan.grid.columns as isize);
            let spans = rows
                .filter(|&node| node >= 0)
                .map(|node| (node - AROUND).max(0) as usize..=(node + AROUND) as usize);
            let is_near = |at: &usize| {
                (heaps[*at].position[0] - heap.position[0]).abs() < (AROUND + 1) as f64 * plan.grid.cell
            };
            Vec::from_iter(spans.flat_map(|span| places.range(span).map(|it| *it.1)).filter(is_near))
        };
        let mut rises = Vec::from_iter(steps.into_iter().rev().map(|step| (step, Vec::new())));
        for near in heaps.iter().map(near) {
            for (step, rises) in &mut rises {
                rises
                    .push(mean(near.iter().map(|&at| rise(at, step.pair).into())).unwrap_or(f64::NAN) as f32);
            }
        }
        Self(rises)
    }
}
