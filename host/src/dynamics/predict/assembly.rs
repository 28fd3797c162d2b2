//! Each node's last depth, its corrections and its margin, put together as an area's model.

use std::collections::BTreeMap;

use super::blend::Blend;
use super::datum;
use super::evidence::Evidence;
use super::floor::Floor;
use super::margin::Margin;
use super::model::{AreaModel, Course, Learnt, NodeModel};
use super::origin::{Origin, RATE, Start, WAVES, settled};
use super::trial::Record;
use super::waves::Waves;
use crate::dynamics::plan::Site;
use crate::dynamics::quality::Quality;
use crate::survey::{Grid, Raster, Z95};

/// Until surveys show it, the share of a dredging that may be undone in a year: one sigma.
const RECOVERY: f32 = 0.08;
/// Cells beyond its last sounding that a survey is kriged to.
const RIM: usize = 2;

pub(super) struct Assembly<'a> {
    pub(super) site: &'a Site<'a>,
    pub(super) quality: &'a Quality,
    pub(super) evidence: &'a Evidence<'a>,
    pub(super) record: &'a Record,
    pub(super) origin: &'a Origin,
    pub(super) blend: &'a Blend,
    pub(super) margin: &'a Margin,
    pub(super) floors: &'a [Option<Floor>],
    /// The share of a node's scatter that may be the bed's.
    pub(super) of_bed: f32,
    /// The variance of the surveys' datum, as a polynomial in years, and of one survey's offset.
    pub(super) datum: [f64; 3],
    pub(super) offset_variance: f32,
}

impl Assembly<'_> {
    /// On a `window` of the site's grid. `rocks` are by node of that grid.
    pub(super) fn model(
        &self,
        window: Grid,
        waves: Option<&Waves>,
        rocks: &BTreeMap<usize, f32>,
    ) -> AreaModel {
        let (site, stack, floors) = (self.site, self.site.stack, self.floors);
        let any_sounded = floors.iter().flatten().any(|floor| floor.sounded);
        let depths = floors.iter().flatten().filter(|it| it.sounded || !any_sounded).map(|floor| floor.depth);
        let [top, bottom] =
            depths.fold([f32::MAX, f32::MIN], |[top, bottom], it| [top.min(it), bottom.max(it)]);
        let allowance = site.plan.order.allowance(top.max(0.0).into()) as f32;
        let sloping = self.sloping(floors);
        let node = |node: usize| {
            let mut floor = floors[node].filter(|_| stack.inside[node])?;
            // Kriging can overshoot far between tracks.
            let depth = floor.depth.max(top - allowance).min(bottom + allowance);
            floor.depth = depth;
            floor.sounded |= (!any_sounded && stack.measured[node]) || rocks.contains_key(&node);
            let (mut model, course) = self.node(node, floor);
            model.variance[0] += (sloping[node]
                - (site.plan.order.allowance(depth.max(0.0).into()) / Z95).powi(2) as f32)
                .max(0.0);
            Some((model, course))
        };
        let nodes: Vec<_> = (0..stack.grid.nodes()).map(node).collect();
        let (crop, (motion, drift)) = (site.stack.crop(window), waves.map(Waves::stored).unzip());
        let rock =
            |(own, node): (usize, &usize)| Some((own, *rocks.get(node).filter(|_| stack.inside[*node])?));
        let learnt = Learnt {
            courses: crop.iter().map(|&node| nodes[node].map_or_else(Course::default, |it| it.1)).collect(),
            interval: self.evidence.interval,
            growth: self.margin.growth,
            drift,
            rocks: crop.iter().enumerate().filter_map(rock).collect(),
            widest: (bottom - top).max(site.plan.region().relief as f32).max(2.0 * allowance),
        };
        let plain = AreaModel::plain(site, window, |node| nodes[node].map_or(NodeModel::UNKNOWN, |it| it.0));
        AreaModel { motion, learnt: Some(learnt), ..plain }
    }

    /// The variance of a slope that goes on within a cell, or beyond the last sounding. It counts above the allowance.
    fn sloping(&self, floors: &[Option<Floor>]) -> Vec<f32> {
        let stack = self.site.stack;
        let firm = |node: usize| floors[node].filter(|it| stack.layers[it.survey].firm[node]);
        let [east, north] =
            Raster::from_fn(stack.grid, |node| firm(node).map_or(f32::NAN, |it| it.depth)).gradient();
        let steps = east.combine(&north, |east, north| (east.hypot(north) * stack.grid.cell as f32).powi(2));
        // Mostly the steepest of those nearby.
        let beyond = steps.combine(&steps, |a, b| a * b).local_mean(RIM + 1);
        let own = |node: usize| match firm(node) {
            Some(_) => steps.values[node] / 12.0,
            None => beyond.values[node].sqrt() * RIM.pow(2) as f32,
        };
        (0..floors.len()).map(own).collect()
    }

    fn node(&self, node: usize, floor: Floor) -> (NodeModel, Course) {
        let (Self { site, quality, evidence, origin, margin, .. }, stack) = (self, self.site.stack);
        let (noise, ripples) =
            (stack.layers[floor.survey].variance(node) as f32, quality.ripple_variance(stack, node) as f32);
        let is_floor =
            |start: &Start| start.survey + evidence.skipped == floor.survey && start.depth.is_finite();
        let place = evidence.nodes.binary_search(&node).ok().filter(|&it| is_floor(&origin.starts[it]));
        let still = NodeModel { level: floor.depth, variance: [noise, 0.0, 0.0], ..NodeModel::UNKNOWN };
        let (mut model, mut course) =
            place.map_or((still, Course::default()), |place| self.corrected(floor.depth, place));
        let [level, stale] = floor.renewed(model.level);
        model.level = level + datum::believed(quality, site.times.len(), stack.grid.position(node)) as f32;

        let ([now, yearly, square], interval) = (model.variance, evidence.interval as f32);
        let scale = margin.scale(node, now + interval * (yearly + interval * square));
        // Where no hindcast reached, a factor under one has no evidence.
        let scale = if stack.measured[node] { scale } else { scale.max(1.0) };
        let of_offsets = place.map_or([0.0; 3], |it| self.unseen_trend(it));
        model.variance =
            [0, 1, 2].map(|term| scale * model.variance[term] + self.datum[term] as f32 + of_offsets[term]);
        course.age = (site.last_time() - site.times[floor.survey]) as f32;
        // Scatter that neighbours share may be the bed's, and then adds up while nobody surveys it.
        let missed = (1.0 - evidence.white[origin.surveys - 1]) * noise * course.age / interval;
        model.variance[0] +=
            stack.shared[node] + stack.roughness[node] + ripples.min(self.of_bed * noise) + missed + stale;
        (model.relief, model.measured) = (stack.roughness[node] + ripples, stack.measured[node]);
        // Without any hindcast, the bed may wander as the surveys did.
        let excess = Some(margin.excess.values[node]).filter(|it| it.is_finite());
        (course.wander, course.sounded) =
            (scale * excess.unwrap_or(self.record.wander * interval), floor.sounded);
        (model, course)
    }

    /// A node's course from its last `depth`, with the variance that noise gives it.
    fn corrected(&self, depth: f32, place: usize) -> (NodeModel, Course) {
        let (start, shares) = (&self.origin.starts[place], self.blend.at(place));
        let pull: f32 = start.pulls.iter().zip(&shares).map(|(pull, share)| pull * share).sum();
        let due = start.calm + (1.0 - start.calm) * settled(start.age / self.evidence.interval as f32);
        let (rate, waves) = (shares[RATE] * start.rate[0], self.record.waves(start.survey, place));
        let moved = if waves.is_finite() { shares[WAVES] } else { 0.0 };
        let level = depth + due * pull + rate * start.age - if moved > 0.0 { moved * waves } else { 0.0 };
        // A trend that hindcasts only partly bore out lasts about as long as it has been seen.
        let span = (self.site.last_time() - self.evidence.times[0]) as f32;
        let fading = (1.0 - shares[RATE] * start.steady).powi(2) / span.max(f32::MIN_POSITIVE);
        (
            NodeModel { level, rate, variance: start.variance(&shares), ..NodeModel::UNKNOWN },
            Course { settling: (1.0 - due) * pull, fading, waves: moved, ..Course::default() },
        )
    }

    /// The variance of trends that no hindcast shows: that of the surveys' offsets, and the infill of a fresh pit.
    fn unseen_trend(&self, place: usize) -> [f32; 3] {
        let (start, shares) = (&self.origin.starts[place], &self.blend.at(place));
        if start.leverage > 0.0 {
            start.of_rate(shares, start.steady.powi(2) * self.offset_variance / start.leverage)
        } else {
            let infill = (RECOVERY * start.step.max(0.0)).powi(2);
            [start.age * start.age, 2.0 * start.age, 1.0].map(|term| term * infill)
        }
    }
}
